#include "services/records/standing.h"

#include <fmt/format.h>

#include <algorithm>

#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/jurisdictions/deadlines.h"
#include "services/panel/coverage.h"
#include "services/panel/panel.h"
#include "services/records/calendar.h"
#include "services/sheets/csv_writer.h"

namespace bdawatch::records {
namespace {

void ListShortfalls(const Subject& subject, v1::Standing& standing) {
  const v1::SiteState& state = subject.state;
  if (state.site().state() != site_state::kLive)
    standing.add_shortfalls("It is " + state.site().state());
  if (state.has_incident()) standing.add_shortfalls("An outage is open");
  if (state.has_deficiency()) standing.add_shortfalls("A deficiency is open");
  const bool fresh = panel::IsFresh(state, subject.settings, subject.now);
  const panel::Coverage now = panel::CoverageOf(state, subject.jurisdiction, fresh);
  if (!fresh) {
    standing.add_shortfalls("It is not reporting");
  } else if (now.word == coverage::kUnknown || now.word == coverage::kUnmonitored) {
    standing.add_shortfalls(now.because);
  }
  for (const v1::Alarm& alarm : state.alarms()) {
    // The rest of what a policy limits or wants monitored has no clock, and is no less a shortfall.
    if (alarm.incident().empty() && alarm.severity() != severity::kAdvisory &&
        alarm.signal() != signals::kSiteUnreachable)
      standing.add_shortfalls("Alarm: " + LabelOf(alarm.signal()));
  }
  for (const std::string& kind : TestKinds()) {
    if (state.failed_tests().contains(kind))
      standing.add_shortfalls(
          fmt::format("{} failed on {}", LabelOf(kind + "_test"), state.failed_tests().at(kind)));
  }
  for (const v1::Obligation& owed :
       ObligationsOf(state.site(), subject.jurisdiction, subject.today())) {
    if (IsOwed(owed))
      standing.add_shortfalls(LabelOf(owed.item()) + (owed.due_on().empty()
                                                          ? " is not on record"
                                                          : " was due " + owed.due_on()));
  }
}

}  // namespace

Kept HowKept(const v1::Incident& incident, const v1::Deadline& deadline, absl::Time now) {
  const absl::Time due = FromProto(deadline.due_at());
  if (deadline.has_met_at())
    return FromProto(deadline.met_at()) <= due ? Kept::kMet : Kept::kMissed;
  if (jurisdictions::AreDutiesWaived(incident) && FromProto(incident.ended_at()) <= due)
    return Kept::kWaived;
  return now <= due ? Kept::kRunning : Kept::kMissed;
}

Span SpanOf(const v1::DateRange& range, const Subject& subject) {
  const absl::TimeZone zone = subject.jurisdiction.zone;
  const std::optional<absl::CivilDay> from = ParseDate(range.from());
  return {from ? absl::FromCivil(*from, zone) : absl::UnixEpoch(),
          std::min(subject.now,
                   absl::FromCivil(ParseDate(range.to()).value_or(subject.today()) + 1, zone))};
}

v1::Standing StandingOf(const Subject& subject, const std::vector<v1::Period>& days,
                        const std::vector<v1::Incident>& incidents, Span period) {
  const v1::SiteState& state = subject.state;
  v1::Standing standing;
  standing.set_jurisdiction(state.site().jurisdiction());
  standing.set_site(state.site().id());
  standing.set_name(state.site().name());
  for (const v1::Incident& incident : incidents) {
    if (!Overlap(SpanOf(incident, period), period)) continue;
    standing.set_outages(standing.outages() + (incident.deficiency() ? 0 : 1));
    for (const v1::Deadline& deadline : incident.deadlines()) {
      const Kept kept = HowKept(incident, deadline, subject.now);
      standing.set_deadlines_met(standing.deadlines_met() + (kept == Kept::kMet ? 1 : 0));
      standing.set_deadlines_missed(standing.deadlines_missed() + (kept == Kept::kMissed ? 1 : 0));
    }
  }
  period.from = std::max(
      period.from, state.has_live_since()
                       ? FromProto(state.has_first_live() ? state.first_live() : state.live_since())
                       : subject.now);
  *standing.mutable_availability() = AvailabilityOf(days, incidents, period);
  ListShortfalls(subject, standing);
  standing.set_sites(1);
  standing.set_compliant_sites(standing.shortfalls().empty() ? 1 : 0);
  return standing;
}

void AddStanding(const v1::Standing& site, v1::Standing& total) {
  v1::Availability& sum = *total.mutable_availability();
  sum.set_up_seconds(sum.up_seconds() + site.availability().up_seconds());
  sum.set_down_seconds(sum.down_seconds() + site.availability().down_seconds());
  sum.set_planned_seconds(sum.planned_seconds() + site.availability().planned_seconds());
  sum.set_unknown_seconds(sum.unknown_seconds() + site.availability().unknown_seconds());
  total.set_outages(total.outages() + site.outages());
  total.set_deadlines_met(total.deadlines_met() + site.deadlines_met());
  total.set_deadlines_missed(total.deadlines_missed() + site.deadlines_missed());
  total.set_sites(total.sites() + site.sites());
  total.set_compliant_sites(total.compliant_sites() + site.compliant_sites());
}

std::string ReportCsv(const v1::GetFleetReportResponse& report) {
  std::string csv =
      sheets::kByteOrderMark +
      sheets::CsvRow({"from", "to", "jurisdiction", "site", "name", "sites", "compliant_today",
                      "up_percent", "down_percent", "planned_percent", "unknown_percent", "outages",
                      "deadlines_met", "deadlines_missed", "shortfalls"});
  const auto write = [&](const v1::Standing& row) {
    const auto [up, down, planned, unknown] = Percentages(row.availability());
    const auto count = [](uint32_t number) { return static_cast<double>(number); };
    csv += sheets::CsvRow({report.range().from(), report.range().to(), row.jurisdiction(),
                           row.site(), row.name(), count(row.sites()), count(row.compliant_sites()),
                           up, down, planned, unknown, count(row.outages()),
                           count(row.deadlines_met()), count(row.deadlines_missed()),
                           fmt::format("{}", fmt::join(row.shortfalls(), "; "))});
  };
  std::ranges::for_each(report.jurisdictions(), write);
  std::ranges::for_each(report.sites(), write);
  return csv;
}

}  // namespace bdawatch::records
