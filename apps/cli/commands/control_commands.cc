#include <fmt/format.h>

#include <algorithm>

#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/console.pb.h"
#include "bdawatch/v1/control.pb.h"
#include "bdawatch/v1/status.pb.h"
#include "lib/base/times.h"
#include "lib/model/control.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct ControlArguments {
  std::string site;
  std::string device;
  std::string band;
  std::string uplink;
  std::string downlink;
  std::string duration;
  std::string reason;
  std::string dispatch_told;
  std::string id;
  bool both = false;
  bool dry_run = false;
  bool accept_degraded = false;
};

void PrintControlChecks(const v1::Control& control) {
  TextTable table({"CHECK", "RESULT", "DETAIL"});
  table.Highlight(check_result::kFailed, "1;31");
  table.Highlight(check_result::kWarning, "1;33");
  for (const v1::ControlCheck& check : control.checks())
    table.Add({check.name(), check.result(), check.detail()});
  if (!table.empty()) table.Print();
}

std::string ControlSubject(const v1::Control& control) {
  return fmt::format("{}/{}: {}", control.site(), control.device(), Describe(control.settings()));
}

// Describes a control that succeeded.
std::string ControlSuccessText(const CommandContext& context, const v1::Control& control) {
  const std::string what = ControlSubject(control);
  if (control.state() == control_state::kAllowed)
    return what + " would be allowed. Dry run: nothing was written.";
  if (control.state() == control_state::kUndone)
    return what + (IsIncrease(control) ? " was taken back" : " is over") +
           ", and the unit was read back as it was before.";
  if (control.kind() == control_kind::kMute)
    return fmt::format(
        "{}, read back. The agent ends it by {}.", what,
        TimeText(ToProto(FromProto(control.begun_at()) + FromProto(control.duration())),
                 context.ZoneOf(control.site())));
  if (control.kind() == control_kind::kShutdown)
    return what + ", read back. It stays off until `bdawatch rf restore`.";
  if (control.state() == control_state::kDone) return what + ", read back.";
  return what + ", read back. It is on trial, and is undone automatically if the unit oscillates.";
}

// The command's exit status. `undoes` is for a call that succeeds by undoing a control.
absl::Status ControlExitStatus(const v1::Control& control, bool undoes) {
  const std::string& state = control.state();
  const std::string name = control.site() + "/" + control.device();
  const bool succeeded = state == control_state::kAllowed || state == control_state::kDone ||
                         state == control_state::kInForce ||
                         state == control_state::kAwaitingConfirmation;
  if (undoes && control.kind() != control_kind::kRestore ? state == control_state::kUndone
                                                         : succeeded)
    return absl::OkStatus();
  const char* const request =
      control.request().empty() ? "" : ". `bdawatch approvals` lists the requests that still stand";
  if (state == control_state::kRefused)
    return FailedPrecondition("{}: refused: {}{}", name, control.because(), request);
  if (state == control_state::kAwaitingApproval)
    return FailedPrecondition(
        "not done yet. Within an hour, a second person must run: bdawatch approve {} {}",
        control.site(), control.id());
  if (state == control_state::kDone)
    return FailedPrecondition("{}: too late: the increase has been kept; set the gain again", name);
  if (state == control_state::kUndone)
    return FailedPrecondition("{}: it was put back: {}{}", name, control.because(), request);
  if (IsUnderWay(state))
    return FailedPrecondition(
        "{}: the agent has not reported the result; watch `bdawatch status {}`", name,
        control.site());
  return FailedPrecondition("{}: THE UNIT MAY NOT BE AS IT SHOULD: {}", name, control.because());
}

template <typename Response>
absl::Status CallAndPrintControl(const CommandContext& context,
                                 const google::protobuf::Message& request) {
  ASSIGN_OR_RETURN(const auto response, context.Call<Response>(request));
  const v1::Control& control = response.control();
  constexpr bool kUndoes = requires(const Response& it) { it.still_off(); };
  absl::Status result = ControlExitStatus(control, kUndoes);
  context.Print(response, [&] {
    if constexpr (std::is_same_v<Response, v1::RestoreRfResponse>) {
      if (response.has_taken_back())
        fmt::print("{}\n", OneLine(ControlSuccessText(context, response.taken_back())));
    }
    PrintControlChecks(control);
    if (result.ok()) fmt::print("{}\n", OneLine(ControlSuccessText(context, control), 2000));
    if constexpr (kUndoes) {
      if (result.ok() && !response.still_off().empty())
        fmt::print("STILL OFF: {}. To switch it on: bdawatch rf restore {}/{} --band BAND\n",
                   OneLine(Describe(response.still_off()), 2000), control.site(), control.device());
    }
    std::fflush(stdout);
  });
  return result;
}

absl::Status FillControlRequest(const ControlArguments& arguments, auto& request) {
  request.set_band(OneLine(arguments.band));
  request.set_reason(RepairUtf8(arguments.reason));
  return SetSiteAndDevice(arguments.device, request);
}

absl::Status SetGain(const CommandContext& context, const ControlArguments& arguments) {
  v1::SetGainRequest request;
  RETURN_IF_ERROR(FillControlRequest(arguments, request));
  if (!arguments.uplink.empty()) {
    ASSIGN_OR_RETURN(const double db, ParseDecibels("--uplink", arguments.uplink));
    request.set_uplink_gain_db(db);
  }
  if (!arguments.downlink.empty()) {
    ASSIGN_OR_RETURN(const double db, ParseDecibels("--downlink", arguments.downlink));
    request.set_downlink_gain_db(db);
  }
  request.set_dry_run(arguments.dry_run);
  request.set_accept_degraded(arguments.accept_degraded);
  return CallAndPrintControl<v1::SetGainResponse>(context, request);
}

absl::Status Mute(const CommandContext& context, const ControlArguments& arguments) {
  v1::MuteRequest request;
  RETURN_IF_ERROR(FillControlRequest(arguments, request));
  ASSIGN_OR_RETURN(*request.mutable_duration(), ParseDurationFlag("--for", arguments.duration));
  request.set_both(arguments.both);
  request.set_dry_run(arguments.dry_run);
  request.set_dispatch_told(OneLine(arguments.dispatch_told));
  return CallAndPrintControl<v1::MuteResponse>(context, request);
}

absl::Status ShutDown(const CommandContext& context, const ControlArguments& arguments) {
  v1::ShutDownRequest request;
  RETURN_IF_ERROR(FillControlRequest(arguments, request));
  request.set_dry_run(arguments.dry_run);
  return CallAndPrintControl<v1::ShutDownResponse>(context, request);
}

absl::Status RestoreRf(const CommandContext& context, const ControlArguments& arguments) {
  v1::RestoreRfRequest request;
  RETURN_IF_ERROR(FillControlRequest(arguments, request));
  return CallAndPrintControl<v1::RestoreRfResponse>(context, request);
}

absl::StatusOr<v1::SiteStatus> FetchSiteStatus(const CommandContext& context,
                                               const std::string& site) {
  v1::ListSiteStatusRequest request;
  request.set_site(site);
  ASSIGN_OR_RETURN(const auto status, context.Call<v1::ListSiteStatusResponse>(request));
  if (status.sites().empty()) return NotFound("there is no site {}", Quote(site));
  return status.sites(0);
}

absl::Status EndControl(const CommandContext& context, const ControlArguments& arguments) {
  v1::RestoreRfRequest unit;
  RETURN_IF_ERROR(SetSiteAndDevice(arguments.device, unit));
  ASSIGN_OR_RETURN(const v1::SiteStatus status, FetchSiteStatus(context, unit.site()));
  const auto control = std::ranges::find(status.controls(), unit.device(), &v1::Control::device);
  if (control == status.controls().end())
    return FailedPrecondition("{}/{} has no mute or increase under way", unit.site(),
                              unit.device());
  v1::EndControlRequest request;
  request.set_site(unit.site());
  request.set_id(control->id());
  request.set_reason(RepairUtf8(arguments.reason));
  return CallAndPrintControl<v1::EndControlResponse>(context, request);
}

absl::Status ListApprovals(const CommandContext& context, const ControlArguments& /*arguments*/) {
  return context.CallAndPrint<v1::ListApprovalsResponse>(
      v1::ListApprovalsRequest(), [&](const auto& listed) {
        TextTable table({"SITE", "ID", "DEVICE", "CHANGE", "BY", "EXPIRES", "REASON"});
        for (const v1::Control& request : listed.controls())
          table.Add({request.site(), request.id(), request.device(), Describe(request.settings()),
                     request.by(),
                     TimeText(ToProto(FromProto(request.requested_at()) + kRequestLife),
                              context.ZoneOf(request.site())),
                     request.reason()});
        table.empty() ? fmt::print("Nothing awaits approval.\n") : table.Print();
      });
}

absl::Status ApproveControl(const CommandContext& context, const ControlArguments& arguments) {
  v1::ApproveControlRequest request;
  request.set_site(OneLine(arguments.site));
  request.set_id(OneLine(arguments.id));
  return CallAndPrintControl<v1::ApproveControlResponse>(context, request);
}

// Rejects or withdraws a request.
template <typename Request, typename Response>
absl::Status CancelApproval(const CommandContext& context, const ControlArguments& arguments) {
  Request request;
  request.set_site(OneLine(arguments.site));
  request.set_id(OneLine(arguments.id));
  request.set_reason(RepairUtf8(arguments.reason));
  return context.CallAndPrint<Response>(request, [&](const auto& response) {
    fmt::print("{} is {}. Nothing was changed.\n",
               OneLine(ControlSubject(response.control()), 2000), response.control().state());
  });
}

// Fails if coverage is out, so that nobody takes a successful hold to mean that radios work.
absl::Status CheckOnTheAir(const CommandContext& context, const std::string& site) {
  ASSIGN_OR_RETURN(const v1::SiteStatus status, FetchSiteStatus(context, site));
  for (const v1::Alarm& alarm : status.alarms()) {
    if (alarm.severity() == severity::kCritical)
      return FailedPrecondition(
          "it is held, but RADIO COVERAGE THERE IS OUT; use direct radio channels: {}",
          AlarmText(alarm));
  }
  return absl::OkStatus();
}

absl::Status HoldSite(const CommandContext& context, const ControlArguments& arguments) {
  v1::HoldSiteRequest request;
  request.set_site(OneLine(arguments.site));
  request.set_reason(OneLine(arguments.reason));
  ASSIGN_OR_RETURN(const auto response, context.Call<v1::HoldSiteResponse>(request));
  context.Print(response, [&] {
    fmt::print("{0} is held: nothing there can be muted or changed until `bdawatch release {0}`.\n",
               request.site());
    for (const v1::Control& mute : response.mutes()) {
      if (mute.state() == control_state::kUndone)
        fmt::print("{} was muted, and is back on the air.\n", mute.device());
    }
    std::fflush(stdout);
  });
  for (const v1::Control& mute : response.mutes()) {
    if (!IsSurelyOnAir(mute))
      return FailedPrecondition(
          "{} MAY STILL BE MUTED; use direct radio channels. Its agent ends the mute within {} of "
          "its start",
          mute.device(), FormatSpan(FromProto(mute.duration())));
  }
  return CheckOnTheAir(context, request.site());
}

absl::Status ReleaseSite(const CommandContext& context, const ControlArguments& arguments) {
  v1::ReleaseSiteRequest request;
  request.set_site(OneLine(arguments.site));
  return context.CallAndConfirm<v1::ReleaseSiteResponse>(request, request.site() + " is released.");
}

}  // namespace

void AddControlCommands(Command& program, const CommandContext& context) {
  const SharedArguments<ControlArguments> arguments(context);
  const auto add = [&](Command group, const char* name, const char* help, const char* band_help) {
    return group.Add(name, help)
        .Required("DEVICE", arguments->device, "SITE/DEVICE")
        .Optional("--band", arguments->band, band_help)
        .Required("--reason", arguments->reason, "Why; it goes in the log");
  };
  const char* const dry_run = "Show each check, and write nothing";
  const char* const one_band = "Only this band";
  add(program.Add("gain", "Change a booster's gain"), "set", "Check it, set it and read it back",
      "Needed if the unit has several")
      .Optional("--uplink", arguments->uplink, "In dB")
      .Optional("--downlink", arguments->downlink, "In dB")
      .Switch("--accept-degraded", arguments->accept_degraded,
              "Confirm a cut to more than 3 dB below acceptance")
      .Switch("--dry-run", arguments->dry_run, dry_run)
      .Does(arguments.Bind(SetGain));

  Command rf = program.Add("rf", "Switch a booster off and on");
  add(rf, "mute", "Notify dispatch, and switch the uplink off for a time", one_band)
      .Required("--for", arguments->duration, "How long")
      .Switch("--both", arguments->both, "The downlink too")
      .Optional("--dispatch-told", arguments->dispatch_told,
                "Whom you have notified by phone, at each required desk")
      .Switch("--dry-run", arguments->dry_run, dry_run)
      .Does(arguments.Bind(Mute));
  add(rf, "shutdown", "Switch it off until it is restored. That is an outage", one_band)
      .Switch("--dry-run", arguments->dry_run, dry_run)
      .Does(arguments.Bind(ShutDown));
  add(rf, "restore", "Switch RF back on. During a mute, only end the mute", one_band)
      .Does(arguments.Bind(RestoreRf));
  rf.Add("end", "End a mute, or take back an increase that is on trial, and change nothing else")
      .Required("DEVICE", arguments->device, "SITE/DEVICE")
      .Required("--reason", arguments->reason, "Why; it goes in the log")
      .Does(arguments.Bind(EndControl));

  const auto at_site = [&](const char* name, const char* help) {
    return program.Add(name, help).Required("SITE", arguments->site, "The site's id");
  };
  const auto of_request = [&](const char* name, const char* help) {
    return at_site(name, help).Required("ID", arguments->id, "From `bdawatch approvals`");
  };
  program.Add("approvals", "List the changes that await a second person")
      .Does(arguments.Bind(ListApprovals));
  of_request("approve", "As the second person, carry out a change of gain or a shutdown")
      .Does(arguments.Bind(ApproveControl));
  of_request("reject", "Turn down another person's request for approval")
      .Required("--reason", arguments->reason, "Why; it goes in the log")
      .Does(arguments.Bind(CancelApproval<v1::RejectControlRequest, v1::RejectControlResponse>));
  of_request("withdraw", "Take back your own request for approval")
      .Optional("--reason", arguments->reason, "Why; it goes in the log")
      .Does(
          arguments.Bind(CancelApproval<v1::WithdrawControlRequest, v1::WithdrawControlResponse>));
  at_site("hold", "Hands off a building: end its mutes, and refuse all control")
      .Optional("--reason", arguments->reason, "What is going on there")
      .Does(arguments.Bind(HoldSite));
  at_site("release", "End a hold").Does(arguments.Bind(ReleaseSite));
}

}  // namespace bdawatch::cli
