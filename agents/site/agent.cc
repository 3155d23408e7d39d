#include "agents/site/agent.h"

#include <memory>
#include <vector>

#include "agents/drivers/snmp/snmp_driver.h"
#include "agents/drivers/snmp/trap_listener.h"
#include "agents/site/enroll.h"
#include "agents/site/link.h"
#include "agents/site/poller.h"
#include "agents/site/reporter.h"
#include "agents/site/state_dir.h"
#include "lib/log.h"
#include "lib/status.h"
#include "lib/times.h"

namespace bdawatch::agent {
namespace {

// Joins the pollers, the reporter and the link.
class Agent {
 public:
  Agent(EventLoop& loop, const Clock& clock, const StateDir& state, Spool spool,
        Stream::Opener streams, profiles::Catalog built_in)
      : loop_(loop),
        clock_(clock),
        state_(state),
        built_in_(std::move(built_in)),
        reporter_(std::move(spool), clock),
        link_(loop, std::move(streams), reporter_,
              [this](const v1::AgentConfig& config) { OnConfig(config); }) {}

  void Start() {
    if (const std::optional<v1::AgentConfig> cached = state_.LoadConfig()) Configure(*cached);
    link_.Start();
  }

  void Stop(std::function<void()> stopped) {
    pollers_.clear();
    link_.Stop(std::move(stopped));
  }

  bool OnTrap(const std::string& sender) {
    bool ours = false;
    for (const auto& poller : pollers_) {
      if (poller->address() != sender) continue;
      poller->PollSoon();
      ours = true;
    }
    if (!ours) log::Debug("ignoring a trap from no device of ours", {{"sender", sender}});
    return ours;
  }

 private:
  void OnConfig(const v1::AgentConfig& config) {
    if (const absl::Status saved = state_.SaveConfig(config); !saved.ok()) {
      log::Error("cannot keep the configuration for the next start", {{"cause", saved}});
    }
    Configure(config);
  }

  void Configure(const v1::AgentConfig& config) {
    const profiles::Catalog catalog = CatalogFor(config);
    PollSchedule schedule{.interval = FromProto(config.poll_interval())};
    for (const auto& delay : config.recheck_after()) {
      schedule.recheck_after.push_back(FromProto(delay));
    }
    pollers_.clear();
    for (const v1::DeviceConfig& device : config.devices()) {
      pollers_.push_back(
          std::make_unique<Poller>(loop_, clock_, snmp::MakeDriver(loop_, device, catalog),
                                   schedule, [this, device](const auto& polled, bool recheck) {
                                     return OnPolled(device, polled, recheck);
                                   }));
    }
    reporter_.KeepOnly(config);
    link_.Configure(config);
    log::Info("configured", {{"devices", config.devices_size()}, {"digest", config.digest()}});
  }

  profiles::Catalog CatalogFor(const v1::AgentConfig& config) const {
    profiles::Catalog catalog = built_in_;
    for (const std::string& yaml : config.profiles()) {
      absl::StatusOr<profiles::Profile> profile = profiles::ParseProfile(yaml, "profile");
      if (profile.ok()) {
        catalog.Add(*std::move(profile));
      } else {
        log::Warning("ignoring a profile that needs a newer agent", {{"cause", profile.status()}});
      }
    }
    return catalog;
  }

  bool OnPolled(const v1::DeviceConfig& device, const absl::StatusOr<v1::DeviceValues>& polled,
                bool recheck) {
    const bool changed = reporter_.Record(device, polled, recheck);
    if (changed && !polled.ok()) {
      log::Warning(
          "a device does not answer",
          {{"site", device.site()}, {"device", device.device()}, {"cause", polled.status()}});
    }
    link_.Flush();
    return changed;
  }

  EventLoop& loop_;
  const Clock& clock_;
  const StateDir& state_;
  const profiles::Catalog built_in_;
  Reporter reporter_;
  Link link_;
  std::vector<std::unique_ptr<Poller>> pollers_;
};

}  // namespace

absl::Status RunAgent(const AgentOptions& options, const Clock& clock,
                      const Termination& termination) {
  EventLoop loop;
  std::unique_ptr<Agent> agent;
  // Opened first, so that a wrong flag is found before a one-time token is spent.
  std::unique_ptr<snmp::TrapListener> traps;
  if (!options.trap_listen.empty()) {
    ASSIGN_OR_RETURN(const HostPort local,
                     Within("--trap-listen", ParseHostPort(options.trap_listen)));
    ASSIGN_OR_RETURN(traps, snmp::TrapListener::Open(loop, local, [&](const std::string& sender) {
                       return agent->OnTrap(sender);
                     }));
  }

  ASSIGN_OR_RETURN(const StateDir state, StateDir::Open(options.state_dir));
  const auto identity = EnsureEnrolled(state, options.join_token, termination);
  if (absl::IsCancelled(identity.status())) return absl::OkStatus();
  RETURN_IF_ERROR(identity.status());

  ASSIGN_OR_RETURN(Spool spool, Spool::Open(state.spool_dir()));
  ASSIGN_OR_RETURN(Stream::Opener streams, GrpcStreams(loop, *identity, state.key()));
  ASSIGN_OR_RETURN(profiles::Catalog built_in, profiles::Catalog::BuiltIn());
  agent = std::make_unique<Agent>(loop, clock, state, std::move(spool), std::move(streams),
                                  std::move(built_in));
  log::Info("started", {{"agent", identity->agent()}, {"county", identity->address()}});
  agent->Start();

  EventLoop::Handle stop_signal;
  stop_signal = loop.WhenReadable(termination.fd(), [&] {
    stop_signal.reset();
    agent->Stop([&] { loop.Stop(); });
  });
  loop.Run();
  log::Info("stopped");
  return absl::OkStatus();
}

}  // namespace bdawatch::agent
