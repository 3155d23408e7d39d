#include "services/alarms/rules/incidents.h"

#include <algorithm>

#include "lib/crypto.h"
#include "lib/times.h"
#include "services/jurisdictions/deadlines.h"

namespace bdawatch::rules {
namespace {

constexpr int kMaxListedAlarms = 100;

// No legal clock runs for a site that is not yet in service.
absl::Time ClockStart(const Step& step, const v1::Alarm& alarm) {
  return std::max(FromProto(alarm.raised_at()), FromProto(step.state.live_since()));
}

v1::Incident NewIncident(const Step& step, const v1::Alarm& cause) {
  v1::Incident incident;
  incident.set_id(
      DerivedId({"incident", cause.id(),
                 std::to_string(absl::ToUnixMillis(FromProto(step.state.live_since())))}));
  incident.set_site(step.state.site().id());
  incident.set_jurisdiction(step.state.site().jurisdiction());
  *incident.mutable_recorded_at() = ToProto(step.context.now);
  return incident;
}

// Returns whether that changed the incident.
bool Include(Step& step, v1::Alarm& alarm, v1::Incident& incident) {
  const bool joins = alarm.incident() != incident.id();
  if (joins) {
    alarm.set_incident(incident.id());
    step.Touch(alarm);
    if (incident.alarms_size() < kMaxListedAlarms) incident.add_alarms(alarm.id());
    if (std::ranges::find(incident.signals(), alarm.signal()) == incident.signals().end()) {
      incident.add_signals(alarm.signal());
    }
  }
  const absl::Time start = ClockStart(step, alarm);
  if (incident.has_started_at() && FromProto(incident.started_at()) <= start) return joins;
  *incident.mutable_started_at() = ToProto(start);
  const auto deadlines = jurisdictions::DeadlinesFor(step.context.jurisdiction, start);
  incident.mutable_deadlines()->Assign(deadlines.begin(), deadlines.end());
  return true;
}

void ExtendEnd(const v1::Alarm& alarm, v1::Incident& incident) {
  if (!incident.has_ended_at() || FromProto(incident.ended_at()) < FromProto(alarm.cleared_at())) {
    *incident.mutable_ended_at() = alarm.cleared_at();
  }
}

// Late outages that overlap are one incident, and one that runs into the open incident is part of
// it.
void PlaceLateOutages(Step& step, IncidentNews& news) {
  std::vector<v1::Alarm*> outages;
  for (v1::Alarm& alarm : step.cleared) {
    if (alarm.late() && IsCritical(alarm) &&
        FromProto(alarm.cleared_at()) >= ClockStart(step, alarm)) {
      outages.push_back(&alarm);
    }
  }
  // Last to end first: each can then only reach into the incident made or extended just before it.
  std::ranges::stable_sort(outages, std::greater(),
                           [](const v1::Alarm* alarm) { return FromProto(alarm->cleared_at()); });
  for (v1::Alarm* alarm : outages) {
    const auto reaches = [&](const v1::Incident& incident) {
      return FromProto(alarm->cleared_at()) >= FromProto(incident.started_at());
    };
    if (step.state.has_incident() && reaches(step.state.incident())) {
      news.updated |= Include(step, *alarm, *step.state.mutable_incident());
      continue;
    }
    if (news.late.empty() || !reaches(news.late.back())) {
      news.late.emplace_back(NewIncident(step, *alarm)).set_late(true);
    }
    Include(step, *alarm, news.late.back());
    ExtendEnd(*alarm, news.late.back());
  }
  std::ranges::reverse(news.late);
}

v1::Incident EndIncident(Step& step) {
  v1::Incident incident = step.state.incident();
  step.state.clear_incident();
  for (const v1::Alarm& alarm : step.cleared) {
    if (alarm.incident() != incident.id()) continue;
    ExtendEnd(alarm, incident);
    if (!alarm.closed_because().empty()) incident.set_closed_because(alarm.closed_because());
  }
  if (!incident.has_ended_at()) {
    *incident.mutable_ended_at() = ToProto(step.at);
    incident.set_closed_because("site taken out of service");
  }
  return incident;
}

}  // namespace

IncidentNews ReviewIncidents(Step& step) {
  IncidentNews news;
  bool outage = false;
  if (step.live()) {
    for (v1::Alarm& alarm : *step.state.mutable_alarms()) {
      if (!IsCritical(alarm)) continue;
      outage = true;
      if (!step.state.has_incident()) {
        *step.state.mutable_incident() = NewIncident(step, alarm);
        news.opened = true;
      }
      news.updated |= Include(step, alarm, *step.state.mutable_incident());
    }
    PlaceLateOutages(step, news);
  }
  if (step.state.has_incident() && !outage) news.ended = EndIncident(step);
  return news;
}

void RecordIncidents(Step& step, const IncidentNews& news) {
  for (const v1::Incident& incident : news.late) {
    *step.LogDecision().mutable_incident_opened() = incident;
    *step.LogDecision().mutable_incident_ended() = incident;
    step.effects.incidents.push_back(incident);
  }
  if (news.ended) {
    *step.LogDecision().mutable_incident_ended() = *news.ended;
    step.effects.incidents.push_back(*news.ended);
  } else if (news.updated) {
    v1::LogEntry& entry = step.LogDecision();
    *(news.opened ? entry.mutable_incident_opened() : entry.mutable_incident_updated()) =
        step.state.incident();
    step.effects.incidents.push_back(step.state.incident());
  }
}

}  // namespace bdawatch::rules
