#include "lib/domain/reports/standing.h"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "absl/strings/str_join.h"
#include "lib/base/times.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/jurisdictions/duties.h"
#include "lib/model/vocabulary.h"
#include "lib/sheets/csv_writer.h"

namespace bdawatch::reports {
namespace {

void ListGapsInEvidence(const v1::Sighting& sighting, std::vector<std::string>& shortfalls) {
  if (sighting.coverage() == coverage::kUnknown)
    shortfalls.emplace_back("A booster cannot be seen to work");
  if (sighting.coverage() == coverage::kUnmonitored)
    shortfalls.emplace_back("Nothing is set up to show whether a booster works");
  if (sighting.unmonitored().empty()) return;
  const auto labels = std::views::transform(sighting.unmonitored(), LabelOf);
  shortfalls.push_back(fmt::format("{} required {} not monitored: {}", sighting.unmonitored_count(),
                                   sighting.unmonitored_count() == 1 ? "signal is" : "signals are",
                                   fmt::join(labels, ", ")));
}

std::string OwedText(const v1::Obligation& owed) {
  const std::string item = LabelOf(owed.item());
  if (owed.state() == obligation_state::kFailed) return item + " " + owed.because();
  if (owed.due_on().empty())
    return item + (owed.because().empty() ? " is not on record" : " is owed: " + owed.because());
  const std::string due = item + " was due " + owed.due_on();
  return owed.because().empty() ? due : fmt::format("{} ({})", due, owed.because());
}

}  // namespace

std::string LabelsOf(const google::protobuf::RepeatedPtrField<std::string>& names) {
  return fmt::to_string(fmt::join(std::views::transform(names, LabelOf), ", "));
}

DeadlineOutcome DeadlineOutcomeOf(const v1::Incident& incident, const v1::Deadline& deadline,
                                  absl::Time now) {
  const absl::Time due = FromProto(deadline.due_at());
  if (deadline.has_met_at())
    return jurisdictions::IsMetInTime(deadline) ? DeadlineOutcome::kMet : DeadlineOutcome::kMissed;
  if (jurisdictions::AreDutiesWaived(incident) && FromProto(incident.ended_at()) <= due)
    return DeadlineOutcome::kWaived;
  return now <= due ? DeadlineOutcome::kRunning : DeadlineOutcome::kMissed;
}

bool IsOutageOfPeriod(const v1::Incident& incident, const coverage::Spans& up,
                      const coverage::Span& period) {
  return !incident.deficiency() && coverage::Overlap(coverage::SpanOf(incident, period), period) &&
         !coverage::IsDisproved(incident, up, period);
}

std::vector<std::string> ShortfallsOf(const Account& account) {
  const storage::SiteState& state = account.state;
  const std::optional<v1::Sighting>& sighting = account.sighting;
  const inspections::Subject context = account.context();
  if (state.site().state().empty()) return {"It is not yet on record"};
  if (state.site().state() == site_state::kRetired) return {"It is retired"};
  std::vector<std::string> shortfalls;
  if (state.site().state() != site_state::kLive) shortfalls.emplace_back("It is not in service");
  if (state.has_incident()) shortfalls.emplace_back("An outage is open");
  if (state.has_deficiency()) shortfalls.emplace_back("A deficiency is open");
  if (sighting) {
    ListGapsInEvidence(*sighting, shortfalls);
    // These alarms have no legal deadline, but they still make the site noncompliant.
    for (const std::string& signal : sighting->alarms())
      shortfalls.push_back("Alarm: " + LabelOf(signal));
  } else if (account.had_no_agent) {
    shortfalls.emplace_back("It is unmonitored");
  } else {
    shortfalls.emplace_back(account.reported_without_detail
                                ? "No record shows that its required signals were monitored"
                                : "It is not reporting");
  }
  for (const v1::Obligation& owed :
       inspections::ObligationsOf(state, context.jurisdiction, context.today())) {
    if (inspections::IsOwed(owed)) shortfalls.push_back(OwedText(owed));
  }
  return shortfalls;
}

v1::Standing StandingOf(const Account& account) {
  const v1::Site& site = account.state.site();
  const inspections::Subject context = account.context();
  v1::Standing standing;
  standing.set_jurisdiction(site.jurisdiction());
  standing.set_site(site.id());
  standing.set_name(site.name());
  const coverage::Spans up = coverage::UpSpans(account.past.days);
  for (const v1::Incident& incident : account.incidents) {
    if (!coverage::Overlap(coverage::SpanOf(incident, account.period), account.period)) continue;
    if (IsOutageOfPeriod(incident, up, account.period))
      standing.set_outages(standing.outages() + 1);
    for (const v1::Deadline& deadline : incident.deadlines()) {
      const DeadlineOutcome result = DeadlineOutcomeOf(incident, deadline, context.now);
      if (result == DeadlineOutcome::kMet) standing.set_deadlines_met(standing.deadlines_met() + 1);
      if (result == DeadlineOutcome::kMissed)
        standing.set_deadlines_missed(standing.deadlines_missed() + 1);
    }
  }
  *standing.mutable_availability() = coverage::AvailabilityOf(
      account.past.days, account.incidents, account.in_service, account.unmonitored);
  for (const std::string& shortfall : ShortfallsOf(account)) standing.add_shortfalls(shortfall);
  standing.set_sites(site.state() == site_state::kLive ? 1 : 0);
  standing.set_unmonitored_sites(account.had_no_agent ? standing.sites() : 0);
  standing.set_compliant_sites(standing.shortfalls().empty() ? 1 : 0);
  return standing;
}

void AddStanding(const v1::Standing& site, v1::Standing& total) {
  coverage::AddAvailability(site.availability(), *total.mutable_availability());
  total.set_outages(total.outages() + site.outages());
  total.set_deadlines_met(total.deadlines_met() + site.deadlines_met());
  total.set_deadlines_missed(total.deadlines_missed() + site.deadlines_missed());
  total.set_sites(total.sites() + site.sites());
  total.set_unmonitored_sites(total.unmonitored_sites() + site.unmonitored_sites());
  total.set_compliant_sites(total.compliant_sites() + site.compliant_sites());
}

std::string ReportCsv(const v1::GetFleetReportResponse& report) {
  std::string csv =
      sheets::kByteOrderMark +
      sheets::CsvRow({"from", "to", "jurisdiction", "site", "name", "sites", "compliant_today",
                      "up_percent", "down_percent", "planned_percent", "unknown_percent", "outages",
                      "deadlines_met", "deadlines_missed", "shortfalls", "unmonitored_sites"});
  const auto write = [&](const v1::Standing& row) {
    const auto [up, down, planned, unknown] = coverage::Percentages(row.availability());
    const auto count = [](uint32_t number) { return static_cast<double>(number); };
    csv += sheets::CsvRow({report.range().from(), report.range().to(), row.jurisdiction(),
                           row.site(), row.name(), count(row.sites()), count(row.compliant_sites()),
                           up, down, planned, unknown, count(row.outages()),
                           count(row.deadlines_met()), count(row.deadlines_missed()),
                           absl::StrJoin(row.shortfalls(), "; "), count(row.unmonitored_sites())});
  };
  std::ranges::for_each(report.jurisdictions(), write);
  std::ranges::for_each(report.sites(), write);
  return csv;
}

}  // namespace bdawatch::reports
