#include "services/alarms/rules/incidents.h"

#include <algorithm>
#include <map>

#include "lib/crypto.h"
#include "lib/times.h"
#include "services/jurisdictions/deadlines.h"

namespace bdawatch::rules {
namespace {

constexpr int kMaxListedAlarms = 100;

// Critical alarms with no spell of proven coverage between them.
struct Outage {
  std::vector<v1::Alarm*> alarms;
  // InfiniteFuture() while any of them is active.
  absl::Time end = absl::InfinitePast();
  // Among those that have cleared, in this step or before.
  absl::Time latest_clear = absl::UnixEpoch();
  // It is the incident that was open before this step.
  bool known = false;
};

// No legal clock runs for a site that is not yet in service.
absl::Time ClockStart(const Step& step, const v1::Alarm& alarm) {
  return std::max(FromProto(alarm.raised_at()), FromProto(step.state.live_since()));
}

absl::Time EndOf(const v1::Alarm& alarm) {
  return alarm.has_cleared_at() ? FromProto(alarm.cleared_at()) : absl::InfiniteFuture();
}

// Oldest first. Only the last can still be going on.
std::vector<Outage> FindOutages(Step& step) {
  const v1::Incident& open = step.state.incident();
  const auto is_known = [&](const v1::Alarm& alarm) {
    return step.state.has_incident() && alarm.incident() == open.id();
  };
  std::multimap<absl::Time, v1::Alarm*> by_start;
  const auto consider = [&](v1::Alarm& alarm) {
    const absl::Time start = ClockStart(step, alarm);
    if (is_known(alarm)) {
      by_start.emplace(std::min(start, FromProto(open.started_at())), &alarm);
    } else if (step.live() && IsCritical(alarm) && EndOf(alarm) >= start) {
      by_start.emplace(start, &alarm);
    }
  };
  std::ranges::for_each(step.cleared, consider);
  std::ranges::for_each(*step.state.mutable_alarms(), consider);

  std::vector<Outage> outages;
  for (const auto& [start, alarm] : by_start) {
    if (outages.empty() || start > outages.back().end + FromProto(step.settings().clear_after())) {
      outages.emplace_back();
    }
    Outage& outage = outages.back();
    outage.alarms.push_back(alarm);
    outage.known |= is_known(*alarm);
    outage.latest_clear = std::max(
        {outage.latest_clear, FromProto(alarm->cleared_at()),
         is_known(*alarm) ? FromProto(step.state.incident_ends_after()) : absl::UnixEpoch()});
    outage.end = std::max({outage.end, outage.latest_clear, EndOf(*alarm)});
  }
  return outages;
}

v1::Incident NewIncident(const Step& step, const v1::Alarm& cause) {
  v1::Incident incident;
  const int64_t live_since = absl::ToUnixMillis(FromProto(step.state.live_since()));
  incident.set_id(DerivedId({"incident", cause.id(), std::to_string(live_since)}));
  incident.set_site(step.state.site().id());
  incident.set_jurisdiction(step.state.site().jurisdiction());
  *incident.mutable_recorded_at() = ToProto(step.context.now);
  return incident;
}

void Include(Step& step, v1::Alarm& alarm, v1::Incident& incident) {
  if (alarm.incident() != incident.id()) {
    alarm.set_incident(incident.id());
    step.Touch(alarm);
    if (incident.alarms_size() < kMaxListedAlarms) incident.add_alarms(alarm.id());
    if (std::ranges::find(incident.signals(), alarm.signal()) == incident.signals().end()) {
      incident.add_signals(alarm.signal());
    }
  }
  if (!alarm.closed_because().empty()) incident.set_closed_because(alarm.closed_because());
  const absl::Time start = ClockStart(step, alarm);
  if (incident.has_started_at() && FromProto(incident.started_at()) <= start) return;
  *incident.mutable_started_at() = ToProto(start);
  const auto deadlines = jurisdictions::DeadlinesFor(step.context.jurisdiction, start);
  incident.mutable_deadlines()->Assign(deadlines.begin(), deadlines.end());
}

}  // namespace

IncidentNews ReviewIncidents(Step& step) {
  const std::vector<Outage> outages = FindOutages(step);
  const v1::Incident before = step.state.incident();
  step.state.clear_incident();
  step.state.clear_incident_ends_after();

  IncidentNews news;
  for (const Outage& outage : outages) {
    v1::Incident incident = outage.known ? before : NewIncident(step, *outage.alarms.front());
    for (v1::Alarm* alarm : outage.alarms) Include(step, *alarm, incident);
    const bool going_on = outage.end == absl::InfiniteFuture();
    if (going_on && step.live()) {
      news.opened = !outage.known;
      news.updated = incident.SerializeAsString() != before.SerializeAsString();
      *step.state.mutable_incident() = std::move(incident);
      *step.state.mutable_incident_ends_after() = ToProto(outage.latest_clear);
      continue;
    }
    if (going_on) incident.set_closed_because("site taken out of service");
    *incident.mutable_ended_at() = ToProto(going_on ? step.at : outage.end);
    incident.set_late(!outage.known);
    (outage.known ? news.ended.emplace() : news.late.emplace_back()) = std::move(incident);
  }
  return news;
}

void RecordIncidents(Step& step, const IncidentNews& news) {
  if (news.ended) {
    *step.LogDecision().mutable_incident_ended() = *news.ended;
    step.effects.incidents.push_back(*news.ended);
  }
  for (const v1::Incident& incident : news.late) {
    *step.LogDecision().mutable_incident_opened() = incident;
    *step.LogDecision().mutable_incident_ended() = incident;
    step.effects.incidents.push_back(incident);
  }
  if (news.updated) {
    v1::LogEntry& entry = step.LogDecision();
    *(news.opened ? entry.mutable_incident_opened() : entry.mutable_incident_updated()) =
        step.state.incident();
    step.effects.incidents.push_back(step.state.incident());
  }
}

}  // namespace bdawatch::rules
