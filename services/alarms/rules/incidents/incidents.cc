#include "services/alarms/rules/incidents/incidents.h"

#include <algorithm>
#include <map>

#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/jurisdictions/duty_results.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::rules {
namespace {

constexpr int kMaxListedAlarms = 100;

// Alarms with no stretch of proven health between them.
struct OutageInterval {
  std::vector<v1::Alarm*> alarms;
  absl::Time start;
  // InfiniteFuture() while any of them is active.
  absl::Time end = absl::InfinitePast();
  // The latest end among those that have ended, in this step or before.
  absl::Time latest_end = absl::UnixEpoch();
  // It is the incident that was open before this step.
  bool known = false;
};

// A test is itself the discovery, however late it is signed.
absl::Time Discovered(const std::string& signal, absl::Time began, absl::Time recorded) {
  return signal == signals::kFailedTest ? began : recorded;
}

// Groups a site's alarms into outages, or into deficiencies.
class IncidentGrouper {
 public:
  IncidentGrouper(Step& step, bool deficiency, v1::Incident before)
      : step_(step), deficiency_(deficiency), before_(std::move(before)) {}

  // Returns the incident that is open now.
  std::optional<v1::Incident> Group(IncidentChanges& changes) {
    std::optional<v1::Incident> open;
    for (const OutageInterval& interval : FindIntervals()) {
      if (v1::Incident* over = FindEndedPartOf(interval)) {
        for (v1::Alarm* alarm : interval.alarms) Include(*alarm, *over);
        jurisdictions::ReviewDuties(*over);
        changes.backdated.push_back(*over);
        continue;
      }
      v1::Incident incident = interval.known ? before_ : Begin(interval);
      for (v1::Alarm* alarm : interval.alarms) Include(*alarm, incident);
      if (interval.end == absl::InfiniteFuture() && step_.live()) {
        *incident.mutable_ends_after() = ToProto(interval.latest_end);
        jurisdictions::ReviewDuties(incident);
        changes.opened = !interval.known && incident.continued() == 0;
        if (incident.SerializeAsString() != before_.SerializeAsString()) changes.updated = incident;
        open = std::move(incident);
        continue;
      }
      End(interval, incident);
      std::erase_if(changes.late,
                    [&](const v1::Incident& same) { return same.id() == incident.id(); });
      (interval.known ? changes.ended.emplace() : changes.late.emplace_back()) = incident;
      *step_.state.add_ended_incidents() = std::move(incident);
    }
    return open;
  }

 private:
  bool IsKnown(const v1::Alarm& alarm) const {
    return !before_.id().empty() && alarm.incident() == before_.id() &&
           (!IsHeld(alarm) || step_.newly_held.contains(alarm.id()));
  }

  bool Belongs(const v1::Alarm& alarm) const {
    if (!step_.live() || IsHeld(alarm)) return false;
    return deficiency_
               ? !IsCritical(alarm) && step_.context.jurisdiction.IsDeficiency(alarm.signal())
               : IsCritical(alarm);
  }

  // A fault that confirms a silence dates from the last contact.
  absl::Time SilentSince(const v1::Alarm& alarm) const {
    absl::Time since = FromProto(alarm.raised_at());
    if (deficiency_ || alarm.presumed() || !step_.IsNew(alarm) || !step_.state.has_last_contact())
      return since;
    const std::set<std::string> down = BoostersAffected(step_.state.site(), {alarm});
    for (const v1::Alarm& silence : step_.state.alarms()) {
      const bool confirmed =
          silence.signal() == signals::kSiteUnreachable ||
          (silence.signal() == signals::kDeviceUnreachable && down.contains(silence.device()));
      if (confirmed && !IsHeld(silence)) since = std::min(since, FromProto(silence.raised_at()));
    }
    return since;
  }

  // No legal clock runs for a site that is not yet in service, or for what is held.
  absl::Time ClockStart(const v1::Alarm& alarm) const {
    // A building can be in service long before it is watched.
    if (IsManualReport(alarm)) return SilentSince(alarm);
    const absl::Time start = std::max(
        {SilentSince(alarm), FromProto(alarm.released_at()), FromProto(step_.state.live_since())});
    const v1::Window& window = step_.state.last_window();
    const absl::Time window_end = FromProto(window.ends_at());
    const bool caused = FromProto(alarm.raised_at()) >= FromProto(window.started_at()) &&
                        FromProto(alarm.raised_at()) <= window_end;
    return caused && (window.announced() || deficiency_) ? std::max(start, window_end) : start;
  }

  absl::Time EndOf(const v1::Alarm& alarm) const {
    if (alarm.has_cleared_at()) return FromProto(alarm.cleared_at());
    return IsHeld(alarm) ? step_.at : absl::InfiniteFuture();
  }

  // Oldest first. Only the last can still be going on.
  std::vector<OutageInterval> FindIntervals() {
    std::multimap<absl::Time, v1::Alarm*> by_start;
    const auto consider = [&](v1::Alarm& alarm) {
      if (IsKnown(alarm)) {
        by_start.emplace(std::min(ClockStart(alarm), FromProto(before_.started_at())), &alarm);
      } else if (Belongs(alarm) && EndOf(alarm) >= ClockStart(alarm)) {
        by_start.emplace(ClockStart(alarm), &alarm);
      }
    };
    std::ranges::for_each(step_.cleared, consider);
    std::ranges::for_each(*step_.state.mutable_alarms(), consider);

    std::vector<OutageInterval> intervals;
    for (const auto& [start, alarm] : by_start) {
      if (intervals.empty() ||
          start > intervals.back().end + FromProto(step_.settings().clear_after()))
        intervals.push_back({.start = start});
      OutageInterval& interval = intervals.back();
      interval.alarms.push_back(alarm);
      interval.known |= IsKnown(*alarm);
      if (IsKnown(*alarm))
        interval.latest_end = std::max(interval.latest_end, FromProto(before_.ends_after()));
      if (EndOf(*alarm) != absl::InfiniteFuture())
        interval.latest_end = std::max(interval.latest_end, EndOf(*alarm));
      interval.end = std::max({interval.end, interval.latest_end, EndOf(*alarm)});
    }
    return intervals;
  }

  // A snapshot can show a fault, and then its end, before the backlog has shown when it began. That
  // may even seem later, since a backlog that waits on the link is dated late.
  v1::Incident* FindEndedPartOf(const OutageInterval& interval) {
    if (interval.known) return nullptr;
    return FindIf(*step_.state.mutable_ended_incidents(), [&](const v1::Incident& over) {
      const auto belongs = [&](const v1::Alarm* alarm) {
        return Contains(over.signals(), alarm->signal());
      };
      return over.deficiency() == deficiency_ && over.closed_because().empty() &&
             interval.start < FromProto(over.ended_at()) &&
             interval.end >= FromProto(over.started_at()) &&
             absl::AbsDuration(interval.end - FromProto(over.ended_at())) <=
                 FromProto(step_.settings().clear_after()) &&
             std::ranges::all_of(interval.alarms, belongs);
    });
  }

  bool Continues(const OutageInterval& interval, const v1::Incident& last) const {
    if (last.closed_because() == jurisdictions::kShelved)
      return Contains(interval.alarms, last.id(), &v1::Alarm::incident);
    return last.deficiency() == deficiency_ && last.closed_because().empty() &&
           interval.start >= FromProto(last.started_at()) &&
           interval.start <
               FromProto(last.ended_at()) + FromProto(step_.settings().reopen_within()) &&
           std::ranges::any_of(
               interval.alarms,
               [&](const v1::Alarm* alarm) { return Contains(last.signals(), alarm->signal()); });
  }

  v1::Incident Begin(const OutageInterval& interval) {
    auto& ended = *step_.state.mutable_ended_incidents();
    const auto last = std::ranges::find_if(
        ended, [&](const v1::Incident& other) { return Continues(interval, other); });
    v1::Incident incident;
    if (last != ended.end()) {
      incident = *last;
      ended.erase(last);
      // The repair that ended it cannot also end what has come since.
      if (incident.repair_bounds().has_reported_at())
        *incident.mutable_repair_bounds()->mutable_reported_at() =
            ToProto(FromProto(incident.ended_at()) + absl::Milliseconds(1));
      incident.clear_ended_at();
      incident.clear_closed_because();
      incident.set_continued(incident.continued() + 1);
      incident.set_late(incident.late() && interval.end != absl::InfiniteFuture());
      SetRepaired(incident, std::nullopt);
      return incident;
    }
    const v1::Alarm& cause = *interval.alarms.front();
    // One alarm can begin several incidents. For a new alarm the id omits the time, since a replay
    // may date it differently.
    const absl::Time since = step_.IsNew(cause) ? absl::UnixEpoch()
                                                : std::max(FromProto(step_.state.live_since()),
                                                           FromProto(cause.released_at()));
    incident.set_id(DerivedId({"incident", cause.id(), std::to_string(absl::ToUnixMillis(since))}));
    incident.set_site(step_.state.site().id());
    incident.set_jurisdiction(step_.state.site().jurisdiction());
    incident.set_company(step_.state.site().company());
    incident.set_deficiency(deficiency_);
    incident.set_late(interval.end != absl::InfiniteFuture());
    *incident.mutable_recorded_at() = ToProto(step_.context.now);
    return incident;
  }

  void Include(v1::Alarm& alarm, v1::Incident& incident) {
    if (alarm.incident() != incident.id()) {
      alarm.set_incident(incident.id());
      step_.MarkChanged(alarm);
      if (incident.alarms_size() < kMaxListedAlarms) incident.add_alarms(alarm.id());
      if (!Contains(incident.signals(), alarm.signal())) {
        incident.add_signals(alarm.signal());
        StartOwnClocks(alarm, incident);
      }
    }
    if (alarm.has_cleared_at()) MeetOwnRepair(alarm, incident);
    BoundRepair(alarm, incident);
    if (!alarm.closed_because().empty()) incident.set_closed_because(alarm.closed_because());
    const absl::Time start = ClockStart(alarm);
    if (!incident.has_started_at() || start < FromProto(incident.started_at()))
      MoveStart(step_, start, incident);
  }

  // A new fault must not hide behind a repair that is already missed or extended. Whether it needs
  // an evaluation of its own depends on entries that may be still to come, so ReviewDuties decides.
  void StartOwnClocks(const v1::Alarm& alarm, v1::Incident& incident) const {
    const absl::Time start = ClockStart(alarm);
    for (v1::Deadline fresh : jurisdictions::DeadlinesFor(
             step_.context.jurisdiction, start,
             Discovered(alarm.signal(), start, step_.context.now), deficiency_)) {
      const v1::Deadline* shared = FindBy(incident.deadlines(), fresh.duty(), &v1::Deadline::duty);
      if (fresh.duty() == duty::kNotify || shared == nullptr) continue;
      fresh.set_signal(alarm.signal());
      if (fresh.duty() == duty::kEvaluate) {
        *incident.add_dormant_deadlines() = std::move(fresh);
      } else if (shared->missed() || !shared->extended_by().empty()) {
        *incident.add_deadlines() = std::move(fresh);
      }
    }
  }

  static void BoundRepair(const v1::Alarm& alarm, v1::Incident& incident) {
    const auto ended_it = [&](const v1::Work& entry) {
      return entry.duty() == duty::kRepair &&
             FromProto(entry.at()) == FromProto(alarm.cleared_at());
    };
    // A failed test can also end with one that is passed.
    const bool seen_to_end =
        alarm.has_cleared_at() &&
        (!IsManualReport(alarm) || std::ranges::none_of(incident.work(), ended_it));
    if (!seen_to_end && !IsManualReport(alarm)) return;
    v1::RepairBounds& bounds = *incident.mutable_repair_bounds();
    if (seen_to_end && IsManualReport(alarm)) bounds.clear_reported_at();
    google::protobuf::Timestamp& bound =
        *(seen_to_end ? bounds.mutable_devices_recovered_at() : bounds.mutable_reported_at());
    bound = ToProto(std::max(FromProto(bound),
                             FromProto(seen_to_end ? alarm.cleared_at() : alarm.raised_at())));
  }

  void MeetOwnRepair(const v1::Alarm& cleared, v1::Incident& incident) const {
    if (!cleared.closed_because().empty() ||
        Contains(step_.state.alarms(), cleared.signal(), &v1::Alarm::signal))
      return;
    for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
      if (deadline.duty() == duty::kRepair && deadline.signal() == cleared.signal() &&
          !deadline.has_met_at())
        *deadline.mutable_met_at() = cleared.cleared_at();
    }
  }

  void End(const OutageInterval& interval, v1::Incident& incident) const {
    const bool going_on = interval.end == absl::InfiniteFuture();
    if (Contains(step_.state.alarms(), incident.id(), &v1::Alarm::incident))
      incident.set_closed_because(jurisdictions::kShelved);
    if (going_on) incident.set_closed_because("site taken out of service");
    *incident.mutable_ended_at() =
        ToProto(going_on ? step_.at : std::max(interval.end, FromProto(incident.started_at())));
    incident.clear_ends_after();
    if (incident.closed_because().empty()) SetRepaired(incident, FromProto(incident.ended_at()));
    incident.set_duties_stand(!incident.closed_because().empty() &&
                              incident.closed_because() != jurisdictions::kShelved);
    jurisdictions::ReviewDuties(incident);
  }

  static void SetRepaired(v1::Incident& incident, std::optional<absl::Time> at) {
    for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
      if (deadline.duty() != duty::kRepair || (deadline.has_met_at() && !deadline.signal().empty()))
        continue;
      deadline.clear_met_at();
      if (at) *deadline.mutable_met_at() = ToProto(*at);
    }
  }

  Step& step_;
  const bool deficiency_;
  // Empty if none was open.
  const v1::Incident before_;
};

IncidentChanges GroupAlarms(Step& step, bool deficiency) {
  storage::SiteState& state = step.state;
  IncidentChanges changes;
  const std::optional<v1::Incident> open =
      IncidentGrouper(step, deficiency, deficiency ? state.deficiency() : state.incident())
          .Group(changes);
  if (open) {
    *(deficiency ? state.mutable_deficiency() : state.mutable_incident()) = *open;
  } else {
    deficiency ? state.clear_deficiency() : state.clear_incident();
  }
  return changes;
}

void LogIncidentChanges(Step& step, const IncidentChanges& changes) {
  const auto log = [&](const v1::Incident& incident, v1::Incident* (v1::LogEntry::*field)()) {
    *(step.LogDecision().*field)() = incident;
    step.effects.incidents.push_back(incident);
  };
  if (changes.ended) log(*changes.ended, &v1::LogEntry::mutable_incident_ended);
  for (const v1::Incident& incident : changes.late) {
    *step.LogDecision().mutable_incident_opened() = incident;
    log(incident, &v1::LogEntry::mutable_incident_ended);
  }
  for (const v1::Incident& incident : changes.backdated)
    log(incident, &v1::LogEntry::mutable_incident_updated);
  if (changes.updated) {
    log(*changes.updated, changes.opened ? &v1::LogEntry::mutable_incident_opened
                                         : &v1::LogEntry::mutable_incident_updated);
  }
}

}  // namespace

void MoveStart(const Step& step, absl::Time start, v1::Incident& incident) {
  const bool first = !incident.has_started_at();
  const absl::Time old_start = FromProto(incident.started_at());
  *incident.mutable_started_at() = ToProto(start);
  const std::vector<v1::Deadline> fresh = jurisdictions::DeadlinesFor(
      step.context.jurisdiction, start,
      Discovered(incident.signals(0), start, FromProto(incident.recorded_at())),
      incident.deficiency());
  if (first) incident.mutable_deadlines()->Add(fresh.begin(), fresh.end());
  // The clocks of a jurisdiction to which the site has since moved are not this incident's.
  const bool moved = incident.jurisdiction() != step.state.site().jurisdiction();
  for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
    if (!deadline.extended_by().empty() || !deadline.signal().empty()) continue;
    const auto same = std::ranges::find(fresh, deadline.duty(), &v1::Deadline::duty);
    if (!moved && same != fresh.end()) {
      *deadline.mutable_starts_at() = same->starts_at();
      *deadline.mutable_due_at() = same->due_at();
    } else if (FromProto(deadline.starts_at()) == old_start) {
      *deadline.mutable_starts_at() = ToProto(start);
      *deadline.mutable_due_at() = ToProto(FromProto(deadline.due_at()) + (start - old_start));
    }
  }
}

void LogIncidentUpdate(Step& step, const v1::Incident& incident) {
  *step.Log().mutable_incident_updated() = incident;
  step.effects.incidents.push_back(incident);
}

IncidentChanges UpdateIncidents(Step& step) {
  UpdateHolds(step);
  IncidentChanges outages = GroupAlarms(step, /*deficiency=*/false);
  const IncidentChanges deficiencies = GroupAlarms(step, /*deficiency=*/true);
  step.LogAlarms();  // Only now does each alarm have its hold and its incident.
  LogIncidentChanges(step, outages);
  LogIncidentChanges(step, deficiencies);
  MeetShelvedRepairs(step);
  return outages;
}

}  // namespace bdawatch::rules
