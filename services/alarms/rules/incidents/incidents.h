#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "services/alarms/rules/step/step.h"

// Stage 3, incidents: decides which alarms are held, groups the rest into outages and deficiencies,
// and keeps their legal deadlines.
namespace bdawatch::rules {

// What a step did to a site's outages, or to its deficiencies.
struct IncidentChanges {
  // The open incident, if it began or changed in this step.
  std::optional<v1::Incident> updated;
  bool opened = false;
  std::optional<v1::Incident> ended;
  // Incidents that began and ended before the server learned of them.
  std::vector<v1::Incident> late;
  // Incidents that had already ended, and whose true start a backlog has now shown.
  std::vector<v1::Incident> backdated;
};

// Runs the stage, logs the step's alarms and incidents, and returns the changes to outages. Call it
// once, after all alarms are raised and cleared. An incident stays open while a live site has an
// alarm of its kind that is not held. A fault that returns within `reopen_within` continues it.
IncidentChanges UpdateIncidents(Step& step);

// Sets the incident's start, and moves its deadlines. Work done and reminders sent are kept.
void MoveStart(const Step& step, absl::Time start, v1::Incident& incident);

// Logs and archives an incident that the step's actor changed.
void LogIncidentUpdate(Step& step, const v1::Incident& incident);

// Visits the open incidents, and the ended ones still in the state.
void ForEachIncident(storage::SiteState& state, const auto& visit) {
  if (state.has_incident()) visit(*state.mutable_incident());
  if (state.has_deficiency()) visit(*state.mutable_deficiency());
  std::ranges::for_each(*state.mutable_ended_incidents(), visit);
}

// holds.cc: a hold defers an alarm's notices and legal clock, for planned work, a shelf, or a fault
// at the donor site. An alarm that outlasts its hold is announced then.

// Updates each alarm's hold, and lists in the step which were newly held or released.
void UpdateHolds(Step& step);

// Shelves the alarm's subject, or unshelves it if `shelf.until` has passed.
void Shelve(Step& step, v1::Shelf shelf);

// InfiniteFuture() if nothing is shelved.
absl::Time NextShelfEnd(const storage::SiteState& state);
void ExpireShelves(Step& step);

// windows.cc: maintenance and test windows.

// If a window is open already, this only moves its end.
void StartWindow(Step& step, const v1::Window& window);

// Does nothing if no window is open.
void EndWindow(Step& step);

// InfiniteFuture() if no window is open.
absl::Time WindowEnd(const storage::SiteState& state);

// If `test` is a test window and `alarm` was just raised in it, records that the signal works.
void RecordProof(Step& step, const v1::Alarm& alarm, v1::Window& test);

// entries.cc: what deliveries and people add to an incident.

// An OUTAGE that reached a required role counts as notifying that role.
void AddDeliveryToIncidents(Step& step, const v1::DeliveryAttempt& attempt);

// The update's incident in the site's state. One that had been dropped from it is put back.
v1::Incident& IncidentToUpdate(Step& step, const storage::IncidentUpdate& update);

// Adds an acknowledgment, an extension, or an entry of work, its correction or its confirmation. An
// acknowledgment by a required role counts as notifying it, and a logged call counts as an
// acknowledgment for as long as its entry counts.
void ApplyIncidentUpdate(Step& step, const storage::IncidentUpdate& update);

// Acknowledges an alarm, and with it the outage or the STATUS_UNKNOWN that it caused.
void AcknowledgeAlarm(Step& step, const storage::Event& event);

// deadlines.cc: what is still owed on an incident, open or ended.

// When the next reminder of that deadline, or of any, is due; InfiniteFuture() for never.
absl::Time NextReminderAt(const v1::Incident& incident, const v1::Deadline& deadline);
absl::Time NextReminderAt(const v1::Incident& incident);

// Meets the repair deadline of an incident that shelving closed, once its faults have cleared.
void MeetShelvedRepairs(Step& step);

// Drops from the state the ended incidents that need no reminder and cannot be continued.
void DropSettledIncidents(Step& step);

}  // namespace bdawatch::rules
