#include "lib/domain/reports/account.h"

#include <algorithm>
#include <map>

#include "lib/base/times.h"
#include "lib/domain/coverage/coverage.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/coverage/sighting.h"
#include "lib/domain/inspections/failed_tests.h"
#include "lib/domain/inspections/passed_test.h"
#include "lib/domain/jurisdictions/duty_results.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::reports {
namespace {

constexpr absl::Duration kDay = absl::Hours(24);

absl::Time EndOfRange(const v1::DateRange& range, absl::TimeZone zone) {
  const std::optional<absl::CivilDay> last = ParseDate(range.to());
  return last ? absl::FromCivil(*last + 1, zone) : absl::InfiniteFuture();
}

// The site's configuration when the range ended in its own time zone, or its first configuration if
// that came later. Null if the range has not ended.
const v1::Site* SiteAtEnd(const Stored& stored, const v1::DateRange& range,
                          const jurisdictions::Jurisdictions& all, absl::Time now) {
  const auto end_for = [&](const v1::Site& site) {
    return EndOfRange(range, all.at(site.jurisdiction()).zone);
  };
  const v1::Site* site = &stored.state.site();
  for (const SiteVersion& version : VersionsIn(stored.past.log)) {
    if (!all.contains(version.site->jurisdiction())) continue;  // The entry is damaged.
    site = version.site;
    if (version.span.to >= end_for(*site)) break;
  }
  return end_for(*site) <= now ? site : nullptr;
}

// When the logged event happened, which can be long before it was recorded.
absl::Time TimeOf(const v1::LogEntry& entry, absl::TimeZone zone) {
  switch (entry.what_case()) {
    case v1::LogEntry::kAlarmRaised:
      return FromProto(entry.alarm_raised().raised_at());
    case v1::LogEntry::kAlarmBackdated:
      return FromProto(entry.alarm_backdated().raised_at());
    case v1::LogEntry::kAlarmCleared:
      return FromProto(entry.alarm_cleared().cleared_at());
    case v1::LogEntry::kIncidentOpened:
      return FromProto(entry.incident_opened().started_at());
    case v1::LogEntry::kIncidentEnded:
      return FromProto(entry.incident_ended().ended_at());
    case v1::LogEntry::kWindowEnded:
      return FromProto(entry.window_ended().ends_at());
    case v1::LogEntry::kTestSigned:
      return absl::FromCivil(
          ParseDate(entry.test_signed().record().tested_on()).value_or(absl::CivilDay::max()),
          zone);
    default:
      return FromProto(entry.recorded_at());
  }
}

// When the server first had the site's own reports for all of the time before `end`.
absl::Time CaughtUpAt(const std::vector<v1::Period>& days, absl::Time end) {
  for (const v1::Period& day : days) {
    const absl::Time start = absl::FromUnixSeconds(day.start());
    for (const v1::Sighting& each : day.sightings()) {
      if (!each.from_backlog() && start + absl::Seconds(each.to()) >= end)
        return std::max(end, start + absl::Seconds(each.from()));
    }
  }
  return absl::InfiniteFuture();
}

void CutLog(absl::Time end, absl::TimeZone zone, inspections::Past& past) {
  const absl::Time caught_up = CaughtUpAt(past.days, end);
  // A later edit can raise an alarm that is dated by an old reading. It does not belong to the
  // period.
  bool edited = false;
  // By incident, how many entries of work have been logged.
  std::map<std::string, int> logged;
  for (v1::LogEntry& entry : std::exchange(past.log, {})) {
    const absl::Time recorded = FromProto(entry.recorded_at());
    edited |= entry.has_site_configured() && recorded >= caught_up;
    const std::string& signal = entry.alarm_raised().signal();
    if (edited && !signal.empty() && !IsReportedByHand(signal) && signal != signals::kFailedTest)
      continue;
    const auto& work = entry.incident_updated().work();
    const bool adds_work =
        std::exchange(logged[entry.incident_updated().id()], work.size()) < work.size();
    const absl::Time about = adds_work ? FromProto(work.rbegin()->at()) : TimeOf(entry, zone);
    if (std::min(about, recorded) < end) past.log.push_back(std::move(entry));
  }
}

// A day's minimum and maximum cannot be split, so drop the readings of a day that ran past the end.
void CutDays(absl::Time end, std::vector<v1::Period>& days) {
  std::erase_if(days,
                [&](const v1::Period& day) { return absl::FromUnixSeconds(day.start()) >= end; });
  for (v1::Period& day : days) {
    if (absl::FromUnixSeconds(day.start()) + kDay <= end) continue;
    day.clear_readings();
    auto& units = *day.mutable_units();
    while (!units.empty() && absl::FromUnixSeconds(units.rbegin()->at()) >= end) units.RemoveLast();
  }
}

bool WasNotifiedBefore(const v1::Incident& incident, const std::string& role, absl::Time end) {
  return std::ranges::any_of(incident.roles_reached(),
                             [&](const v1::RoleReached& reached) {
                               return reached.role() == role && FromProto(reached.at()) < end;
                             }) ||
         std::ranges::any_of(incident.work(), [&](const v1::Work& call) {
           return call.role() == role && jurisdictions::Counts(call) && FromProto(call.at()) < end;
         });
}

// `logged` is the incident as the log last had it before the end.
void CutDeadline(const v1::Incident& incident, const v1::Incident& logged, absl::Time end,
                 v1::Deadline& deadline) {
  if (FromProto(deadline.extension_recorded_at()) >= end) {
    for (const v1::Deadline& then : logged.deadlines()) {
      if (then.duty() != deadline.duty() || then.signal() != deadline.signal()) continue;
      const v1::Deadline later = std::exchange(deadline, then);
      deadline.clear_met_at();
      if (later.has_met_at()) *deadline.mutable_met_at() = later.met_at();
    }
  }
  if (std::ranges::none_of(incident.work(), [&](const v1::Work& entry) {
        return entry.awaits_inspector() && FromProto(entry.at()) < end;
      }))
    deadline.clear_awaits_inspector();
  if (deadline.has_met_at() && FromProto(deadline.met_at()) < end) return;
  deadline.clear_met_at();
  deadline.clear_entered_afterward_at();
  deadline.clear_entered_afterward_by();
  if (deadline.roles().empty()) return;
  deadline.clear_roles_untold();
  for (const std::string& role : deadline.roles()) {
    if (!WasNotifiedBefore(incident, role, end)) deadline.add_roles_untold(role);
  }
}

// An incident that had ended stays ended, even if its fault returned after the period. Call
// CutLog() first.
void UndoLaterReturn(const std::vector<v1::LogEntry>& log, absl::Time end, v1::Incident& incident) {
  const v1::Incident* ended = nullptr;
  for (const v1::LogEntry& entry : log) {
    if (entry.incident_ended().id() == incident.id()) ended = &entry.incident_ended();
    if (entry.alarm_raised().incident() == incident.id() ||
        (ended != nullptr && entry.incident_updated().id() == incident.id() &&
         entry.incident_updated().continued() > ended->continued() &&
         FromProto(entry.recorded_at()) < end))
      ended = nullptr;
  }
  if (ended == nullptr || ended->continued() == incident.continued()) return;
  *incident.mutable_ended_at() = ended->ended_at();
  *incident.mutable_signals() = ended->signals();
  incident.set_closed_because(ended->closed_because());
  for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
    for (const v1::Deadline& then : ended->deadlines()) {
      if (deadline.duty() == duty::kRepair && then.duty() == duty::kRepair &&
          then.signal() == deadline.signal())
        deadline = then;
    }
  }
}

// Call CutLog() first.
void CutIncidents(absl::Time end, const std::vector<v1::LogEntry>& log,
                  std::vector<v1::Incident>& incidents) {
  std::erase_if(incidents,
                [&](const v1::Incident& each) { return FromProto(each.started_at()) >= end; });
  std::map<std::string, const v1::Incident*> logged;
  for (const v1::LogEntry& entry : log) {
    for (const v1::Incident* each : {&entry.incident_opened(), &entry.incident_updated()}) {
      if (FromProto(entry.recorded_at()) < end || !logged.contains(each->id()))
        logged[each->id()] = each;
    }
  }
  for (v1::Incident& incident : incidents) {
    if (incident.continued() > 0) UndoLaterReturn(log, end, incident);
    const auto found = logged.find(incident.id());
    const v1::Incident then = found != logged.end() ? *found->second : incident;
    if (!incident.has_ended_at() || FromProto(incident.ended_at()) >= end) {
      incident.clear_ended_at();
      incident.clear_closed_because();
      *incident.mutable_signals() = then.signals();
    }
    for (v1::Deadline& deadline : std::exchange(*incident.mutable_deadlines(), {})) {
      if (!deadline.signal().empty() && FromProto(deadline.starts_at()) >= end) continue;
      CutDeadline(incident, then, end, deadline);
      *incident.add_deadlines() = std::move(deadline);
    }
  }
}

storage::SiteState StateAtEnd(const v1::Site& site, const Account& account) {
  storage::SiteState state;
  for (const v1::LogEntry& entry : account.past.log) {
    if (entry.has_site_configured()) *state.mutable_site() = entry.site_configured();
    if (entry.has_test_signed()) inspections::NoteVerdict(entry.test_signed(), state);
  }
  *state.mutable_site() = site;
  // A test that was passed in the period and signed after it has its paper in a later version.
  for (const v1::LogEntry& entry : account.past.log) {
    if (entry.test_signed().verdict() != verdict::kPass ||
        FromProto(entry.recorded_at()) < account.period.to)
      continue;
    v1::JudgedTest test = entry.test_signed();
    test.mutable_record()->clear_boosters();  // The devices stay as they were, and may be others.
    inspections::PutPassedTest(test, account.jurisdiction->zone, *state.mutable_site());
  }
  // A site that was not yet configured has no known state.
  if (VersionsIn(account.past.log).empty()) state.mutable_site()->clear_state();
  for (const v1::Incident& incident : account.incidents) {
    if (!incident.has_ended_at())
      *(incident.deficiency() ? state.mutable_deficiency() : state.mutable_incident()) = incident;
  }
  return state;
}

// `awaited` means that the site is fresh now, and its last report came before the period's end.
void FindSightingAtEnd(bool awaited, Account& account) {
  const absl::Time end = account.period.to;
  bool backlog = false;
  for (const v1::Period& day : account.past.days) {
    const absl::Time start = absl::FromUnixSeconds(day.start());
    for (const v1::Sighting& each : day.sightings()) {
      if (start + absl::Seconds(each.from()) >= end ||
          (!awaited && start + absl::Seconds(each.to()) < end))
        continue;
      backlog = each.from_backlog();
      account.sighting = backlog ? std::nullopt : std::optional(each);
    }
  }
  account.reported_without_detail =
      !account.sighting && !backlog &&
      !coverage::Common(coverage::WatchedSpans(account.past.days), {{end - absl::Seconds(1), end}})
           .empty();
}

void SetCurrentSighting(Account& account) {
  if (!coverage::IsFresh(account.state, *account.settings, account.period.to)) return;
  account.sighting = coverage::SightingOf(account.state, *account.jurisdiction);
  account.sighting->set_coverage(
      coverage::CoverageOf(account.state, *account.jurisdiction, /*fresh=*/true).word);
}

// The time of the earliest record, but no later than the start of the period's last day.
absl::Time BeginningOf(const Account& account) {
  absl::Time first = absl::FromCivil(account.context().today(), account.jurisdiction->zone);
  for (const v1::LogEntry& entry : account.past.log) {
    if (entry.has_recorded_at()) first = std::min(first, FromProto(entry.recorded_at()));
  }
  // An incident that a person reported can be older than the log.
  for (const v1::Incident& incident : account.incidents)
    first = std::min(first, FromProto(incident.started_at()));
  return first;
}

coverage::Spans UnmonitoredSpans(const std::vector<SiteVersion>& versions,
                                 absl::Time watched_since) {
  coverage::Spans spans;
  for (auto [site, span] : versions) {
    // A site is in service from its edit, a moment before the rules log that.
    if (site == versions.front().site) span.from = absl::InfinitePast();
    if (coverage::HasNoAgent(*site, /*has_reported=*/true)) spans.push_back(span);
    if (coverage::HasNoAgent(*site, /*has_reported=*/false))
      spans.push_back({span.from, std::min(span.to, watched_since)});
  }
  return coverage::Joined(std::move(spans));
}

bool IsInServiceWithoutABreak(const storage::SiteState& state) {
  return state.site().state() == site_state::kLive && state.has_live_since() &&
         FromProto(state.first_live()) == FromProto(state.live_since());
}

}  // namespace

std::vector<SiteVersion> VersionsIn(const std::vector<v1::LogEntry>& log) {
  std::vector<SiteVersion> versions;
  for (const v1::LogEntry& entry : log) {
    if (!entry.has_site_configured()) continue;
    absl::Time from = FromProto(entry.recorded_at());
    if (!versions.empty())
      versions.back().span.to = from = std::max(from, versions.back().span.from);
    versions.push_back({&entry.site_configured(), {from, absl::InfiniteFuture()}});
  }
  return versions;
}

absl::Time WatchedSince(const storage::SiteState& state) {
  return state.has_watched_since() ? FromProto(state.watched_since()) : absl::InfiniteFuture();
}

coverage::Spans ServiceSpans(const std::vector<SiteVersion>& versions) {
  coverage::Spans spans;
  for (const SiteVersion& version : versions) {
    if (version.site->state() == site_state::kLive) spans.push_back(version.span);
  }
  return coverage::Joined(std::move(spans));
}

Account AccountOf(Stored stored, const v1::DateRange& range,
                  const jurisdictions::Jurisdictions& all, const v1::Settings& settings,
                  absl::Time now) {
  const v1::Site* then = SiteAtEnd(stored, range, all, now);
  const v1::Site site = then != nullptr ? *then : stored.state.site();
  Account account{.jurisdiction = &all.at(site.jurisdiction()),
                  .settings = &settings,
                  .over = then != nullptr,
                  .past = std::move(stored.past),
                  .incidents = std::move(stored.incidents)};
  const absl::TimeZone zone = account.jurisdiction->zone;
  account.period.to = account.over ? EndOfRange(range, zone) : now;
  const absl::Time watched_since = WatchedSince(stored.state);
  account.had_no_agent = coverage::HasNoAgent(site, watched_since <= account.period.to);
  account.unmonitored = UnmonitoredSpans(VersionsIn(account.past.log), watched_since);
  if (account.over) {
    CutLog(account.period.to, zone, account.past);
    CutDays(account.period.to, account.past.days);
    CutIncidents(account.period.to, account.past.log, account.incidents);
    account.state = StateAtEnd(site, account);
    FindSightingAtEnd(coverage::IsFresh(stored.state, settings, now) &&
                          FromProto(stored.state.last_contact()) < account.period.to,
                      account);
  } else {
    account.state = std::move(stored.state);
    SetCurrentSighting(account);
  }
  const std::optional<absl::CivilDay> first = ParseDate(range.from());
  account.period.from = first ? absl::FromCivil(*first, zone) : BeginningOf(account);
  coverage::Spans live = IsInServiceWithoutABreak(account.state)
                             ? coverage::Spans{{FromProto(account.state.live_since()), now}}
                             : ServiceSpans(VersionsIn(account.past.log));
  // A person can report an outage from before the site was configured. It was in service then too.
  for (const v1::Incident& incident : account.incidents) {
    if (!incident.deficiency()) live.push_back(coverage::SpanOf(incident, account.period));
  }
  account.ever_in_service = coverage::Common(coverage::Joined(std::move(live)),
                                             {{absl::InfinitePast(), account.period.to}});
  account.in_service = coverage::Common(account.ever_in_service, {account.period});
  return account;
}

}  // namespace bdawatch::reports
