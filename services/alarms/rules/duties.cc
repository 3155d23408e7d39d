#include "services/alarms/rules/duties.h"

#include <fmt/core.h>

#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/alarms/rules/closing.h"
#include "services/alarms/rules/notices.h"
#include "services/alarms/rules/pursuit.h"
#include "services/jurisdictions/deadlines.h"

namespace bdawatch::rules {
namespace {

constexpr int kMaxAcknowledgments = 50;
// Past this many, the oldest is reminded of no more.
constexpr int kMaxEndedIncidents = 200;
// A new incident's own notices are on their way, and a record that was just made may be followed by
// another that the api read before it.
constexpr absl::Duration kSettling = absl::Minutes(1);

// `state` may be const.
void ForEachIncident(auto& state, const auto& visit) {
  if constexpr (std::is_const_v<std::remove_reference_t<decltype(state)>>) {
    if (state.has_incident()) visit(state.incident());
    if (state.has_deficiency()) visit(state.deficiency());
    std::ranges::for_each(state.ended_incidents(), visit);
  } else {
    if (state.has_incident()) visit(*state.mutable_incident());
    if (state.has_deficiency()) visit(*state.mutable_deficiency());
    std::ranges::for_each(*state.mutable_ended_incidents(), visit);
  }
}

void Record(Step& step, const v1::Incident& incident) {
  *step.Log().mutable_incident_updated() = incident;
  step.effects.incidents.push_back(incident);
}

// Returns whether that changed anything.
bool Meet(v1::Incident& incident, const std::string& duty, const std::string& role, absl::Time at) {
  bool changed = false;
  for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
    const bool before_its_fault =
        !deadline.signal().empty() && at < FromProto(deadline.starts_at());
    if (deadline.duty() != duty || deadline.has_met_at() || before_its_fault) continue;
    const int untold = deadline.roles_untold_size();
    EraseIf(*deadline.mutable_roles_untold(),
            [&](const std::string& owed) { return owed == role; });
    if (deadline.roles_untold().empty()) *deadline.mutable_met_at() = ToProto(at);
    changed |= deadline.has_met_at() || deadline.roles_untold_size() < untold;
  }
  return changed;
}

bool HasStandingAlarm(const v1::SiteState& state, const v1::Incident& incident) {
  return std::ranges::any_of(state.alarms(), [&](const v1::Alarm& alarm) {
    return std::ranges::count(incident.alarms(), alarm.id()) > 0;
  });
}

absl::Time ReminderFor(const v1::Incident& incident, const v1::Deadline& deadline) {
  const absl::Time due = FromProto(deadline.due_at());
  if (jurisdictions::AreDutiesWaived(incident) || deadline.missed() ||
      (deadline.has_met_at() && FromProto(deadline.met_at()) <= due))
    return absl::InfiniteFuture();
  if (deadline.warned() || deadline.has_met_at()) return due;
  const absl::Time warn = due - (due - FromProto(deadline.starts_at())) / 4;
  return std::min(due, std::max(warn, FromProto(incident.recorded_at()) + kSettling));
}

absl::Time ReminderFor(const v1::Incident& incident) {
  absl::Time next = absl::InfiniteFuture();
  for (const v1::Deadline& deadline : incident.deadlines())
    next = std::min(next, ReminderFor(incident, deadline));
  return next;
}

void Remind(Step& step, v1::Incident& incident) {
  std::vector<v1::Deadline> told;
  std::string occasion;
  for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
    if (ReminderFor(incident, deadline) > step.at) continue;
    deadline.set_warned(true);
    deadline.set_missed(FromProto(deadline.due_at()) <= step.at);
    occasion +=
        fmt::format("{} {} {};", deadline.duty(), deadline.due_at().seconds(), deadline.missed());
    told.push_back(deadline);
  }
  if (told.empty()) return;
  Record(step, incident);
  v1::Notice& notice = Issue(step, notice_kind::kReminder, Audience::kShop,
                             {.incidents = {incident}, .occasion = occasion});
  notice.mutable_deadlines()->Add(told.begin(), told.end());
  notice.add_also_for(role::kOwner);
  if (std::ranges::any_of(told, &v1::Deadline::missed)) notice.add_also_for(role::kFireMarshal);
}

void Extend(v1::Incident& incident, const v1::ExtendDeadlineRequest& extension) {
  for (v1::Deadline& deadline : *incident.mutable_deadlines()) {
    if (!deadline.extendable()) continue;
    *deadline.mutable_due_at() = extension.until();
    deadline.set_extended_by(extension.approved_by());
    deadline.clear_warned();
    deadline.clear_missed();
  }
}

v1::Acknowledgment NewAcknowledgment(const std::string& by, const char* how, absl::Time at) {
  v1::Acknowledgment acknowledgment;
  acknowledgment.set_by(by);
  acknowledgment.set_via(how);
  *acknowledgment.mutable_at() = *acknowledgment.mutable_as_of() = ToProto(at);
  return acknowledgment;
}

void TakeAcknowledgment(Step& step, v1::Incident& incident, v1::Acknowledgment given) {
  const auto same = [&](const v1::Acknowledgment& old) {
    return old.recipient() == given.recipient() && old.channel() == given.channel() &&
           old.role() == given.role() && FromProto(old.as_of()) == FromProto(given.as_of());
  };
  if (std::ranges::any_of(incident.acknowledgments(), same)) return;
  given.set_incident(incident.id());
  if (incident.acknowledgments_size() < kMaxAcknowledgments)
    *incident.add_acknowledgments() = given;
  if (!given.role().empty() && !given.only_counted())
    Meet(incident, duty::kNotify, given.role(), FromProto(given.at()));
  NoteAnswer(step.state, given);
  *step.Log().mutable_incident_acknowledged() = std::move(given);
  step.effects.incidents.push_back(incident);
}

}  // namespace

void NoteDelivery(Step& step, const v1::DeliveryAttempt& attempt) {
  if (attempt.kind() != notice_kind::kOutage || attempt.outcome() != outcome::kDelivered ||
      attempt.only_counted())
    return;
  ForEachIncident(step.state, [&](v1::Incident& incident) {
    if (std::ranges::count(attempt.incidents(), incident.id()) > 0 &&
        Meet(incident, duty::kNotify, attempt.role(), FromProto(attempt.at())))
      step.effects.incidents.push_back(incident);
  });
}

void RecordWork(Step& step, const v1::IncidentUpdate& update) {
  v1::Incident* incident = nullptr;
  ForEachIncident(step.state, [&](v1::Incident& candidate) {
    if (candidate.id() == update.as_read().id()) incident = &candidate;
  });
  if (incident == nullptr) incident = &(*step.state.add_ended_incidents() = update.as_read());
  if (update.has_acknowledgment()) {
    TakeAcknowledgment(step, *incident, update.acknowledgment());
    return;
  }
  if (update.has_extension()) Extend(*incident, update.extension());
  const v1::Work& work = update.work();
  if (update.has_work() && incident->work_size() < jurisdictions::kMaxWork)
    *incident->add_work() = work;
  // Repair is met by the incident's end.
  if (work.duty() != duty::kRepair) Meet(*incident, work.duty(), work.role(), FromProto(work.at()));
  Record(step, *incident);
  if (work.duty() == duty::kNotify) {
    v1::Acknowledgment call = NewAcknowledgment(work.by(), via::kHand, FromProto(work.at()));
    call.set_role(work.role());
    // The time of a call is from memory. Whoever logs it knows how things stand now.
    *call.mutable_as_of() = ToProto(step.at);
    TakeAcknowledgment(step, *incident, call);
  }
  if (work.duty() != duty::kRepair) return;
  for (const v1::Alarm& alarm :
       std::vector(step.state.alarms().begin(), step.state.alarms().end())) {
    if (IsReported(alarm) && alarm.incident() == incident->id())
      step.Clear(alarm, FromProto(work.at()));
  }
  CloseAfterRepair(step, update.as_read().id(), work.by());
}

void AcknowledgeOutage(Step& step) {
  if (step.state.has_incident())
    TakeAcknowledgment(step, *step.state.mutable_incident(),
                       NewAcknowledgment(step.actor, via::kApi, step.at));
}

void MeetShelvedRepairs(Step& step) {
  for (const v1::Alarm& alarm : step.cleared) {
    for (v1::Incident& incident : *step.state.mutable_ended_incidents()) {
      if (incident.closed_because() == jurisdictions::kShelved &&
          std::ranges::count(incident.alarms(), alarm.id()) > 0 &&
          !HasStandingAlarm(step.state, incident) &&
          Meet(incident, duty::kRepair, "", FromProto(alarm.cleared_at())))
        Record(step, incident);
    }
  }
}

absl::Time NextReminder(const v1::SiteState& state) {
  absl::Time next = absl::InfiniteFuture();
  if (state.site().state() == site_state::kRetired) return next;
  ForEachIncident(
      state, [&](const v1::Incident& incident) { next = std::min(next, ReminderFor(incident)); });
  return next;
}

void RemindOfDuties(Step& step) {
  if (NextReminder(step.state) > step.at) return;
  ForEachIncident(step.state, [&](v1::Incident& incident) { Remind(step, incident); });
}

void ForgetSettledIncidents(Step& step) {
  // A backlog that is still to come may continue one.
  const absl::Time known_until = std::min(step.at, FromProto(step.state.agent_log().seen_until()));
  auto& ended = *step.state.mutable_ended_incidents();
  EraseIf(ended, [&](const v1::Incident& incident) {
    absl::Time touched = FromProto(incident.recorded_at());
    if (!incident.work().empty()) touched = FromProto(incident.work().rbegin()->recorded_at());
    if (!incident.acknowledgments().empty())
      touched = std::max(touched, FromProto(incident.acknowledgments().rbegin()->at()));
    return ReminderFor(incident) == absl::InfiniteFuture() && step.at > touched + kSettling &&
           !HasStandingAlarm(step.state, incident) &&
           known_until >
               FromProto(incident.ended_at()) + FromProto(step.settings().reopen_within());
  });
  if (ended.size() > kMaxEndedIncidents)
    ended.erase(ended.begin(), ended.end() - kMaxEndedIncidents);
}

}  // namespace bdawatch::rules
