#include "apps/cli/wiring_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "apps/cli/flag_values.h"
#include "apps/cli/relay_trial.h"
#include "bdawatch/v1/inventory.pb.h"
#include "bdawatch/v1/site_life.pb.h"
#include "lib/base/clock.h"
#include "lib/base/message_bytes.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/boosters.h"
#include "lib/model/devices.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::cli {
namespace {

using inventory::Wires;

constexpr absl::Duration kAskEvery = absl::Milliseconds(500);
// For the agent to get a new wiring, or for the server to log a proof.
constexpr absl::Duration kLongestDelivery = absl::Seconds(15);
// Twice the default `clear_after`.
constexpr absl::Duration kLongestClearing = absl::Minutes(2);
constexpr absl::Duration kOwnTestLength = absl::Hours(4);

// Returns whether `is_done` came true in time.
absl::StatusOr<bool> PollUntil(absl::Duration limit,
                               const std::function<absl::StatusOr<bool>()>& is_done) {
  for (; limit > absl::ZeroDuration(); limit -= kAskEvery) {
    ASSIGN_OR_RETURN(const bool done, is_done());
    if (done) return true;
    Pause({}, kAskEvery);
  }
  return false;
}

class WiringCheck {
 public:
  WiringCheck(const CommandContext& context, const Client& client,
              const v1::CheckDeviceRequest& unit)
      : context_(context),
        client_(client),
        unit_(unit),
        trial_(client, unit, context.output == "json" ? stderr : stdout) {}

  absl::Status Run(const WiringCheckOptions& options) {
    RETURN_IF_ERROR(LoadDevice());
    RETURN_IF_ERROR(LoadWirings(options.wiring));
    RETURN_IF_ERROR(trial_.Read().status());
    RETURN_IF_ERROR(trial_.CheckSafeToTrip());
    ASSIGN_OR_RETURN(const v1::SiteStatus status, trial_.Status());
    RETURN_IF_ERROR(ChooseSignals(status, options.signals));
    // Proofs are logged only in a test. That of a site which is not live reaches no dispatcher.
    const bool own_test = status.state() == site_state::kCommissioning &&
                          status.window().kind() != window_kind::kTest;
    if (own_test) RETURN_IF_ERROR(StartTest());
    absl::Status result = FindAndProve();
    if (own_test) result.Update(EndTest());
    return result;
  }

 private:
  absl::Status LoadDevice() {
    v1::ListSitesRequest request;
    request.set_site(unit_.site());
    ASSIGN_OR_RETURN(const auto listed, client_.Call<v1::ListSitesResponse>(request));
    if (!listed.sites().empty()) site_ = listed.sites(0);
    const v1::Device* device = FindDevice(site_, unit_.device());
    if (device == nullptr)
      return NotFound("{} has no device {}", unit_.site(), Quote(unit_.device()));
    if (device->endpoint().empty())
      return FailedPrecondition("{} has no endpoint; name the contact unit that its relays go to",
                                device->id());
    device_ = *device;
    return absl::OkStatus();
  }

  absl::Status LoadWirings(const std::string& asked_for) {
    ASSIGN_OR_RETURN(const auto listed,
                     client_.Call<v1::ListWiringsResponse>(v1::ListWiringsRequest()));
    expected_.set_id(asked_for.empty() ? device_.wiring() : asked_for);
    *expected_.mutable_inputs() = device_.inputs();
    std::vector<std::string> ids;
    for (const v1::WiringInUse& each : listed.wirings()) {
      const v1::Wiring& wiring = each.wiring();
      if (!wiring.agency().empty() && wiring.agency() != site_.agency()) continue;
      wirings_.push_back(wiring);
      ids.push_back(wiring.id());
      if (wiring.id() == asked_for) expected_ = wiring;
    }
    if (asked_for.empty() || std::ranges::count(ids, asked_for) > 0) return absl::OkStatus();
    return InvalidArgument("--wiring: unknown wiring {}; {}", Quote(asked_for),
                           Suggest(asked_for, ids));
  }

  absl::Status ChooseSignals(const v1::SiteStatus& status, const std::vector<std::string>& given) {
    const std::vector<std::string> known = DeviceSignalNames();
    for (const std::string& signal : given) {
      if (std::ranges::count(known, signal) == 0)
        return InvalidArgument("--signal: unknown signal {}; {}", Quote(signal),
                               Suggest(signal, known));
    }
    const auto row = std::ranges::find(status.boosters(), coverage::RowOf(site_, device_),
                                       &v1::PanelRow::device);
    for (const std::string& signal : known) {
      const bool has_lamp = row != status.boosters().end() && row->lamps().contains(signal);
      const bool is_lacking = has_lamp && row->lamps().at(signal) == state::kNotMonitored;
      const bool is_expected =
          std::ranges::count(expected_.inputs(), signal, &v1::InputWiring::signal) > 0 &&
          !(has_lamp && row->lamps().at(signal) == state::kNotApplicable);
      if (given.empty() ? is_lacking || is_expected : std::ranges::count(given, signal) > 0)
        signals_.push_back(signal);
    }
    if (!signals_.empty()) return absl::OkStatus();
    return FailedPrecondition("other devices report every required signal; name one with --signal");
  }

  absl::Status StartTest() const {
    v1::StartWindowRequest request;
    request.set_site(site_.id());
    request.set_kind(window_kind::kTest);
    request.set_reason("Check of the relays on " + device_.id());
    *request.mutable_duration() = ToProto(kOwnTestLength);
    return client_.Call<v1::StartWindowResponse>(request).status();
  }

  absl::Status EndTest() const {
    v1::EndWindowRequest request;
    request.set_site(site_.id());
    request.set_kind(window_kind::kTest);
    return client_.Call<v1::EndWindowResponse>(request).status();
  }

  absl::Status FindAndProve() {
    trial_.Say(
        fmt::format("Signals to check: {}. Every relay must be at rest now.", signals_.size()));
    absl::Status found = FindInputs();
    if (found.ok()) found = Save();
    if (!found.ok()) {
      for (const v1::InputWiring& wire : observed_)
        trial_.Say(
            fmt::format("Found, and not saved: {}, {}", wire.signal(), inventory::WireText(wire)));
      return found;
    }
    for (const v1::InputWiring& wire : observed_) RETURN_IF_ERROR(Prove(wire));
    return Report();
  }

  absl::Status FindInputs() {
    for (const std::string& signal : signals_) {
      ASSIGN_OR_RETURN(const std::optional<TrippedRelay> relay, trial_.Run(signal, observed_));
      if (!relay) continue;
      *observed_.Add() = relay->wire;
      if (relay->raised_its_signal && inventory::HasWire(device_.inputs(), relay->wire))
        raised_.insert(signal);
    }
    return absl::OkStatus();
  }

  // The expected wiring is preferred to another with the same inputs. Empty if none has them.
  std::string WiringWith(const Wires& wires) const {
    if (!expected_.id().empty() && inventory::AreSameWires(expected_.inputs(), wires))
      return expected_.id();
    const auto same = std::ranges::find_if(wirings_, [&](const v1::Wiring& wiring) {
      return inventory::AreSameWires(wiring.inputs(), wires);
    });
    return same != wirings_.end() ? same->id() : "";
  }

  absl::Status Save() {
    if (observed_.empty()) return FailedPrecondition("no relay was seen to move; nothing is saved");
    Wires wires = expected_.inputs();
    for (const v1::InputWiring& wire : observed_) inventory::PutObservedWire(wire, wires);
    if (!expected_.inputs().empty()) {
      const std::string chosen =
          expected_.id().empty() ? "the inputs on record" : "the wiring " + expected_.id();
      for (const std::string& line : inventory::WiringDifferences(expected_.inputs(), wires))
        trial_.Say(fmt::format("Differs from {}. {}", chosen, line));
    }
    v1::WireDeviceRequest request;
    request.set_site(site_.id());
    request.set_device(device_.id());
    request.set_wiring(WiringWith(wires));
    const bool is_named = !request.wiring().empty();
    const std::string what = is_named ? "the wiring " + request.wiring() : "inputs of its own";
    if (request.wiring() == device_.wiring() && inventory::AreSameWires(wires, device_.inputs())) {
      trial_.Say(fmt::format("{} keeps {}.", device_.id(), what));
      return absl::OkStatus();
    }
    if (!is_named) *request.mutable_inputs() = wires;
    ASSIGN_OR_RETURN(const auto saved, client_.Call<v1::WireDeviceResponse>(request));
    device_ = saved.device();
    trial_.Say(fmt::format("Saved: {} now has {}.", device_.id(), what));
    return absl::OkStatus();
  }

  absl::StatusOr<bool> AwaitProof(const std::string& signal) const {
    return PollUntil(kLongestDelivery, [&]() -> absl::StatusOr<bool> {
      ASSIGN_OR_RETURN(const v1::SiteStatus status, trial_.Status());
      return std::ranges::any_of(status.window().proofs(), [&](const v1::Proof& proof) {
        return proof.device() == device_.id() && proof.signal() == signal;
      });
    });
  }

  // An empty `signal` means any of the device's.
  absl::StatusOr<bool> AwaitNoAlarm(const std::string& signal) const {
    bool said = false;
    return PollUntil(kLongestClearing, [&]() -> absl::StatusOr<bool> {
      ASSIGN_OR_RETURN(const v1::SiteStatus status, trial_.Status());
      const bool active = std::ranges::any_of(status.alarms(), [&](const v1::Alarm& alarm) {
        return alarm.device() == device_.id() && (signal.empty() || alarm.signal() == signal);
      });
      if (active && !std::exchange(said, true)) trial_.Say("Waiting for alarms to clear.");
      return !active;
    });
  }

  // Only an alarm that the relay raised through the saved wiring is proof. So a relay that was
  // not wired this way when it was first tripped is tripped again.
  absl::Status Prove(const v1::InputWiring& wire) {
    const std::string& signal = wire.signal();
    bool proved = false;
    if (raised_.contains(signal)) {
      ASSIGN_OR_RETURN(proved, AwaitProof(signal));
    }
    if (!proved) {
      ASSIGN_OR_RETURN(proved, TripAgain(wire));
    }
    if (proved) proved_.insert(signal);
    return absl::OkStatus();
  }

  absl::StatusOr<bool> TripAgain(const v1::InputWiring& wire) const {
    const auto reads_normal = [&]() -> absl::StatusOr<bool> {
      ASSIGN_OR_RETURN(const v1::DeviceCheck check, trial_.Read());
      return StateOfSignal(check, wire.signal()) == state::kNormal;
    };
    ASSIGN_OR_RETURN(bool at_rest, PollUntil(kLongestDelivery, reads_normal));
    if (at_rest) {
      ASSIGN_OR_RETURN(at_rest, AwaitNoAlarm(wire.signal()));
    }
    if (!at_rest) {
      trial_.Say(LabelOf(wire.signal()) + " is not normal, so a new alarm cannot prove it.");
      return false;
    }
    trial_.Say("Once more, to prove that it raises its alarm.");
    ASSIGN_OR_RETURN(const std::optional<TrippedRelay> relay, trial_.Run(wire.signal(), {}));
    if (!relay) return false;
    if (IsSameMessage(relay->wire, wire) && relay->raised_its_signal)
      return AwaitProof(wire.signal());
    trial_.Say(fmt::format("That was {}, and it did not raise the signal as saved.",
                           inventory::WireText(relay->wire)));
    return false;
  }

  absl::Status Report() const {
    std::vector<std::string> unproved;
    for (const std::string& signal : signals_) {
      const auto wire = std::ranges::find(observed_, signal, &v1::InputWiring::signal);
      if (proved_.contains(signal)) {
        trial_.Say(fmt::format("Proved: {}, {}", LabelOf(signal), inventory::WireText(*wire)));
      } else {
        unproved.push_back(LabelOf(signal));
      }
    }
    v1::WireDeviceResponse response;
    *response.mutable_device() = device_;
    context_.Print(response, [] {});
    // An alarm that outlasts the test becomes a real one.
    ASSIGN_OR_RETURN(const bool clear, AwaitNoAlarm(""));
    if (!clear)
      return FailedPrecondition(
          "{0}/{1} still has an alarm, which is real once the test ends; see `bdawatch status {0}`",
          site_.id(), device_.id());
    return unproved.empty() ? absl::OkStatus()
                            : FailedPrecondition("not proved: {}", fmt::join(unproved, ", "));
  }

  const CommandContext& context_;
  const Client& client_;
  const v1::CheckDeviceRequest unit_;
  const RelayTrial trial_;
  v1::Site site_;
  v1::Device device_;
  // Those that the site may use.
  std::vector<v1::Wiring> wirings_;
  // It has no id if it is the device's own inputs.
  v1::Wiring expected_;
  std::vector<std::string> signals_;
  Wires observed_;
  // The signals that their first trip raised through the right input.
  std::set<std::string> raised_;
  std::set<std::string> proved_;
};

}  // namespace

absl::Status CheckWiring(const CommandContext& context, const std::string& name,
                         const WiringCheckOptions& options) {
  v1::CheckDeviceRequest unit;
  RETURN_IF_ERROR(SetSiteAndDevice(name, unit));
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  return WiringCheck(context, client, unit).Run(options);
}

}  // namespace bdawatch::cli
