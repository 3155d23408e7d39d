#include "lib/domain/reports/monthly.h"

#include <algorithm>
#include <map>

#include "lib/base/times.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/jurisdictions/duty_results.h"
#include "lib/domain/reports/standing.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::reports {
namespace {

constexpr int kTrendMonths = 12;

// The first entry for `duty` that counts, and was done before `end`. Null if there is none.
const v1::Work* FirstEntryFor(const v1::Incident& incident, const char* duty, absl::Time end) {
  const v1::Work* first = nullptr;
  for (const v1::Work& entry : incident.work()) {
    if (entry.duty() == duty && jurisdictions::Counts(entry) &&
        FromProto(entry.at()) < (first != nullptr ? FromProto(first->at()) : end))
      first = &entry;
  }
  return first;
}

v1::ReportedOutage OutageOf(const v1::Incident& incident, const Account& account) {
  const v1::Site& site = account.state.site();
  v1::ReportedOutage outage;
  outage.set_incident(incident.id());
  outage.set_site(site.id());
  outage.set_name((site.simulated() ? "[SIMULATED] " : "") + site.name());
  outage.set_time_zone(account.jurisdiction->zone.name());
  outage.set_company(incident.company());
  *outage.mutable_started_at() = incident.started_at();
  if (incident.has_ended_at()) *outage.mutable_ended_at() = incident.ended_at();
  const auto since_start = [&](const google::protobuf::Timestamp& time) {
    return ToProto(FromProto(time) - FromProto(incident.started_at()));
  };
  const v1::Work* evaluated = FirstEntryFor(incident, duty::kEvaluate, account.period.to);
  const v1::Work* repaired = FirstEntryFor(incident, duty::kRepair, account.period.to);
  if (evaluated != nullptr) *outage.mutable_to_evaluate() = since_start(evaluated->at());
  // A repair that a device went on contradicting is no repair, so this goes by the outage's end.
  if (incident.has_ended_at() && incident.closed_because().empty()) {
    *outage.mutable_to_repair() = since_start(incident.ended_at());
  } else if (incident.has_ended_at() && repaired != nullptr) {
    *outage.mutable_to_repair() = since_start(repaired->at());
  }
  std::string& cause = *outage.mutable_cause() = LabelsOf(incident.signals());
  for (const v1::Work* entry : {evaluated, repaired}) {
    if (entry != nullptr && !entry->note().empty()) cause += "; " + entry->note();
  }
  if (!incident.closed_because().empty()) cause += "; closed: " + incident.closed_because();
  for (const v1::Deadline& deadline : incident.deadlines()) {
    if (DeadlineOutcomeOf(incident, deadline, account.context().now) == DeadlineOutcome::kMissed)
      outage.add_missed(deadline.duty());
  }
  return outage;
}

void StartTrend(absl::CivilMonth last, v1::GetFleetReportResponse& report) {
  for (int i = report.trend_size(); i < kTrendMonths; ++i)
    report.add_trend()->set_month(absl::FormatCivilTime(last - (kTrendMonths - 1 - i)));
}

void AddToTrend(const Account& account, const coverage::Spans& up, absl::CivilMonth last,
                v1::GetFleetReportResponse& report) {
  StartTrend(last, report);
  const absl::TimeZone zone = account.jurisdiction->zone;
  absl::CivilMonth month = last - (kTrendMonths - 1);
  for (v1::MonthTrend& trend : *report.mutable_trend()) {
    const coverage::Span span{absl::FromCivil(month, zone), absl::FromCivil(month + 1, zone)};
    ++month;
    coverage::AddAvailability(
        coverage::AvailabilityOf(account.past.days, account.incidents,
                                 coverage::Common(account.ever_in_service, {span}),
                                 account.unmonitored),
        *trend.mutable_availability());
    for (const v1::Incident& incident : account.incidents) {
      const absl::Time start = FromProto(incident.started_at());
      if (!incident.deficiency() && span.from <= start && start < span.to &&
          !coverage::IsDisproved(incident, up, account.period))
        trend.set_outages(trend.outages() + 1);
    }
  }
}

v1::Timing TimingOf(std::vector<absl::Duration> times) {
  v1::Timing timing;
  timing.set_count(times.size());
  if (times.empty()) return timing;
  std::ranges::sort(times);
  *timing.mutable_median() = ToProto((times[(times.size() - 1) / 2] + times[times.size() / 2]) / 2);
  *timing.mutable_longest() = ToProto(times.back());
  return timing;
}

}  // namespace

void AddToMonth(const Account& account, absl::CivilMonth month,
                v1::GetFleetReportResponse& report) {
  const coverage::Spans up = coverage::UpSpans(account.past.days);
  AddToTrend(account, up, month, report);
  for (const v1::Incident& incident : account.incidents) {
    if (IsOutageOfPeriod(incident, up, account.period))
      *report.add_outages() = OutageOf(incident, account);
  }
  if (account.state.site().state() != site_state::kLive) return;
  for (v1::Obligation& owed : inspections::ObligationsOf(account.state, *account.jurisdiction,
                                                         account.context().today())) {
    if (owed.item().ends_with("_test") && inspections::IsOwed(owed))
      *report.add_overdue_tests() = std::move(owed);
  }
}

void FinishMonth(const Directory& directory, absl::CivilMonth month,
                 v1::GetFleetReportResponse& report) {
  StartTrend(month, report);
  std::stable_sort(report.mutable_outages()->pointer_begin(),
                   report.mutable_outages()->pointer_end(), [](const auto* a, const auto* b) {
                     return FromProto(a->started_at()) < FromProto(b->started_at());
                   });
  std::map<std::string, std::vector<const v1::ReportedOutage*>> by_company;
  for (const v1::ReportedOutage& outage : report.outages())
    by_company[outage.company()].push_back(&outage);
  for (const auto& [company, outages] : by_company) {
    v1::ContractorRecord& record = *report.add_contractors();
    record.set_company(company);
    record.set_name(directory.companies.contains(company) ? directory.companies.at(company).name()
                                                          : company);
    record.set_outages(outages.size());
    std::vector<absl::Duration> to_evaluate;
    std::vector<absl::Duration> to_repair;
    for (const v1::ReportedOutage* outage : outages) {
      if (outage->has_to_evaluate()) to_evaluate.push_back(FromProto(outage->to_evaluate()));
      if (outage->has_to_repair()) to_repair.push_back(FromProto(outage->to_repair()));
      // Notifying dispatch is the server's job, and not the contractor's.
      record.set_deadlines_missed(record.deadlines_missed() + outage->missed_size() -
                                  std::ranges::count(outage->missed(), duty::kNotify));
    }
    *record.mutable_to_evaluate() = TimingOf(std::move(to_evaluate));
    *record.mutable_to_repair() = TimingOf(std::move(to_repair));
  }
}

}  // namespace bdawatch::reports
