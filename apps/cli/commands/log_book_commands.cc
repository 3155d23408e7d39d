#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/str_replace.h"
#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/logbook.pb.h"
#include "lib/base/files.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/timeline.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/reports/pdf/monthly_report.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct LogBookArguments {
  v1::DateRange Range() const {
    v1::DateRange range;
    range.set_from(OneLine(from));
    range.set_to(OneLine(to));
    return range;
  }

  std::string site;
  bool overdue = false;
  std::string kind;
  std::string date;
  std::string until;
  std::string reference;
  std::string from;
  std::string to;
  std::string pdf;
  std::string csv;
  std::string at;
  std::string month;
  std::string agency;
  std::string company;
};

// Most urgent first.
void PrintCalendar(std::vector<v1::Obligation> obligations) {
  std::ranges::stable_sort(obligations, {}, [](const v1::Obligation& each) {
    return std::tuple(!inspections::IsOwed(each),
                      each.due_on().empty() && !inspections::IsOwed(each), each.due_on());
  });
  TextTable table({"FOR", "ITEM", "DUE", "STATE", "LAST", "SOURCE"});
  table.Highlight(obligation_state::kOverdue, "1;31");
  table.Highlight(obligation_state::kFailed, "1;31");
  table.Highlight(obligation_state::kMissing, "1;31");
  table.Highlight(obligation_state::kDueSoon, "1;33");
  for (const v1::Obligation& each : obligations)
    table.Add({each.site().empty() ? each.user() : each.site(), each.item(), each.due_on(),
               each.state(), each.last_on(),
               each.because().empty() ? each.source() : each.source() + "; " + each.because()});
  table.empty() ? fmt::print("Nothing.\n") : table.Print();
}

absl::Status ShowCalendar(const CommandContext& context, const LogBookArguments& arguments) {
  v1::ListObligationsRequest request;
  request.set_site(OneLine(arguments.site));
  request.set_overdue(arguments.overdue);
  return context.CallAndPrint<v1::ListObligationsResponse>(request, [&](const auto& listed) {
    PrintCalendar({listed.obligations().begin(), listed.obligations().end()});
  });
}

absl::Status RecordPaper(const CommandContext& context, const LogBookArguments& arguments) {
  v1::RecordPaperRequest request;
  request.set_site(OneLine(arguments.site));
  v1::Paper& paper = *request.mutable_paper();
  paper.set_kind(absl::StrReplaceAll(OneLine(arguments.kind), {{"-", "_"}}));
  paper.set_date(OneLine(arguments.date));
  paper.set_until(OneLine(arguments.until));
  paper.set_reference(OneLine(arguments.reference));
  return context.CallAndPrint<v1::RecordPaperResponse>(request, [&](const auto& response) {
    PrintCalendar({response.obligations().begin(), response.obligations().end()});
  });
}

absl::Status WriteLogBook(const CommandContext& context, const LogBookArguments& arguments) {
  v1::PrintLogBookRequest request;
  request.set_site(OneLine(arguments.site));
  *request.mutable_range() = arguments.Range();
  ASSIGN_OR_RETURN(auto response, context.Call<v1::PrintLogBookResponse>(request));
  RETURN_IF_ERROR(WriteUserFile(arguments.pdf, response.pdf()));
  response.clear_pdf();
  if (arguments.pdf != "-")
    context.Print(response, [&] { fmt::print("Wrote {}.\n", arguments.pdf); });
  return response.log_intact() ? absl::OkStatus()
                               : DataLoss(
                                     "the log has been altered or damaged, and the book says so; "
                                     "`bdawatch audit verify` shows where");
}

void PrintFleetTotals(const v1::GetFleetReportResponse& report) {
  fmt::print(
      "{} to {}. Time with no data is unknown, never up. Compliance is as of the last day.\n",
      report.range().from(), report.range().to());
  TextTable table({"JURISDICTION", "SITES", "COMPLIANT", "UP", "OUTAGE", "PLANNED", "UNKNOWN",
                   "OUTAGES", "DEADLINES MET", "MISSED", "UNMONITORED"});
  for (const v1::Standing& total : report.jurisdictions()) {
    std::vector<std::string> cells = {total.name(), std::to_string(total.sites()),
                                      std::to_string(total.compliant_sites())};
    for (const double percent : coverage::Percentages(total.availability()))
      cells.push_back(fmt::format("{:g}%", percent));
    for (const uint32_t count : {total.outages(), total.deadlines_met(), total.deadlines_missed(),
                                 total.unmonitored_sites()})
      cells.push_back(std::to_string(count));
    table.Add(cells);
  }
  table.Print();
  if (report.trend().empty()) return;
  fmt::print("\n{}\n", fmt::join(reports::MonthSummary(report), "\n"));
  TextTable outages(
      {"INCIDENT", "SITE", "STARTED", "COMPANY", "EVALUATED IN", "REPAIRED IN", "CAUSE"});
  for (const v1::ReportedOutage& each : report.outages()) {
    outages.Add(
        {each.incident(), each.site(), TimeText(each.started_at(), ZoneNamed(each.time_zone())),
         each.company(), each.has_to_evaluate() ? FormatSpan(FromProto(each.to_evaluate())) : "",
         each.has_to_repair() ? FormatSpan(FromProto(each.to_repair())) : "", each.cause()});
  }
  if (outages.empty()) return;
  fmt::print("\n");
  outages.Print();
}

absl::Status ShowFleetReport(const CommandContext& context, const LogBookArguments& arguments) {
  v1::GetFleetReportRequest request;
  *request.mutable_range() = arguments.Range();
  request.set_month(OneLine(arguments.month));
  request.set_agency(OneLine(arguments.agency));
  request.set_company(OneLine(arguments.company));
  request.set_pdf(!arguments.pdf.empty());
  request.set_csv(!arguments.csv.empty());
  ASSIGN_OR_RETURN(auto report, context.Call<v1::GetFleetReportResponse>(request));
  if (request.pdf()) RETURN_IF_ERROR(WriteUserFile(arguments.pdf, report.pdf()));
  if (request.csv()) RETURN_IF_ERROR(WriteUserFile(arguments.csv, report.csv()));
  report.clear_pdf();
  report.clear_csv();
  if (arguments.pdf != "-" && arguments.csv != "-")
    context.Print(report, [&] { PrintFleetTotals(report); });
  return absl::OkStatus();
}

void PrintPastCoverage(const v1::ListPastCoverageResponse& listed) {
  TextTable table({"SITE", "NAME", "ADDRESS", "COVERAGE", "SINCE", "UNTIL", "INCIDENT", "WHY"});
  table.Highlight(coverage::kLost, "1;31");
  table.Highlight(coverage::kUnknown, "1;33");
  for (const v1::PastCoverage& each : listed.sites()) {
    const absl::TimeZone zone = ZoneNamed(each.time_zone());
    const auto local = [&](const google::protobuf::Timestamp& time) {
      return absl::FormatTime("%Y-%m-%d %H:%M:%S %Z", FromProto(time), zone);
    };
    table.Add({each.site(), each.name(), each.address(), each.coverage(), local(each.since()),
               each.has_until() ? local(each.until()) : "still", each.incident(), each.because()});
  }
  table.empty()
      ? fmt::print("Either every building in service was up, or none was in service yet.\n")
      : table.Print();
}

absl::Status ListPastCoverage(const CommandContext& context, const LogBookArguments& arguments) {
  v1::ListPastCoverageRequest request;
  ASSIGN_OR_RETURN(*request.mutable_at(), context.ParseTimeAtBuildings("--at", arguments.at));
  return context.CallAndPrint<v1::ListPastCoverageResponse>(request, PrintPastCoverage);
}

}  // namespace

void AddLogBookCommands(Command& program, const CommandContext& context) {
  const SharedArguments<LogBookArguments> arguments(context);
  program.Add("calendar", "List when each test, paper and license is next due")
      .Optional("SITE", arguments->site, "A site's id")
      .Switch("--overdue", arguments->overdue, "Only what is overdue, or missing")
      .Does(arguments.Bind(ShowCalendar));
  program.Add("papers", "Letters and filings that set the calendar's due dates")
      .Add("add", "Record a letter, a filing, a change, or a test that was kept on paper")
      .Required("SITE", arguments->site, "The site's id")
      .Required("KIND", arguments->kind,
                "Such as licensee_consent, retransmission_letter or five_year_filing")
      .Optional("--date", arguments->date, "As YYYY-MM-DD; otherwise today")
      .Optional("--until", arguments->until, "Its last day, if it lapses")
      .Required("--reference", arguments->reference, "How to find it")
      .Does(arguments.Bind(RecordPaper));
  program.Add("logbook", "Print a building's log book")
      .Required("SITE", arguments->site, "The site's id")
      .Required("--pdf", arguments->pdf, "The file to write")
      .Optional("--from", arguments->from,
                "Its first day, as YYYY-MM-DD; otherwise that of the log")
      .Optional("--to", arguments->to, "Its last day; otherwise today")
      .Does(arguments.Bind(WriteLogBook));
  program.Add("report", "Give the fleet's availability and compliance, by jurisdiction")
      .Optional("--pdf", arguments->pdf, "A file to write, with every building")
      .Optional("--csv", arguments->csv, "The same, as a spreadsheet")
      .Optional("--from", arguments->from,
                "Its first day, as YYYY-MM-DD; otherwise a year before its last")
      .Optional("--to", arguments->to, "Its last day; otherwise today")
      .Optional("--month", arguments->month,
                "YYYY-MM or last: the monthly report, with outages, contractors and the trend")
      .Optional("--agency", arguments->agency, "Only this agency's buildings")
      .Optional("--company", arguments->company, "Only those that this company services")
      .Does(arguments.Bind(ShowFleetReport));
  program.Add("history", "List the buildings whose coverage was not up at a past time")
      .Required("--at", arguments->at, "Such as 2027-01-04T22:00:00-08:00, or \"2027-01-04 22:00\"")
      .Does(arguments.Bind(ListPastCoverage));
}

}  // namespace bdawatch::cli
