#include "lib/domain/reports/pdf/monthly_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lib/base/times.h"
#include "lib/domain/reports/pdf/figures.h"
#include "lib/domain/reports/pdf/trend_charts.h"
#include "lib/domain/reports/standing.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::reports {
namespace {

using MonthReport = v1::GetFleetReportResponse;

constexpr char kNotOnRecord[] = "no record";

std::string Counted(size_t count, const char* one, const char* many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

bool IsOnlyUnrecorded(const v1::Obligation& test) {
  return test.state() == obligation_state::kMissing && test.because().empty();
}

TableCell SpanCell(bool known, const google::protobuf::Duration& span) {
  return known ? TableCell(FormatSpan(FromProto(span))) : TableCell(kNotOnRecord, kGray);
}

void AddMonthTotals(const MonthReport& report, Document& document) {
  std::vector<Row> rows;
  for (const v1::Standing& total : report.jurisdictions()) {
    Row& row = rows.emplace_back(StandingCells(total));
    row.insert(row.begin(), {total.name(), std::to_string(total.sites()),
                             std::to_string(total.unmonitored_sites())});
  }
  constexpr Align kRight = Align::kRight;
  document.Table({{"Jurisdiction"},
                  {"Buildings", 48, kRight},
                  {"Unmonitored", 62, kRight},
                  {"Up", 44, kRight},
                  {"Outage", 44, kRight},
                  {"Planned", 44, kRight},
                  {"Unknown", 46, kRight},
                  {"Outages", 44, kRight},
                  {"Met", 28, kRight},
                  {"Missed", 38, kRight}},
                 rows);
  document.Note(
      "Time with no data is unknown, never up, and that includes all the time of an unmonitored "
      "building: its outages are only those that someone reported. Met and Missed count the "
      "deadlines to notify, evaluate and repair.");
}

void AddMonthOutages(const MonthReport& report, Document& document) {
  std::map<std::string, std::string> names;
  for (const v1::ContractorRecord& each : report.contractors()) names[each.company()] = each.name();
  std::vector<Row> rows;
  for (const v1::ReportedOutage& outage : report.outages()) {
    rows.push_back({outage.name(),
                    FormatLocalTime(FromProto(outage.started_at()), ZoneNamed(outage.time_zone())),
                    outage.cause(),
                    names[outage.company()],
                    SpanCell(outage.has_to_evaluate(), outage.to_evaluate()),
                    outage.has_ended_at() ? SpanCell(outage.has_to_repair(), outage.to_repair())
                                          : TableCell("still out", kRed),
                    {fmt::format("{}", fmt::join(outage.missed(), ", ")), kRed}});
  }
  document.Section("Outages");
  document.Table({{"Building", 88},
                  {"Began", 94},
                  {"Cause"},
                  {"Contractor", 62},
                  {"Evaluated", 48},
                  {"Repaired", 46},
                  {"Missed", 45}},
                 rows, "None is on record for this month.");
}

void AddContractors(const MonthReport& report, Document& document) {
  const auto timing = [](const v1::Timing& step, uint32_t outages) -> TableCell {
    if (step.count() == 0) return {kNotOnRecord, kGray};
    return fmt::format("median {}, longest {} ({} of {})", FormatSpan(FromProto(step.median())),
                       FormatSpan(FromProto(step.longest())), step.count(), outages);
  };
  std::vector<Row> rows;
  for (const v1::ContractorRecord& each : report.contractors()) {
    rows.push_back(
        {each.company().empty() ? TableCell("None assigned", kGray) : each.name(),
         std::to_string(each.outages()),
         timing(each.to_evaluate(), each.outages()),
         timing(each.to_repair(), each.outages()),
         {std::to_string(each.deadlines_missed()), each.deadlines_missed() > 0 ? kRed : kInk}});
  }
  if (rows.empty()) return;
  document.Section("Contractors");
  document.Table({{"Contractor"},
                  {"Outages", 44},
                  {"Time to evaluate", 165},
                  {"Time to repair", 165},
                  {"Missed", 38}},
                 rows);
  document.Note(
      "Times run from the start of the outage, and cover only the outages in which that step is on "
      "record. Missed counts the deadlines to evaluate and repair.");
}

void AddOverdueTests(const MonthReport& report, Document& document) {
  std::map<std::string, std::string> names;
  for (const v1::Standing& site : report.sites()) names[site.site()] = site.name();
  std::vector<Row> rows;
  for (const v1::Obligation& test : report.overdue_tests()) {
    if (!IsOnlyUnrecorded(test))
      rows.push_back({names[test.site()], LabelOf(test.item()), test.due_on(), test.last_on(),
                      test.because()});
  }
  document.Section("Overdue tests");
  document.Table(
      {{"Building"}, {"Test", 80}, {"Was due", 58}, {"Last passed", 58}, {"Because", 130}}, rows,
      "No test is known to be overdue.");
  if (const size_t unrecorded = report.overdue_tests_size() - rows.size(); unrecorded > 0) {
    document.Paragraph(fmt::format(
        "For {}, no date is on record to count from. The next section marks those buildings.",
        Counted(unrecorded, "test", "tests")));
  }
}

void AddBuildings(const MonthReport& report, Document& document) {
  std::map<std::string, TableCell> tests;
  for (const v1::Obligation& test : report.overdue_tests()) {
    tests.try_emplace(test.site(), kNotOnRecord, kAmber);
    if (!IsOnlyUnrecorded(test)) tests.at(test.site()) = {"overdue", kRed};
  }
  std::map<std::string, std::vector<Row>> by_jurisdiction;
  for (const v1::Standing& site : report.sites()) {
    Row figures = StandingCells(site);
    const int more = site.shortfalls_size() - 1;
    by_jurisdiction[site.jurisdiction()].push_back(
        {site.name(), std::move(figures[0]), std::move(figures[4]),
         tests.contains(site.site()) ? tests.at(site.site()) : "",
         more < 0 ? TableCell("Compliant", kGreen)
                  : site.shortfalls(0) + (more > 0 ? fmt::format(", and {} more", more) : "")});
  }
  document.Section("Every building");
  document.Note(
      "Each that was in service at any time in the month. The last column gives the first reason "
      "why it was not compliant; the report as a spreadsheet has them all.");
  for (const v1::Standing& total : report.jurisdictions()) {
    const std::vector<Row>& rows = by_jurisdiction[total.jurisdiction()];
    document.Heading(total.name(), Counted(rows.size(), "building", "buildings"));
    document.Table({{"Building", 165},
                    {"Seen up", 46, Align::kRight},
                    {"Outages", 46, Align::kCenter},
                    {"Tests", 50},
                    {"On " + report.range().to()}},
                   rows);
  }
}

}  // namespace

std::string MonthTitle(const MonthReport& report) {
  const absl::CivilDay last = ParseDate(report.range().to()).value_or(absl::CivilDay());
  const std::string month =
      absl::FormatTime("%B %Y", absl::FromCivil(last, absl::UTCTimeZone()), absl::UTCTimeZone());
  return (last + 1).day() == 1 ? month : month + ", to " + report.range().to();
}

std::vector<std::string> MonthSummary(const MonthReport& report) {
  if (report.sites().empty()) return {"No building was in service."};
  v1::Standing all;
  for (const v1::Standing& total : report.jurisdictions()) AddStanding(total, all);
  const size_t unrecorded = std::ranges::count_if(report.overdue_tests(), IsOnlyUnrecorded);
  return {
      fmt::format("In service on {}: {}, with {} unmonitored and {} compliant.",
                  report.range().to(), Counted(all.sites(), "building", "buildings"),
                  all.unmonitored_sites(), all.compliant_sites()),
      fmt::format("Outages on record: {}, with {} still open. Deadlines missed: {}.", all.outages(),
                  std::ranges::count(report.outages(), false, &v1::ReportedOutage::has_ended_at),
                  all.deadlines_missed()),
      fmt::format("Tests overdue or failed: {}. Tests with no date on record: {}.",
                  report.overdue_tests_size() - unrecorded, unrecorded)};
}

absl::StatusOr<std::string> PrintMonthlyReport(const MonthReport& report,
                                               const std::string& printed_by, absl::Time now,
                                               absl::TimeZone zone) {
  Document document;
  document.Title("EMERGENCY RESPONDER RADIO COVERAGE SYSTEMS", "Monthly report",
                 MonthTitle(report));
  for (const std::string& line : MonthSummary(report)) document.Paragraph(line, {.size = 9});
  if (!report.sites().empty()) {
    AddMonthTotals(report, document);
    document.Section("Twelve months");
    DrawTrend(report.trend(), document);
    AddMonthOutages(report, document);
    AddContractors(report, document);
    AddOverdueTests(report, document);
    AddBuildings(report, document);
  }
  return std::move(document).Finish(
      "Monthly report, " + MonthTitle(report),
      fmt::format("Printed {}, by {}", FormatLocalTime(now, zone), printed_by));
}

}  // namespace bdawatch::reports
