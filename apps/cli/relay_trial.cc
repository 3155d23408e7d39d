#include "apps/cli/relay_trial.h"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>
#include <map>

#include "absl/strings/ascii.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::cli {
namespace {

// Time to trip a relay, put it back, and have its alarm clear.
constexpr absl::Duration kLeastWindowLeft = absl::Minutes(10);

// From an input's name to "open" or "closed".
using Positions = std::map<std::string, std::string>;

// An input that either reading lacks is not known to have moved.
Positions MovedInputs(const v1::DeviceCheck& before, const v1::DeviceCheck& after) {
  Positions moved;
  for (const auto& [input, position] : after.inputs()) {
    if (before.inputs().contains(input) && before.inputs().at(input) != position)
      moved[input] = position;
  }
  return moved;
}

std::string MovesText(const Positions& moved) {
  std::vector<std::string> parts;
  for (const auto& [input, position] : moved)
    parts.push_back(fmt::format("{} is now {}", input, position));
  return fmt::format("{}", fmt::join(parts, ", "));
}

// Sets the input and position of `wire`, or returns what the technician must do first. `answer`
// chooses among several inputs.
std::string ChooseInput(const Positions& moved, const std::string& answer,
                        const inventory::Wires& taken, v1::InputWiring& wire) {
  if (moved.empty())
    return "No input moved. Some relays take a while, and on GPIO only the endpoint's `lines=` and "
           "wired lines are read. Press Enter to read again, or type skip.";
  const auto chosen = answer.empty() && moved.size() == 1 ? moved.begin() : moved.find(answer);
  if (chosen == moved.end()) {
    return fmt::format(
        "{}: {}. Type the one that carries this signal, press Enter to read again, or type skip.",
        moved.size() > 1 ? "Several inputs moved" : "Only one input moved", MovesText(moved));
  }
  if (const auto other = std::ranges::find(taken, chosen->first, &v1::InputWiring::input);
      other != taken.end()) {
    return fmt::format(
        "Input {} already carries {}, and can carry only one signal. Trip another relay and press "
        "Enter, or type skip.",
        chosen->first, LabelOf(other->signal()));
  }
  wire.set_input(chosen->first);
  wire.set_alarm_when(chosen->second);
  return "";
}

}  // namespace

std::string StateOfSignal(const v1::DeviceCheck& check, const std::string& signal) {
  const auto& signals = check.values().signals();
  return signals.contains(signal) ? signals.at(signal) : "";
}

void RelayTrial::Say(const std::string& line) const {
  fmt::print(out_, "{}\n", OneLine(line, 4000));
  std::fflush(out_);
}

absl::StatusOr<v1::DeviceCheck> RelayTrial::Read() const {
  ASSIGN_OR_RETURN(const auto response, client_.Call<v1::CheckDeviceResponse>(unit_));
  if (!response.check().has_values())
    return FailedPrecondition("{} cannot be read: {}", unit_.device(), response.check().failure());
  if (response.check().inputs().empty())
    return FailedPrecondition("{} gives no inputs: profile {} reads none, or its agent is too old",
                              unit_.device(), response.check().values().profile());
  return response.check();
}

absl::StatusOr<v1::SiteStatus> RelayTrial::Status() const {
  v1::ListSiteStatusRequest request;
  request.set_site(unit_.site());
  ASSIGN_OR_RETURN(const auto listed, client_.Call<v1::ListSiteStatusResponse>(request));
  if (listed.sites().empty()) return NotFound("there is no site {}", Quote(unit_.site()));
  return listed.sites(0);
}

absl::Status RelayTrial::CheckSafeToTrip() const {
  ASSIGN_OR_RETURN(const v1::SiteStatus status, Status());
  if (status.state() != site_state::kLive) return absl::OkStatus();
  if (status.has_incident())
    return FailedPrecondition(
        "{} has an open outage (incident {}), so even in a test a tripped relay would reach "
        "dispatch; end that first",
        status.site(), status.incident().id());
  const bool in_test = status.window().kind() == window_kind::kTest;
  // The last contact is on the server's clock, as the window's end is.
  const absl::Duration left =
      FromProto(status.window().ends_at()) - FromProto(status.last_contact());
  if (in_test && left >= kLeastWindowLeft) return absl::OkStatus();
  return FailedPrecondition(
      "{0} is live and {1}, so a tripped relay could reach dispatch as an outage; first run "
      "`bdawatch test start {0} --for 2h`",
      status.site(),
      in_test ? "its test ends within " + FormatSpan(kLeastWindowLeft) : "not in a test");
}

absl::StatusOr<std::optional<std::string>> RelayTrial::Ask(const std::string& instruction) const {
  Say(instruction);
  std::string line;
  if (!std::getline(std::cin, line))
    return FailedPrecondition("the answers ended; put back any relay that is still tripped");
  line = absl::AsciiStrToLower(Trim(OneLine(line)));
  if (line == "skip" || line == "s") return std::nullopt;
  return line;
}

absl::StatusOr<std::optional<v1::DeviceCheck>> RelayTrial::AskUntil(
    std::string instruction,
    const std::function<std::string(const v1::DeviceCheck&, const std::string&)>& accept) const {
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<std::string> answer, Ask(instruction));
    if (!answer) return std::nullopt;
    if (const absl::Status safe = CheckSafeToTrip(); absl::IsFailedPrecondition(safe))
      Say("Warning: " + Message(safe));
    // Cutting the mains may cut the unit's power or the link too, and the work so far must survive.
    const absl::StatusOr<v1::DeviceCheck> check = Read();
    instruction = check.ok()
                      ? accept(*check, *answer)
                      : Message(check.status()) + ". Press Enter to read again, or type skip.";
    if (instruction.empty()) return *check;
  }
}

absl::StatusOr<std::optional<TrippedRelay>> RelayTrial::Run(const std::string& signal,
                                                            const inventory::Wires& taken) const {
  RETURN_IF_ERROR(CheckSafeToTrip());
  ASSIGN_OR_RETURN(const v1::DeviceCheck at_rest, Read());
  v1::InputWiring wire;
  wire.set_signal(signal);
  bool any_moved = false;
  const auto find_input = [&](const v1::DeviceCheck& check, const std::string& answer) {
    const Positions moved = MovedInputs(at_rest, check);
    any_moved |= !moved.empty();
    return ChooseInput(moved, answer, taken, wire);
  };
  ASSIGN_OR_RETURN(
      const auto tripped,
      AskUntil(LabelOf(signal) + ": trip its relay and press Enter, or type skip.", find_input));
  if (!tripped) {
    if (any_moved) RETURN_IF_ERROR(Ask("Put back what you tripped, and press Enter.").status());
    return std::nullopt;
  }

  const auto is_back = [&](const v1::DeviceCheck& check, const std::string& /*answer*/) {
    return MovedInputs(*tripped, check).contains(wire.input())
               ? ""
               : fmt::format("Input {} has not gone back. Press Enter to read again, or type skip.",
                             wire.input());
  };
  ASSIGN_OR_RETURN(const auto restored,
                   AskUntil(fmt::format("Input {} is now {}. Put the relay back, and press Enter.",
                                        wire.input(), wire.alarm_when()),
                            is_back));
  if (!restored) return std::nullopt;
  return TrippedRelay{wire, StateOfSignal(*tripped, signal) == state::kAlarm &&
                                StateOfSignal(*restored, signal) == state::kNormal};
}

}  // namespace bdawatch::cli
