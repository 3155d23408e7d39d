#include "agents/commands/learn.h"

#include <memory>
#include <set>

#include "agents/drivers/device_walker.h"
#include "agents/drivers/snmp/trap_listener.h"
#include "lib/base/clock.h"
#include "lib/base/files.h"
#include "lib/base/status.h"
#include "lib/profiles/drafting/recording.h"

namespace bdawatch::agent {
namespace {

// Reads a unit, and receives its traps, on this machine.
class LocalUnit final : public drafting::UnitReader, public snmp::TrapHandler {
 public:
  absl::Status Open(const DeviceFlags& flags, const WalkOptions& options) {
    v1::DeviceConfig device = flags.ToConfig();
    DeviceWalker::Scope scope{options.roots, options.headers};
    scope.roots.insert(scope.roots.end(), options.pages.begin(), options.pages.end());
    const Url url = SplitUrl(device.endpoint()).value_or(Url());
    if (url.scheme.starts_with("http") && !url.rest.empty()) {
      if (url.rest.size() > 1 || scope.roots.empty()) scope.roots.push_back(url.rest);
      device.mutable_endpoint()->resize(device.endpoint().size() - url.rest.size());
    }
    ASSIGN_OR_RETURN(
        walker_, DeviceWalker::Create(loop_, device, scope, {flags.neighbor_table, flags.folders}));
    if (options.trap_listen.empty()) return absl::OkStatus();
    if (walker_->protocol() != &kSnmpProtocol)
      return InvalidArgument("--trap-listen: only SNMP has traps");
    ASSIGN_OR_RETURN(const HostPort local,
                     Within("--trap-listen", ParseHostPort(options.trap_listen)));
    ASSIGN_OR_RETURN(listener_, snmp::TrapListener::Open(loop_, clock_, local));
    listener_->SetHandler(*this);
    return absl::OkStatus();
  }

  absl::StatusOr<Sample> Read() override {
    using Walked = absl::StatusOr<profiles::RawValues>;
    ASSIGN_OR_RETURN(profiles::RawValues walk,
                     Await<Walked>(loop_, [&](auto done) { walker_->Walk(done); }));
    if (lost_traps_) return Unavailable("the unit sent too many traps, and some were lost");
    return Sample{std::move(walk.values), std::exchange(traps_, {})};
  }

  void WhileListening(const std::function<void()>& wait) override {
    const EventLoop::Handle job =
        loop_.Offload([&](const std::stop_token& /*stop*/) { wait(); }, [&] { loop_.Stop(); });
    loop_.Run();
  }

  std::vector<v1::SnmpCredential> CredentialsAt(const std::string& sender) override {
    if (sender == walker_->address()) return {credential().snmp()};
    if (!walker_->address().empty()) OnRefused(sender, "that is not the unit's address");
    return {};
  }

  int DevicesBehindManagerAt(const std::string& /*sender*/) override { return 0; }

  bool OnTrap(const snmp::ReceivedTrap& received) override {
    std::string why = received.AuthFailureFor(credential().snmp());
    if (traps_.size() >= kMaxTraps) why = snmp::kTooManyTraps;
    if (why.empty()) {
      traps_.push_back(drafting::ScrubTrap(received.trap, drafting::SecretsOf(credential())));
    } else {
      OnRefused(received.sender, why);
    }
    return why.empty();
  }

  void OnRefused(const std::string& sender, const std::string& why) override {
    lost_traps_ = lost_traps_ || why == snmp::kTooManyTraps;
    if (refusals_.insert(why).second) fmt::print("Ignoring traps from {}: {}.\n", sender, why);
  }

  void OnOverflow() override { lost_traps_ = true; }

  const v1::Credential& credential() const { return walker_->device().credential(); }

 private:
  // Between two reads.
  static constexpr size_t kMaxTraps = 2000;

  EventLoop loop_;
  SystemClock clock_;
  std::unique_ptr<DeviceWalker> walker_;
  std::unique_ptr<snmp::TrapListener> listener_;
  drafting::Traps traps_;
  bool lost_traps_ = false;
  std::set<std::string> refusals_;
};

}  // namespace

absl::Status RecordWalk(const DeviceFlags& device, const WalkOptions& options) {
  LocalUnit unit;
  RETURN_IF_ERROR(unit.Open(device, options));
  ASSIGN_OR_RETURN(LocalUnit::Sample sample, unit.Read());
  RETURN_IF_ERROR(WriteFileDurably(
      options.out_file, drafting::FormatScrubbed({.values = std::move(sample.values)},
                                                 drafting::SecretsOf(unit.credential()))));
  fmt::print(
      "Wrote {}. Addresses and the standard names are scrubbed; read it before you share it.\n",
      options.out_file);
  return absl::OkStatus();
}

absl::Status Learn(const DeviceFlags& device, const WalkOptions& options,
                   drafting::LearnOptions learn) {
  if ((learn.traps_only || !learn.listen.empty()) && options.trap_listen.empty())
    return InvalidArgument("give --trap-listen, the HOST:PORT to which the unit sends its traps");
  learn.out_file = options.out_file;
  learn.headers = options.headers;
  WalkOptions walk = options;
  if (learn.traps_only) walk.roots = {drafting::kOnlyTraps};
  LocalUnit unit;
  RETURN_IF_ERROR(unit.Open(device, walk));
  fmt::print("These faults are real: run `bdawatch test start SITE --for 1h`, or tell dispatch.\n");
  return drafting::LearnProfile(unit, learn);
}

}  // namespace bdawatch::agent
