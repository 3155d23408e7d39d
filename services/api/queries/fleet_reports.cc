#include "services/api/queries/fleet_reports.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "absl/strings/match.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/reports/monthly.h"
#include "lib/domain/reports/past_coverage.h"
#include "lib/domain/reports/pdf/fleet_report.h"
#include "lib/domain/reports/pdf/monthly_report.h"
#include "lib/domain/reports/rollup.h"
#include "lib/domain/reports/standing.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/chained_log.h"
#include "services/api/auth/access.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/paging.h"
#include "services/api/queries/site_rollups.h"
#include "services/api/validation/request_fields.h"

namespace bdawatch::api {
namespace {

// A caller who asks about the present uses their own clock.
constexpr absl::Duration kClockSkewAllowance = absl::Minutes(1);

absl::StatusOr<v1::DateRange> RangeOfMonth(const std::string& text, absl::CivilDay today) {
  const std::optional<absl::CivilDay> first = absl::EqualsIgnoreCase(text, "last")
                                                  ? absl::CivilDay(absl::CivilMonth(today) - 1)
                                                  : ParseDate(text + "-01");
  if (!first) return InvalidArgument("month: {} is not YYYY-MM, or \"last\"", Quote(text));
  if (*first > today) return InvalidArgument("month: {} has not begun", text);
  v1::DateRange range;
  range.set_from(absl::FormatCivilTime(*first));
  range.set_to(absl::FormatCivilTime(std::min(AddMonths(*first, 1) - 1, today)));
  return range;
}

// Fills in the range's defaults. "Today" is the latest local date among the buildings.
absl::StatusOr<v1::DateRange> ReportRange(const v1::GetFleetReportRequest& request,
                                          const store::FleetConfig& config, absl::Time now) {
  const absl::CivilDay in_utc = absl::ToCivilDay(now, absl::UTCTimeZone());
  absl::CivilDay today = config.sites.empty() ? in_utc : absl::CivilDay::min();
  for (const auto& [id, site] : config.sites)
    today = std::max(today, absl::ToCivilDay(now, config.JurisdictionOf(site).zone));
  // A script may use the UTC date.
  const absl::CivilDay latest = std::max(today, in_utc);
  v1::DateRange range = request.range();
  if (!request.month().empty()) {
    if (range.ByteSizeLong() > 0) return InvalidArgument("give a month or a range, not both");
    ASSIGN_OR_RETURN(range, RangeOfMonth(request.month(), today));
  }
  RETURN_IF_ERROR(CheckRange(range, latest));
  const std::optional<absl::CivilDay> first = ParseDate(range.from());
  const absl::CivilDay last =
      std::min(ParseDate(range.to()).value_or(std::max(today, first.value_or(today))), latest);
  range.set_from(absl::FormatCivilTime(first.value_or(last - 364)));
  range.set_to(absl::FormatCivilTime(last));
  return range;
}

// What AccountOf() needs of each site in the batch.
absl::StatusOr<std::vector<reports::Stored>> ReadForReport(store::Store& store,
                                                           const store::FleetConfig& config,
                                                           const RollupBatch& batch,
                                                           const v1::DateRange& range,
                                                           absl::Time now) {
  ASSIGN_OR_RETURN(auto states, ReadStates(store, config, batch.sites));
  std::vector<reports::Stored> sites;
  std::vector<std::string> needed;
  for (size_t i = 0; i < batch.sites.size(); ++i) {
    reports::Stored& stored = sites.emplace_back(reports::StoredFrom(batch.rollups[i]));
    reports::CompleteFrom(batch.rollups[i], std::move(states.at(batch.sites[i])), stored);
    std::ranges::move(reports::IncidentsNeeded(stored, range), std::back_inserter(needed));
  }
  ASSIGN_OR_RETURN(auto whole, store.GetMany(store::kIncidents.table, needed));
  for (reports::Stored& stored : sites) {
    for (v1::Incident& incident : stored.incidents) {
      if (auto found = whole.extract(incident.id())) incident = std::move(found.mapped());
    }
    if (reports::NeedsWholeLog(stored, range, now)) {
      ASSIGN_OR_RETURN(stored.past.log, store::ReadWholeLog(store, stored.state.site().id()));
    }
  }
  return sites;
}

// The sites that could be in scope, whichever jurisdiction they were in.
std::vector<std::string> CandidatesFor(const v1::GetFleetReportRequest& request,
                                       const store::FleetConfig& config,
                                       const ReportScope& is_in_scope) {
  std::vector<std::string> ids;
  for (const auto& [id, site] : config.sites) {
    const auto was_in = [&, &now = site](const auto& entry) {
      return is_in_scope(now, entry.first);
    };
    if ((request.agency().empty() || request.agency() == site.agency()) &&
        (request.company().empty() || request.company() == site.company()) &&
        (is_in_scope(site, site.jurisdiction()) ||
         std::ranges::any_of(config.jurisdictions, was_in)))
      ids.push_back(id);
  }
  return ids;
}

// Returns the time zone that all of them have, or else UTC.
absl::TimeZone AddTotals(std::map<std::string, v1::Standing> totals,
                         const store::FleetConfig& config, v1::GetFleetReportResponse& report) {
  std::set<std::string> zones;
  for (auto& [id, total] : totals) {
    total.set_jurisdiction(id);
    total.set_name(config.jurisdictions.at(id).spec.name());
    *report.add_jurisdictions() = std::move(total);
    zones.insert(config.jurisdictions.at(id).zone.name());
  }
  return zones.size() == 1 ? ZoneNamed(*zones.begin()) : absl::UTCTimeZone();
}

absl::Status AddThoseNotUp(store::Store& store, const store::FleetConfig& config,
                           const RollupBatch& batch, absl::Time at, absl::Time now,
                           const v1::User& user, v1::ListPastCoverageResponse& response) {
  // Most were up, and that takes no state to see unless it was today.
  std::vector<std::string> doubtful;
  std::vector<std::pair<const storage::Rollup*, reports::Stored>> pasts;
  for (size_t i = 0; i < batch.sites.size(); ++i) {
    reports::Stored stored = reports::StoredFrom(batch.rollups[i]);
    if (reports::WasUp(stored, config.settings, at, now)) continue;
    doubtful.push_back(batch.sites[i]);
    pasts.emplace_back(&batch.rollups[i], std::move(stored));
  }
  ASSIGN_OR_RETURN(auto states, ReadStates(store, config, doubtful));
  for (size_t i = 0; i < doubtful.size(); ++i) {
    auto& [rollup, stored] = pasts[i];
    reports::CompleteFrom(*rollup, std::move(states.at(doubtful[i])), stored);
    if (reports::WasUp(stored, config.settings, at, now)) continue;
    auto then = reports::CoverageAt(stored, config.jurisdictions, config.settings, at, now);
    if (then && MaySeeAsItWas(user, stored.state.site(), then->site.jurisdiction()))
      *response.add_sites() = std::move(then->coverage);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::GetFleetReportResponse> BuildFleetReport(
    const Backend& backend, const v1::GetFleetReportRequest& request, const std::string& printed_by,
    const ReportScope& is_in_scope) {
  const absl::Time now = backend.clock.Now();
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  v1::GetFleetReportResponse report;
  ASSIGN_OR_RETURN(*report.mutable_range(), ReportRange(request, *config, now));
  const bool is_monthly = !request.month().empty();
  const absl::CivilMonth month(ParseDate(report.range().from()).value_or(absl::CivilDay()));

  std::map<std::string, v1::Standing> totals;
  const auto add = [&](const RollupBatch& batch) -> absl::Status {
    ASSIGN_OR_RETURN(auto sites, ReadForReport(backend.store, *config, batch, report.range(), now));
    for (reports::Stored& stored : sites) {
      const v1::Site& site = config->sites.at(stored.state.site().id());
      RETURN_IF_ERROR(config->JurisdictionOf(site).CheckOwnRules());
      const reports::Account account = reports::AccountOf(
          std::move(stored), report.range(), config->jurisdictions, config->settings, now);
      const v1::Site& then = account.state.site();
      if (!is_in_scope(site, then.jurisdiction())) continue;
      if (is_monthly) reports::AddToMonth(account, month, report);
      if (account.in_service.empty() && then.state() != site_state::kLive) continue;
      v1::Standing& standing = *report.add_sites() = reports::StandingOf(account);
      if (then.simulated()) standing.set_name("[SIMULATED] " + standing.name());
      reports::AddStanding(standing, totals[then.jurisdiction()]);
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      ForEachRollupBatch(backend.store, CandidatesFor(request, *config, is_in_scope), add));
  const absl::TimeZone zone = AddTotals(std::move(totals), *config, report);
  if (is_monthly) reports::FinishMonth(*config, month, report);
  if (request.csv()) report.set_csv(reports::ReportCsv(report));
  if (request.pdf()) {
    const auto print = is_monthly ? reports::PrintMonthlyReport : reports::PrintFleetReport;
    ASSIGN_OR_RETURN(*report.mutable_pdf(), print(report, printed_by, now, zone));
  }
  return report;
}

absl::StatusOr<v1::ListPastCoverageResponse> ReadPastCoverage(
    const Backend& backend, const v1::ListPastCoverageRequest& request, const v1::User& user) {
  const absl::Time now = backend.clock.Now();
  const absl::Time at = FromProto(request.at());
  if (!request.has_at()) return InvalidArgument("at: is required");
  if (at > now + kClockSkewAllowance)
    return InvalidArgument("at: {} is in the future", FormatRfc3339(at));
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  v1::ListPastCoverageResponse response;
  // A site may have been in one of the user's jurisdictions then, and not be now. But a page must
  // end at one that the user may see now, because the page token names it.
  std::vector<std::string> ids;
  auto next = config->sites.upper_bound(request.page_token());
  for (size_t left = PageSize(request); next != config->sites.end() && left > 0; ++next) {
    const v1::Site& site = next->second;
    if (MaySee(user, site)) --left;
    if (MaySeeAsItWas(user, site, user.jurisdictions().empty() ? "" : user.jurisdictions(0)))
      ids.push_back(next->first);
  }
  if (next != config->sites.end()) response.set_next_page_token(ids.back());
  RETURN_IF_ERROR(ForEachRollupBatch(backend.store, ids, [&](const RollupBatch& batch) {
    return AddThoseNotUp(backend.store, *config, batch, at, now, user, response);
  }));
  return response;
}

}  // namespace bdawatch::api
