#include "tests/simulation/site_year/history_check.h"

#include <algorithm>

#include "lib/base/message_bytes.h"
#include "lib/base/times.h"
#include "lib/domain/reports/monthly.h"
#include "lib/domain/reports/past_coverage.h"
#include "lib/domain/reports/rollup.h"
#include "lib/domain/reports/standing.h"

namespace bdawatch::simulation {
namespace {

constexpr int kInstants = 25;
// Within this of a change, the server cannot yet know of it: a poll, and `unreachable_after`.
constexpr absl::Duration kEdge = absl::Seconds(5 + 90);

// In two steps, as the hourly refresh and then a reader would.
storage::Rollup RollupOf(const Timeline& site, std::mt19937& random) {
  const auto log = site.log.begin() + static_cast<ptrdiff_t>(random() % (site.log.size() + 1));
  const auto day = site.days.begin() + static_cast<ptrdiff_t>(random() % (site.days.size() + 1));
  storage::Rollup rollup;
  reports::AddToRollup({site.log.begin(), log}, {site.days.begin(), day}, rollup);
  reports::AddToRollup({log, site.log.end()}, {day, site.days.end()}, rollup);
  return rollup;
}

v1::PastCoverage Ask(const Timeline& site, const reports::Stored& stored, absl::Time at) {
  const auto then =
      reports::CoverageAt(stored, site.jurisdictions, site.fleet.settings(), at, site.now);
  return then ? then->coverage : v1::PastCoverage();
}

// An outage stays open until it is seen to be over, and through a fault that returns.
bool IsBetweenFaults(const Timeline& site, const v1::PastCoverage& answer, const TruthByTime& truth,
                     TruthByTime::const_iterator then) {
  const auto is_trouble = [](const auto& entry) { return entry.second != Truth(); };
  const auto next = std::find_if(then, truth.end(), is_trouble);
  return answer.coverage() == "lost" && next != truth.end() &&
         next->first <= FromProto(site.incidents.at(answer.incident()).ended_at());
}

// The way in which the answer fits the truth; empty if it does not.
std::string Agreement(const Timeline& site, const v1::PastCoverage& answer,
                      const TruthByTime& truth, absl::Time at) {
  const auto next = truth.upper_bound(at);
  const auto then = std::prev(next);
  const std::string& word = answer.coverage();
  const auto fits = [&](const Truth& really) {
    if (really.is_watched) return word == (really.radios_work ? "up" : "lost");
    return really.radios_work ? !word.empty() : word == "lost" || word == "unknown";
  };
  if (fits(then->second))
    return fmt::format("{}, {} and {}", word, then->second.radios_work ? "working" : "down",
                       then->second.is_watched ? "watched" : "not watched");
  if (at - then->first <= kEdge || (next != truth.end() && next->first - at <= kEdge))
    return "within 95 s of a change";
  return IsBetweenFaults(site, answer, truth, then) ? "lost, between two faults of one outage" : "";
}

v1::GetFleetReportResponse MonthFrom(const Timeline& site, reports::Stored stored,
                                     const v1::DateRange& range, absl::CivilMonth month) {
  const reports::Account account = reports::AccountOf(std::move(stored), range, site.jurisdictions,
                                                      site.fleet.settings(), site.now);
  v1::GetFleetReportResponse report;
  *report.add_sites() = reports::StandingOf(account);
  reports::AddToMonth(account, month, report);
  reports::FinishMonth({}, month, report);
  return report;
}

// As the API reads it.
reports::Stored ForReport(const Timeline& site, reports::Stored stored,
                          const v1::DateRange& range) {
  for (const std::string& id : reports::IncidentsNeeded(stored, range))
    *std::ranges::find(stored.incidents, id, &v1::Incident::id) = site.incidents.at(id);
  if (reports::NeedsWholeLog(stored, range, site.now)) stored.past.log = site.log;
  return stored;
}

}  // namespace

void CheckHistory(const Timeline& site, const TruthByTime& truth, std::mt19937& random,
                  Outcome& outcome) {
  const reports::Stored whole = site.stored();
  const storage::Rollup rollup = RollupOf(site, random);
  reports::Stored condensed = reports::StoredFrom(rollup);
  reports::CompleteFrom(rollup, site.state, condensed);
  const absl::Time first = truth.begin()->first;
  const auto up_to = [&](absl::Duration most) {
    return most * std::uniform_real_distribution(0.0, 1.0)(random);
  };
  for (int i = 0; i < kInstants; ++i) {
    const absl::Time change =
        std::next(truth.begin(), static_cast<ptrdiff_t>(random() % truth.size()))->first;
    const absl::Time at = i % 2 == 0 ? first + up_to(truth.rbegin()->first - first)
                                     : change + up_to(absl::Minutes(20));
    const v1::PastCoverage answer = Ask(site, condensed, at);
    const std::string agreement = Agreement(site, answer, truth, at);
    ++outcome.counts["history: instants"];
    if (!agreement.empty()) ++outcome.counts["history: " + agreement];
    const auto violate = [&](const std::string& what) {
      outcome.violations.push_back(FormatRfc3339(at) + ": " + what);
    };
    if (agreement.empty()) violate("history wrongly says " + answer.ShortDebugString());
    if (!IsSameMessage(answer, Ask(site, whole, at))) violate("the roll-up gives another history");
    if (answer.coverage() != "up" &&
        reports::WasUp(reports::StoredFrom(rollup), site.fleet.settings(), at, site.now))
      violate("history would skip it as up");

    if (i % 5 != 0) continue;
    const absl::CivilMonth month = absl::ToCivilMonth(at, site.jurisdiction().zone);
    v1::DateRange range;
    range.set_from(absl::FormatCivilTime(absl::CivilDay(month)));
    range.set_to(absl::FormatCivilTime(absl::CivilDay(month + 1) - 1));
    ++outcome.counts["history: monthly reports"];
    if (!IsSameMessage(MonthFrom(site, whole, range, month),
                       MonthFrom(site, ForReport(site, condensed, range), range, month)))
      violate("the roll-up gives another monthly report");
  }
}

}  // namespace bdawatch::simulation
