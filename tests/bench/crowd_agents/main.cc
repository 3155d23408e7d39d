// Hundreds of agents in one process, for tests/bench/crowd.py. Each has the real key, certificate,
// spool, report queue and link, and a connection of its own. Only the polling is left out.

#include <csignal>
#include <fstream>
#include <map>

#include "agents/simulator/bda_model.h"
#include "agents/site/link/enroll.h"
#include "agents/site/link/link.h"
#include "lib/base/line_reader.h"
#include "lib/base/status.h"
#include "lib/net/rpc/rpc.h"
#include "lib/profiles/catalog.h"
#include "lib/profiles/decode.h"
#include "lib/terminal/command_line.h"
#include "tests/bench/crowd_agents/light_stream.h"

namespace bdawatch {
namespace {

constexpr absl::Duration kPollEvery = absl::Seconds(15);
constexpr absl::Duration kStartWithin = absl::Seconds(30);

v1::DeviceValues ValuesOf(bool failed) {
  simulator::BdaModel bda;
  bda.SetFault("signal_booster_failure", failed).IgnoreError();
  profiles::RawValues raw;
  for (auto& [oid, value] : bda.ReadAll()) raw.values.emplace(oid, std::move(value));
  return profiles::Decode(*profiles::Catalog::BuiltIn()->Find("reference-bda").value(), raw);
}

class CrowdAgent {
 public:
  CrowdAgent(EventLoop& loop, const Clock& clock, const agent::StateDir& state,
             storage::AgentIdentity identity, const v1::DeviceValues& values)
      : loop_(loop),
        identity_(std::move(identity)),
        key_(state.key()),
        dial_(agent::GrpcStreams(loop, identity_, key_).value()),
        values_(&values),
        reports_(agent::Spool::Open(state.spool_dir()).value(), clock),
        link_(loop, std::bind_front(&CrowdAgent::Dial, this), reports_,
              {.on_config = std::bind_front(&CrowdAgent::Configure, this),
               .on_command = [](const v1::Command&) {},
               .on_ack = [](const v1::Ack&) {},
               .on_piece = [](const v1::UpdatePiece&) {},
               .describe_box = [] { return v1::BoxStatus(); },
               .on_closed = [this] { OnDetached(); }},
              "crowd") {}

  void StartAfter(absl::Duration delay) {
    timer_ = loop_.After(delay, [this] { link_.Start(); });
  }

  void ReportValues(const v1::DeviceValues& values) {
    values_ = &values;
    reports_.Record(device_, values, /*recheck=*/false);
    link_.SendPending();
    timer_ = loop_.After(kPollEvery, [this] { ReportValues(*values_); });
  }

  void DialLightly() { dial_ = LightStreams(loop_, identity_, key_); }

  void Drop() {
    if (stream_ != nullptr) stream_->Cancel();
    OnDetached();
  }

  bool attached() const { return attached_; }

 private:
  std::unique_ptr<agent::Stream> Dial(agent::Stream::Callbacks callbacks) {
    callbacks.on_message = [this,
                            pass_on = callbacks.on_message](const v1::AttachResponse& message) {
      attached_ |= message.has_ack() && stream_ != nullptr;
      pass_on(message);
    };
    std::unique_ptr<agent::Stream> stream = dial_(std::move(callbacks));
    stream_ = stream.get();
    return stream;
  }

  void OnDetached() {
    stream_ = nullptr;
    attached_ = false;
  }

  void Configure(const v1::AgentConfig& config) {
    device_ = config.devices().at(0);
    link_.Configure(config);
    reports_.Record(device_, *values_, /*recheck=*/false);
    timer_ = loop_.After(kPollEvery, [this] { ReportValues(*values_); });
  }

  EventLoop& loop_;
  const storage::AgentIdentity identity_;
  const std::string key_;
  agent::Stream::Opener dial_;
  const v1::DeviceValues* values_;
  v1::DeviceConfig device_;
  agent::Reporter reports_;
  agent::Link link_;
  agent::Stream* stream_ = nullptr;
  bool attached_ = false;
  EventLoop::Handle timer_;
};

absl::Status Run(const std::string& token_file, const std::filesystem::path& dir) {
  const Termination termination;
  rpc::SetUpLibraries();
  RaiseOpenFileLimit();
  std::ignore = std::signal(SIGPIPE, SIG_IGN);
  const SystemClock clock;
  EventLoop loop;
  const v1::DeviceValues healthy = ValuesOf(false);
  const v1::DeviceValues failed = ValuesOf(true);
  std::map<std::string, CrowdAgent> agents;
  std::ifstream tokens(token_file);
  for (std::string token; tokens >> token;) {
    ASSIGN_OR_RETURN(const auto state, agent::StateDir::Open(dir / std::to_string(agents.size())));
    ASSIGN_OR_RETURN(const auto identity, agent::EnsureEnrolled(state, token, termination));
    agents.try_emplace(identity.agent(), loop, clock, state, identity, healthy);
  }
  int started = 0;
  for (auto& [name, each_agent] : agents)
    each_agent.StartAfter(kStartWithin * ++started / agents.size());

  LineReader lines(STDIN_FILENO);
  const EventLoop::Handle commands = loop.WhenReadable(STDIN_FILENO, [&] {
    while (const std::optional<std::string> line = lines.Next(absl::ZeroDuration())) {
      if (*line == "count") {
        fmt::print("{}\n", std::ranges::count_if(
                               agents, [](const auto& each) { return each.second.attached(); }));
        std::fflush(stdout);
      } else if (*line == "lighten") {
        for (auto& [name, each_agent] : agents) each_agent.DialLightly();
      } else if (*line == "drop") {
        for (auto& [name, each_agent] : agents) each_agent.Drop();
      } else {
        agents.at(*line).ReportValues(failed);
      }
    }
    if (lines.ended()) std::_Exit(0);
  });
  // Exit without closing each link, which would only take time.
  const EventLoop::Handle stop = loop.WhenReadable(termination.fd(), [] { std::_Exit(0); });
  loop.Run();
  return absl::OkStatus();
}

}  // namespace
}  // namespace bdawatch

int main(int argc, char** argv) {
  bdawatch::CommandLine program(
      "crowd",
      "Runs an agent for each join token. On standard input, \"count\" asks how many are attached, "
      "\"lighten\" makes later connections cheap, \"drop\" ends every connection, and an agent's "
      "id fails its booster.");
  std::string tokens;
  std::string dir;
  program.Required("TOKENS", tokens, "A file of them")
      .Required("DIR", dir, "For the agents' state")
      .Does([&] { return bdawatch::Run(tokens, dir); });
  return program.Run(argc, argv);
}
