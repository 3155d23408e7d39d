#include <algorithm>
#include <set>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "apps/cli/sheet_flags.h"
#include "apps/cli/test_table.h"
#include "bdawatch/v1/logbook.pb.h"
#include "lib/base/files.h"
#include "lib/config/yaml_message.h"
#include "lib/config/yaml_writer.h"
#include "lib/domain/inspections/findings.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

constexpr size_t kMaxRecordBytes = size_t{1} << 20;

struct TestRecordArguments {
  std::string site;
  std::string kind = test_kind::kAnnual;
  std::string out = "-";
  std::string file;
  std::string survey;
  SheetFlags reading;
  bool incomplete = false;
  std::string id;
};

// The draft as YAML, with a blank for each key that a finding asks for.
std::string DraftYaml(const v1::JudgedTest& draft) {
  std::string head =
      "# What bdawatch observed is filled in. Add what you measured, and true or false for what "
      "passed.\n"
      "# Then: bdawatch records check FILE --survey GRID, and bdawatch records sign FILE --survey "
      "GRID.\n#\n# Still owed:\n";
  std::set<std::string> blanks = {"notes", "seen_on",       "passed",
                                  "name",  "calibrated_on", "area_sqft"};
  if (draft.record().kind() == test_kind::kAnnual) blanks.insert("amplified_floors");
  for (const v1::Finding& finding : draft.findings()) {
    if (finding.result() == check_result::kPassed) continue;
    head += fmt::format("#   {}\n", OneLine(fmt::format("{}{}{}: {}", finding.name(),
                                                        finding.subject().empty() ? "" : " of ",
                                                        finding.subject(), finding.detail())));
    if (finding.result() != inspections::kMissing || !finding.detail().starts_with("give "))
      continue;
    for (const auto word : absl::StrSplit(finding.detail(), absl::ByAnyChar(" ,")))
      blanks.emplace(word);
  }
  if (blanks.contains("passbands"))
    head +=
        "#\n# Write frequencies like channels_mhz: [851.0125, 806.0125] and passbands: [{from_mhz: "
        "851, to_mhz: 861}].\n";
  head +=
      "# List the critical areas that the building does not have like absent_areas: [{kind: area "
      "of refuge},\n"
      "# {kind: elevator lobby, floors: [P1, Roof]}].\n";
  return head + ToYaml(draft.record(), blanks);
}

absl::Status DraftTestRecord(const CommandContext& context, const TestRecordArguments& arguments,
                             bool acceptance) {
  const std::string kind = acceptance ? test_kind::kAcceptance : arguments.kind;
  v1::DraftTestRequest request;
  request.set_site(OneLine(arguments.site));
  request.set_kind(absl::StrReplaceAll(OneLine(kind), {{"-", "_"}}));
  if (arguments.out != "-" && Exists(arguments.out))
    return InvalidArgument("{} is there already, and may have someone's figures in it",
                           arguments.out);
  ASSIGN_OR_RETURN(const auto response, context.Call<v1::DraftTestResponse>(request));
  return WriteUserFile(arguments.out,
                       context.output == "json" ? ToJson(response) : DraftYaml(response.test()));
}

absl::Status SubmitTestRecord(const CommandContext& context, const TestRecordArguments& arguments,
                              bool sign) {
  ASSIGN_OR_RETURN(
      const std::string text,
      ReadUserFile(arguments.file == "-" ? "/dev/stdin" : arguments.file, kMaxRecordBytes));
  v1::SignTestRequest request;
  ASSIGN_OR_RETURN(const YamlFile source,
                   YamlFile::Read(text, arguments.file, *request.mutable_record()));
  request.set_even_if_incomplete(arguments.incomplete);
  // Check the record without the survey first, so that an error is blamed on the right file.
  request.set_dry_run(true);
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  RETURN_IF_ERROR(source.Locate(client.Call<v1::SignTestResponse>(request).status()));
  if (!arguments.survey.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_survey(), arguments.reading.Read(arguments.survey));
  }
  request.set_dry_run(!sign);
  ASSIGN_OR_RETURN(const auto response, client.Call<v1::SignTestResponse>(request));
  const v1::JudgedTest& test = response.test();
  context.Print(response, [&] {
    PrintTestRecord(test);
    if (response.submitted()) {
      fmt::print(
          "It is submitted to an inspector{}.\n",
          test.verdict() == verdict::kPass ? ", and does not count until it is accepted" : "");
    }
    if (sign && test.verdict() == verdict::kPass && test.record().kind() == test_kind::kAcceptance)
      fmt::print("That is the baseline now.\n");
  });
  if (test.verdict() == verdict::kPass) return absl::OkStatus();
  if (test.verdict() == verdict::kFail)
    return FailedPrecondition("the test failed{}", sign ? ", and that is on record" : "");
  return FailedPrecondition(
      "the test is incomplete{}",
      sign && test.id().empty() ? "; add what is missing, or pass --incomplete" : "");
}

absl::Status ListTestRecords(const CommandContext& context, const TestRecordArguments& arguments) {
  v1::ListTestsRequest request;
  request.set_site(OneLine(arguments.site));
  ASSIGN_OR_RETURN(const auto listed, context.Call<v1::ListTestsResponse>(request));
  if (!arguments.id.empty()) {
    const auto found = std::ranges::find(listed.tests(), arguments.id, &v1::JudgedTest::id);
    if (found == listed.tests().end())
      return NotFound("{} has no record {}", request.site(), Quote(arguments.id));
    context.Print(*found, [&] { PrintTestRecord(*found); });
    return absl::OkStatus();
  }
  context.Print(listed, [&] {
    TextTable table({"ID", "KIND", "TESTED", "VERDICT", "TESTED BY", "SIGNED BY", "SIGNED"});
    for (const v1::JudgedTest& test : listed.tests())
      table.Add({test.id(), test.record().kind(), test.record().tested_on(), test.verdict(),
                 test.record().tested_by(), test.signed_by(),
                 TimeText(test.signed_at(), context.ZoneOf(request.site()))});
    table.Print();
  });
  return absl::OkStatus();
}

}  // namespace

void AddTestRecordCommands(Command& program, const CommandContext& context) {
  const SharedArguments<TestRecordArguments> arguments(context);
  const auto draft = [&](Command command) {
    return command.Required("SITE", arguments->site, "The site's id")
        .Optional("--out", arguments->out, "The YAML file to write");
  };
  draft(program.Add("baseline", "A building's acceptance")
            .Add("capture",
                 "Draft its acceptance record from live readings, for an inspector to sign"))
      .Does(arguments.Bind(DraftTestRecord, /*acceptance=*/true));

  Command records = program.Add("records", "Acceptance, annual and five-year tests");
  draft(records.Add("draft", "Write a record with all that was observed filled in"))
      .Optional("--kind", arguments->kind, "annual, five_year, occupancy or acceptance")
      .Does(arguments.Bind(DraftTestRecord, /*acceptance=*/false));
  const auto submit = [&](Command command, bool sign) {
    arguments->reading.AddTo(command)
        .Required("FILE", arguments->file, "The record, as YAML")
        .Optional("--survey", arguments->survey, "Its grid survey")
        .Does(arguments.Bind(SubmitTestRecord, sign));
    return command;
  };
  submit(records.Add("check", "Judge a record, and store nothing"), false);
  submit(
      records.Add("sign",
                  "Judge it, and put it in the log under your name; a contractor's is submitted"),
      true)
      .Switch("--incomplete", arguments->incomplete, "Even if it lacks something");
  records.Add("list", "List a site's")
      .Required("SITE", arguments->site, "The site's id")
      .Does(arguments.Bind(ListTestRecords));
  records.Add("show", "Show one")
      .Required("SITE", arguments->site, "The site's id")
      .Required("ID", arguments->id, "The record's id")
      .Does(arguments.Bind(ListTestRecords));
}

}  // namespace bdawatch::cli
