#include <set>

#include "lib/base/times.h"
#include "lib/domain/coverage/answers.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/jurisdictions/duties.h"
#include "lib/domain/jurisdictions/duty_facts.h"
#include "lib/domain/jurisdictions/duty_results.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/detect/closing.h"
#include "services/alarms/rules/incidents/incidents.h"

namespace bdawatch::rules {
namespace {

constexpr int kMaxAcknowledgments = 50;

v1::Acknowledgment NewAcknowledgment(const std::string& by, const char* how, absl::Time at) {
  v1::Acknowledgment acknowledgment;
  acknowledgment.set_by(by);
  acknowledgment.set_via(how);
  *acknowledgment.mutable_at() = *acknowledgment.mutable_as_of() = ToProto(at);
  return acknowledgment;
}

void AppendAcknowledgment(const v1::Acknowledgment& given, v1::Incident& incident) {
  auto& kept = *incident.mutable_acknowledgments();
  if (kept.size() == kMaxAcknowledgments) {
    const auto spare = std::ranges::find_if(
        kept, [](const v1::Acknowledgment& old) { return !IsDispatchRole(old.role()); });
    kept.erase(spare != kept.end() ? spare : kept.begin());
  }
  *kept.Add() = given;
}

// Only some roles stop an escalation: an owner or a contractor cannot warn a crew.
void CountTowardEscalation(storage::SiteState& state, const v1::Acknowledgment& acknowledgment) {
  if (!state.has_escalation() || acknowledgment.incident() != state.escalation().incident() ||
      acknowledgment.only_counted())
    return;
  storage::EscalationState& escalation = *state.mutable_escalation();
  const std::string& who = acknowledgment.role();
  const absl::Time as_of = FromProto(acknowledgment.as_of());
  // A link outlives a setting back of the time, and must not answer notices that are yet to come.
  if (acknowledgment.via() != via::kHand &&
      as_of > FromProto(acknowledgment.at()) + absl::Minutes(1))
    return;
  if (!who.empty() && as_of >= FromProto(escalation.asked_at()))
    (*escalation.mutable_outcome_by_role())[who] = outcome::kDelivered;
  if (coverage::StopsEscalation(acknowledgment) && as_of > FromProto(escalation.answered_through()))
    *escalation.mutable_answered_through() = acknowledgment.as_of();
}

// An acknowledgment by `role` has been removed from `incident`, so only the others still count.
void RecountAcknowledgments(storage::SiteState& state, const v1::Incident& incident,
                            const std::string& role) {
  if (!state.has_escalation() || incident.id() != state.escalation().incident()) return;
  state.mutable_escalation()->mutable_outcome_by_role()->erase(role);
  state.mutable_escalation()->clear_answered_through();
  for (const v1::Acknowledgment& given : incident.acknowledgments())
    CountTowardEscalation(state, given);
}

void AddAcknowledgment(Step& step, v1::Incident& incident, v1::Acknowledgment given) {
  const auto same = [&](const v1::Acknowledgment& old) {
    return old.by() == given.by() && old.recipient() == given.recipient() &&
           old.channel() == given.channel() && old.role() == given.role() &&
           FromProto(old.as_of()) == FromProto(given.as_of());
  };
  if (std::ranges::any_of(incident.acknowledgments(), same)) return;
  given.set_incident(incident.id());
  AppendAcknowledgment(given, incident);
  jurisdictions::NoteAcknowledgment(given, incident);
  jurisdictions::ReviewDuties(incident);
  CountTowardEscalation(step.state, given);
  *step.Log().mutable_incident_acknowledged() = std::move(given);
  step.effects.incidents.push_back(incident);
}

void Extend(const Step& step, const v1::ExtendDeadlineRequest& extension, v1::Incident& incident) {
  for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
    if (!deadline.extendable() || FromProto(extension.until()) < FromProto(deadline.due_at()))
      continue;
    *deadline.mutable_due_at() = extension.until();
    deadline.set_extended_by(extension.approved_by());
    deadline.set_extension_recorded_by(step.actor);
    *deadline.mutable_extension_recorded_at() = ToProto(step.at);
    deadline.clear_warned();
    deadline.clear_missed();
  }
}

// The API allows this only for an incident that is one person's report.
void Redate(Step& step, absl::Time start, v1::Incident& incident) {
  for (v1::Alarm& alarm : *step.state.mutable_alarms()) {
    if (alarm.incident() != incident.id() || !IsManualReport(alarm)) continue;
    *alarm.mutable_raised_at() = ToProto(start);
    step.MarkChanged(alarm);
  }
  *incident.mutable_repair_bounds()->mutable_reported_at() = ToProto(start);
  MoveStart(step, start, incident);
  for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
    if (deadline.has_met_at() || FromProto(deadline.due_at()) <= step.at) continue;
    deadline.clear_warned();
    deadline.clear_missed();
  }
}

// A call whose entry was withdrawn or corrected no longer counts as an acknowledgment.
void DropWithdrawnCalls(Step& step, v1::Incident& incident) {
  std::set<std::string> roles;
  EraseIf(*incident.mutable_acknowledgments(), [&](const v1::Acknowledgment& given) {
    const auto is_its_call = [&](const v1::Work& entry) {
      return entry.duty() == duty::kNotify && entry.role() == given.role() &&
             entry.by() == given.by() && FromProto(entry.at()) == FromProto(given.at()) &&
             jurisdictions::Counts(entry);
    };
    if (given.via() != via::kHand || std::ranges::any_of(incident.work(), is_its_call))
      return false;
    roles.insert(given.role());
    return true;
  });
  for (const std::string& role : roles) RecountAcknowledgments(step.state, incident, role);
}

// For an entry that has just begun to count: a call acknowledges the outage, and a repair ends what
// people reported.
void ApplyWorkEntry(Step& step, v1::Incident& incident, const v1::Work& entry) {
  if (entry.duty() == duty::kNotify) {
    const v1::Work* first = &entry;
    while (first->corrects() != 0) first = &incident.work(static_cast<int>(first->corrects()) - 1);
    v1::Acknowledgment call = NewAcknowledgment(entry.by(), via::kHand, FromProto(entry.at()));
    call.set_role(entry.role());
    // The time of a call is from memory, so it acknowledges what had been issued when it was first
    // logged.
    *call.mutable_as_of() = first->recorded_at();
    AddAcknowledgment(step, incident, call);
  }
  if (entry.duty() != duty::kRepair) return;
  const absl::Time at = FromProto(entry.at());
  for (const v1::Alarm& alarm : CopyOfAlarms(step.state)) {
    if (IsManualReport(alarm) && alarm.incident() == incident.id() &&
        at >= FromProto(incident.repair_bounds().reported_at()))
      step.Clear(alarm, at);
  }
  CloseAfterRepair(step, incident.id(), entry.by());
}

}  // namespace

void AddDeliveryToIncidents(Step& step, const v1::DeliveryAttempt& attempt) {
  ForEachIncident(step.state, [&](v1::Incident& incident) {
    if (!Contains(attempt.incidents(), incident.id())) return;
    const std::string before = incident.SerializeAsString();
    jurisdictions::NoteDelivery(attempt, incident);
    jurisdictions::ReviewDuties(incident);
    if (incident.SerializeAsString() != before) step.effects.incidents.push_back(incident);
  });
}

v1::Incident& IncidentToUpdate(Step& step, const storage::IncidentUpdate& update) {
  v1::Incident* incident = nullptr;
  ForEachIncident(step.state, [&](v1::Incident& candidate) {
    if (candidate.id() == update.as_read().id()) incident = &candidate;
  });
  if (incident == nullptr) {
    incident = &(*step.state.add_ended_incidents() = update.as_read());
    jurisdictions::MigrateDuties(*incident);
  }
  jurisdictions::MergeFacts(update.as_read(), *incident);
  return *incident;
}

void ApplyIncidentUpdate(Step& step, const storage::IncidentUpdate& update) {
  v1::Incident& incident = IncidentToUpdate(step, update);
  // Only a restore could leave the rules with fewer entries than the API read.
  if (static_cast<int64_t>(update.work().corrects()) > incident.work_size()) return;
  if (update.has_acknowledgment()) {
    AddAcknowledgment(step, incident, update.acknowledgment());
    return;
  }
  const int count = incident.work_size();
  v1::Work* entry = nullptr;
  if (update.has_extension()) Extend(step, update.extension(), incident);
  if (update.has_work() && count < jurisdictions::kMaxWork)
    entry = &(*incident.add_work() = update.work());
  if (entry != nullptr && entry->duty() == jurisdictions::kStartEntry)
    Redate(step, FromProto(entry->at()), incident);
  if (const int number = static_cast<int>(update.work_confirmed()); number > 0 && number <= count) {
    entry = incident.mutable_work(number - 1);
    entry->set_confirmed_by(step.actor);
    *entry->mutable_confirmed_at() = ToProto(step.at);
  }
  jurisdictions::ReviewDuties(incident);
  DropWithdrawnCalls(step, incident);
  LogIncidentUpdate(step, incident);
  if (entry != nullptr && jurisdictions::Counts(*entry)) ApplyWorkEntry(step, incident, *entry);
}

void AcknowledgeAlarm(Step& step, const storage::Event& event) {
  for (v1::Alarm& alarm : *step.state.mutable_alarms()) {
    if (!Acknowledge(event, alarm)) continue;
    *step.Log().mutable_alarm_acknowledged() = alarm;
    step.MarkChanged(alarm);
    if (TakesCoverageDown(alarm) && step.state.has_incident()) {
      AddAcknowledgment(step, *step.state.mutable_incident(),
                        NewAcknowledgment(step.actor, via::kApi, step.at));
    }
    if (step.state.has_unknown_announced() &&
        coverage::HidesCoverage(step.state, alarm, step.context.jurisdiction))
      *step.state.mutable_unknown_announced()->mutable_acknowledged_at() = event.at();
  }
}

}  // namespace bdawatch::rules
