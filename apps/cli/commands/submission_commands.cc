#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "apps/cli/test_table.h"
#include "bdawatch/v1/submission.pb.h"
#include "lib/domain/messaging/log_summary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct SubmissionArguments {
  std::string site;
  std::string id;
  std::string note;
  bool all = false;
};

absl::Status ListSubmissions(const CommandContext& context, const SubmissionArguments& arguments) {
  v1::ListSubmissionsRequest request;
  request.set_site(OneLine(arguments.site));
  request.set_all(arguments.all);
  return context.CallAndPrint<v1::ListSubmissionsResponse>(request, [&](const auto& listed) {
    TextTable table(
        {"ID", "KIND", "TESTED", "VERDICT", "BY", "COMPANY", "SUBMITTED", "STATE", "NOTE"});
    for (const v1::Submission& each : listed.submissions()) {
      const v1::JudgedTest& test = each.test();
      table.Add({each.id(), test.record().kind(), test.record().tested_on(), test.verdict(),
                 test.signed_by(), each.company(),
                 TimeText(test.signed_at(), context.ZoneOf(each.site())), each.state(),
                 each.note()});
    }
    table.empty()
        ? fmt::print("No test {}.\n", arguments.all ? "has been submitted" : "awaits review")
        : table.Print();
  });
}

absl::Status ShowSubmission(const CommandContext& context, const SubmissionArguments& arguments) {
  v1::ListSubmissionsRequest request;
  request.set_id(OneLine(arguments.id));
  if (request.id().empty()) return InvalidArgument("ID: missing");
  ASSIGN_OR_RETURN(const auto listed, context.Call<v1::ListSubmissionsResponse>(request));
  const v1::Submission& submission = listed.submissions(0);
  context.Print(submission, [&] {
    PrintTestRecord(submission.test());
    fmt::print("{}\n", OneLine(messaging::SummarizeSubmission(submission), 2000));
  });
  return absl::OkStatus();
}

absl::Status ReviewSubmission(const CommandContext& context, const SubmissionArguments& arguments,
                              bool accept) {
  v1::ReviewSubmissionRequest request;
  request.set_id(OneLine(arguments.id));
  request.set_accept(accept);
  request.set_note(RepairUtf8(arguments.note));
  return context.CallAndPrint<v1::ReviewSubmissionResponse>(request, [](const auto& response) {
    fmt::print("{}\n", OneLine(messaging::SummarizeSubmission(response.submission()), 2000));
  });
}

}  // namespace

void AddSubmissionCommands(Command& program, const CommandContext& context) {
  const SharedArguments<SubmissionArguments> arguments(context);
  Command submissions =
      program.Add("submissions", "Contractors' tests, for an inspector to review");
  const auto add = [&](const char* name, const char* help) {
    return submissions.Add(name, help)
        .Required("ID", arguments->id, "From `bdawatch submissions list`");
  };
  submissions.Add("list", "List those that await review")
      .Optional("SITE", arguments->site, "A site's id")
      .Switch("--all", arguments->all, "Include those that were accepted or returned")
      .Does(arguments.Bind(ListSubmissions));
  add("show", "Show one, with its findings").Does(arguments.Bind(ShowSubmission));
  add("accept", "Let it count, and record its filing")
      .Optional("--note", arguments->note, "For the contractor")
      .Does(arguments.Bind(ReviewSubmission, /*accept=*/true));
  add("return", "Send it back")
      .Required("--note", arguments->note, "What the contractor must correct")
      .Does(arguments.Bind(ReviewSubmission, /*accept=*/false));
}

}  // namespace bdawatch::cli
