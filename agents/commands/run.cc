#include "agents/commands/run.h"

#include <csignal>
#include <memory>

#include "agents/site/agent.h"
#include "agents/site/link/certificate_renewer.h"
#include "agents/site/link/enroll.h"
#include "agents/site/update/launcher.h"
#include "lib/base/log.h"
#include "lib/base/status.h"
#include "lib/base/systemd.h"
#include "lib/updates/signed_update.h"

namespace bdawatch::agent {
namespace {

// A box with a bad key still watches its building.
std::optional<UpdateFolder> OpenUpdates(const AgentOptions& options) {
  if (options.update_key.empty()) return std::nullopt;
  const absl::StatusOr<std::string> file = ReadFile(options.update_key);
  const absl::StatusOr<std::string> key =
      file.ok() ? Within(options.update_key, updates::ParsePublicKey(*file)) : file;
  if (key.ok()) return UpdateFolder(options.state_dir, *key);
  log::Error("cannot use --update-key, so no update is run", {{"cause", key.status()}});
  return std::nullopt;
}

// Returns whether it stopped for an update, and not for `termination`.
absl::StatusOr<bool> Watch(const AgentOptions& options, const StateDir& state,
                           const std::optional<UpdateFolder>& updates, const Clock& clock,
                           const Termination& termination) {
  EventLoop loop;
  // Opened first, so that a wrong flag is caught before the single-use join token is used.
  std::unique_ptr<snmp::TrapListener> traps;
  if (!options.trap_listen.empty()) {
    ASSIGN_OR_RETURN(const HostPort local,
                     Within("--trap-listen", ParseHostPort(options.trap_listen)));
    ASSIGN_OR_RETURN(traps, snmp::TrapListener::Open(loop, clock, local));
  }

  systemd::SayReady();  // Before enrolling, which blocks while there is no network.
  auto identity = EnsureEnrolled(state, options.join_token, termination);
  if (absl::IsCancelled(identity.status())) return false;
  RETURN_IF_ERROR(identity.status());

  ASSIGN_OR_RETURN(Spool spool, Spool::Open(state.spool_dir()));
  ASSIGN_OR_RETURN(Stream::Opener streams, GrpcStreams(loop, *identity, state.key()));
  ASSIGN_OR_RETURN(profiles::Catalog built_in, profiles::Catalog::BuiltIn());
  CertificateRenewer renewer(loop, clock, state, *identity);
  std::function<void()> stop;
  DriverEnvironment drivers{loop, clock, std::move(built_in), options.neighbor_table,
                            traps != nullptr};
  drivers.folders = options.folders;
  Agent agent(drivers, state, std::move(spool),
              {.streams = std::move(streams),
               .traps = traps.get(),
               .allow_control = !options.no_control,
               .on_renewal_due = [&] { renewer.Renew(); },
               .on_link_closed = [&] { renewer.OnLinkClosed(); },
               .version = RunningVersion(),
               .updates = updates,
               .on_update_ready = [&] { loop.Post(stop); }});
  log::Info("started", {{"agent", identity->agent()},
                        {"county", identity->address()},
                        {"version", RunningVersion()}});
  agent.Start();

  EventLoop::Handle watchdog;
  const std::function<void()> ping_watchdog = [&] {
    systemd::SayAlive();
    watchdog = loop.After(absl::Seconds(30), ping_watchdog);
  };
  ping_watchdog();

  EventLoop::Handle stop_signal = loop.WhenReadable(termination.fd(), [&] {
    agent.OnStopRequested();
    stop();
  });
  stop = [&] {
    if (std::exchange(stop_signal, nullptr)) agent.Stop([&] { loop.Stop(); });
  };
  loop.Run();
  log::Info("stopped");
  return !termination.Wait(absl::ZeroDuration());
}

}  // namespace

absl::Status RunAgent(const AgentOptions& options, const Clock& clock,
                      const Termination& termination) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then one more failed write.
  ASSIGN_OR_RETURN(const StateDir state, StateDir::Open(options.state_dir));
  const std::optional<UpdateFolder> updates = OpenUpdates(options);
  for (bool may_launch = !WasLaunched();; may_launch = true) {
    if (const auto launch =
            updates && may_launch ? ChooseLaunch(*updates, RunningVersion()) : std::nullopt)
      return HandOver(*launch, options.arguments);
    ASSIGN_OR_RETURN(const bool has_update, Watch(options, state, updates, clock, termination));
    if (!has_update) return absl::OkStatus();
  }
}

}  // namespace bdawatch::agent
