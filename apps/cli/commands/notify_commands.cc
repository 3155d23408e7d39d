#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "apps/cli/commands.h"
#include "bdawatch/v1/audit.pb.h"
#include "bdawatch/v1/fleet.pb.h"
#include "bdawatch/v1/notify.pb.h"
#include "lib/base/clock.h"
#include "lib/base/files.h"
#include "lib/base/times.h"
#include "lib/config/yaml_message.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct NotifyArguments {
  std::string site;
  std::string signal = "signal_booster_failure";
  std::string at;
  std::string kind;
  std::string file;
  std::vector<std::string> to;
  std::string wait = "60s";
};

absl::StatusOr<v1::SupposedFault> MakeFault(const CommandContext& context,
                                            const NotifyArguments& arguments) {
  v1::SupposedFault fault;
  fault.set_site(OneLine(arguments.site));
  fault.set_signal(absl::AsciiStrToLower(OneLine(arguments.signal)));
  if (!arguments.at.empty()) {
    ASSIGN_OR_RETURN(*fault.mutable_at(), context.ParseTimeAtBuildings("--at", arguments.at));
  }
  return fault;
}

std::string RouteDelayText(const v1::Route& route) {
  const absl::Duration after = FromProto(route.after());
  if (after == absl::ZeroDuration()) return "at once";
  return fmt::format("after {}{}", FormatSpan(after),
                     route.escalation_step() > 0 ? ", if unanswered" : "");
}

absl::Status RouteNotice(const CommandContext& context, const NotifyArguments& arguments) {
  v1::RouteNoticeRequest request;
  ASSIGN_OR_RETURN(*request.mutable_fault(), MakeFault(context, arguments));
  return context.CallAndPrint<v1::RouteNoticeResponse>(request, [&](const auto& response) {
    fmt::print("{} at {} is {}, and is sent as an {}.\n", request.fault().signal(),
               request.fault().site(), response.severity(), response.kind());
    TextTable table({"WHEN", "NOTICE", "WHO", "ROLE", "HOW", "WHY"});
    for (const v1::Route& route : response.routes()) {
      table.Add({RouteDelayText(route), route.kind(), route.recipient(), route.role(),
                 absl::StrJoin(route.channels(), ", "), route.because()});
    }
    if (!table.empty()) table.Print();
    if (response.kind() == notice_kind::kOutage)
      fmt::print(
          "If it cannot be delivered, the next step is taken sooner, and the shop is notified.\n");
    std::fflush(stdout);
    for (const std::string& warning : response.warnings())
      fmt::print(stderr, "warning: {}\n", warning);
  });
}

absl::StatusOr<v1::PreviewNoticeResponse> PreviewWithFile(const CommandContext& context,
                                                          v1::PreviewNoticeRequest request,
                                                          const std::string& file) {
  ASSIGN_OR_RETURN(const std::string text, ReadUserFile(file));
  v1::Fleet fleet;
  ASSIGN_OR_RETURN(const YamlFile source, YamlFile::Read(text, file, fleet));
  if (!fleet.notifications().has_wording())
    return InvalidArgument("{} has no notifications.wording", file);
  *request.mutable_wording() = fleet.notifications().wording();
  auto response = context.Call<v1::PreviewNoticeResponse>(request);
  const bool about_file = std::string(response.status().message()).starts_with("notifications.");
  return about_file ? source.Locate(response.status()) : response;
}

absl::Status PreviewNotice(const CommandContext& context, const NotifyArguments& arguments) {
  v1::PreviewNoticeRequest request;
  ASSIGN_OR_RETURN(*request.mutable_fault(), MakeFault(context, arguments));
  request.set_kind(absl::AsciiStrToUpper(OneLine(arguments.kind)));
  ASSIGN_OR_RETURN(const auto response, arguments.file.empty()
                                            ? context.Call<v1::PreviewNoticeResponse>(request)
                                            : PreviewWithFile(context, request, arguments.file));
  context.Print(response, [&] {
    fmt::print("--- Email, chat and webhook\n{}\n--- Text message\n{}\n", response.text(),
               response.sms());
    if (!response.speech().empty()) fmt::print("\n--- Call\n{}\n", response.speech());
  });
  return absl::OkStatus();
}

// Whether the result is final. Only a text or a call gets a delivery receipt after "accepted".
bool IsFinalResult(const v1::TestResult& result) {
  if (result.outcome() != outcome::kAccepted) return !result.outcome().empty();
  return result.channel() != "sms" && result.channel() != "voice";
}

bool ChannelPassed(const v1::TestResult& result) {
  return IsFinalResult(result) &&
         (result.outcome() == outcome::kDelivered || result.outcome() == outcome::kAccepted);
}

void UpdateTestResults(const v1::DeliveryAttempt& attempt, v1::SendTestResponse& test) {
  for (v1::TestResult& result : *test.mutable_results()) {
    if (attempt.notice() != test.notice() || attempt.recipient() != result.recipient() ||
        attempt.channel() != result.channel())
      continue;
    result.set_outcome(attempt.outcome());
    result.set_reply(attempt.reply());
  }
}

absl::Status AwaitTestResults(const Client& client, absl::Duration wait,
                              v1::SendTestResponse& test) {
  const SystemClock clock;
  const absl::Duration deadline = clock.Uptime() + wait;
  v1::ListLogEntriesRequest request;
  request.set_page_token(test.page_token());
  while (!std::ranges::all_of(test.results(), IsFinalResult) && clock.Uptime() < deadline) {
    Pause({}, absl::Milliseconds(250));
    ASSIGN_OR_RETURN(const auto log, client.Call<v1::ListLogEntriesResponse>(request));
    for (const v1::LogEntry& entry : log.entries()) {
      UpdateTestResults(entry.delivery_attempted(), test);
      request.set_page_token(std::to_string(entry.sequence()));
    }
  }
  return absl::OkStatus();
}

absl::Status SendTest(const CommandContext& context, const NotifyArguments& arguments) {
  ASSIGN_OR_RETURN(const absl::Duration wait, Within("--wait", ParseDuration(arguments.wait)));
  v1::SendTestRequest request;
  for (const std::string& name : arguments.to) request.add_to(OneLine(name));
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  ASSIGN_OR_RETURN(auto test, client.Call<v1::SendTestResponse>(request));
  RETURN_IF_ERROR(AwaitTestResults(client, wait, test));
  context.Print(test, [&] {
    TextTable table({"RECIPIENT", "CHANNEL", "RESULT", "REPLY"});
    for (const v1::TestResult& result : test.results()) {
      table.Add({result.recipient(), result.channel(),
                 result.outcome().empty() ? "not tried yet" : result.outcome(), result.reply()});
    }
    table.Print();
  });
  const auto passed = std::ranges::count_if(test.results(), ChannelPassed);
  if (passed == test.results_size()) return absl::OkStatus();
  return FailedPrecondition("{} of {} channels are not shown to work", test.results_size() - passed,
                            test.results_size());
}

}  // namespace

void AddNotifyCommands(Command& program, const CommandContext& context) {
  const SharedArguments<NotifyArguments> arguments(context);
  Command notify =
      program.Add("notify", "Preview who is notified of what, and test their channels");
  const auto add_preview = [&](const char* name, const char* help) {
    return notify.Add(name, help)
        .Required("SITE", arguments->site, "The site's id")
        .Optional("SIGNAL", arguments->signal, "The fault to preview")
        .Optional("--at", arguments->at, "When it happens, if not now");
  };
  add_preview("route", "Show who would be notified of a fault, how and when")
      .Does(arguments.Bind(RouteNotice));
  add_preview("preview", "Show the messages that a fault would cause")
      .Optional("--kind", arguments->kind, "Another kind of notice, such as RESTORED")
      .Optional("-f,--file", arguments->file, "A fleet file whose wording to try")
      .Does(arguments.Bind(PreviewNotice));
  notify.Add("test", "Send a test by every channel, and show the results")
      .Repeated("--to", arguments->to, "Only to this recipient or role")
      .Optional("--wait", arguments->wait, "How long to wait for the results")
      .Does(arguments.Bind(SendTest));
}

}  // namespace bdawatch::cli
