#pragma once

#include "services/alarms/rules/step.h"

// What is owed for each incident: marks it done, and says so when it is near or missed. An
// evaluation is owed even if the fault has gone by itself.
namespace bdawatch::rules {

// An OUTAGE that reached a required role is that role's notification.
void NoteDelivery(Step& step, const v1::DeliveryAttempt& attempt);

// An acknowledgment by a required role is that role's notification too, and a notification by hand
// is an acknowledgment.
void RecordWork(Step& step, const v1::IncidentUpdate& update);

// The step's actor knows of the open outage, if there is one.
void AcknowledgeOutage(Step& step);

// For incidents that a shelf closed, once their faults have gone.
void MeetShelvedRepairs(Step& step);

// When RemindOfDuties next has something to say; InfiniteFuture() for never.
absl::Time NextReminder(const v1::SiteState& state);

// Warns the shop, the contractor and the owner when a quarter of a duty's time is left, and tells
// the fire marshal too once it is missed. One that was done late is missed, however late that is
// learned.
void RemindOfDuties(Step& step);

// Drops the ended incidents from which nothing more can come.
void ForgetSettledIncidents(Step& step);

}  // namespace bdawatch::rules
