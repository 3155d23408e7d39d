#pragma once

#include <string>
#include <vector>

#include "services/alarms/rules/incidents/incidents.h"
#include "services/alarms/rules/step/step.h"

// Stage 4, notices: decides what to announce, and whether dispatch or only the shop gets it. The
// notifier service then picks the recipients, words each notice and delivers it.
namespace bdawatch::rules {

// Issues the notices for what the step changed. `outages` is the result of UpdateIncidents.
void IssueNotices(Step& step, const IncidentChanges& outages);

// Issues the reminders, escalations and repeats that are due.
void IssueTimedNotices(Step& step);

// When a notice is next due if no event comes first; InfiniteFuture() for never.
absl::Time NextTimedNotice(const storage::SiteState& state, const Context& context);

// alarm_notices.cc: OUTAGE, RESTORED, STATUS_UNKNOWN, ALARM and CLEARED notices.

// Dispatch is notified when coverage is lost, lost more widely, unknown or back. The shop gets
// those notices too, and one for every other alarm when it is raised and when it clears. Dispatch's
// latest notice is never more optimistic than the site's state.
void AnnounceAlarms(Step& step, const IncidentChanges& changes);

// The time through which a collector must have been up for a silent site to get STATUS_UNKNOWN.
// InfiniteFuture() if the site is not silent, or dispatch does not need to be notified.
absl::Time NextStatusUnknown(const storage::SiteState& state, const Context& context);

// planned_work.cc: PLANNED_WORK and PLANNED_WORK_ENDED notices, for windows and mutes.

// Announces a window when it begins if it is declared to take coverage down, or else as soon as it
// does; again if it takes down more than dispatch expects; and when it ends. Also logs a test's
// proofs, which belong between those notices in the log.
void AnnounceWindow(Step& step);

void AnnounceEndedMutes(Step& step);

// Call it after all other notices: it announces a running mute again after an all-clear.
void AnnounceMutes(Step& step);

// Issues PLANNED_WORK again for the open window, which must have been announced.
void RepeatWindow(Step& step);

storage::Notice& IssueMuteNotice(Step& step, const char* kind, const v1::Control& mute);

// escalation.cc: escalates an open outage until a person acknowledges it. It moves up the
// escalation chain while the latest OUTAGE is unacknowledged, or while a dispatch role is
// unreachable and nobody has acknowledged that. It also reminds everyone each `repeat_every`.

// Call it when `outage` has just announced new loss of coverage, which earlier acknowledgments do
// not cover.
void StartEscalation(Step& step, const storage::Notice& outage);

void TrackOutageDelivery(storage::SiteState& state, const v1::DeliveryAttempt& attempt);

// When EscalateOrRepeat next has a notice to issue; InfiniteFuture() for never.
absl::Time NextEscalationOrRepeat(const storage::SiteState& state, const Context& context);

void EscalateOrRepeat(Step& step);

// deadline_reminders.cc: reminders that an incident's duty is nearly due, or was missed. An
// evaluation is owed even if the fault has gone by itself.

// Notifies those who were told that a deadline was missed, once the facts show that it was met.
void RetractMissedDeadlines(Step& step);

// When IssueDeadlineReminders next has a notice to issue; InfiniteFuture() for never.
absl::Time NextDeadlineReminder(const storage::SiteState& state);

// Warns the shop, the contractor and the owner when a quarter of a duty's time is left, and adds
// the fire marshal once it is missed. A duty done late is missed, however late that is learned.
void IssueDeadlineReminders(Step& step);

// calendar_reminders.cc: reminders of tests, papers and licenses that fall due. Each goes out at
// nine in the morning, or as soon after as the server is up. None goes out in the first day, while
// a shop is still entering its papers.

// For a live site, to the shop and the owner.
absl::Time NextCalendarReminder(const storage::SiteState& state, const Context& context);
void IssueCalendarReminder(Step& step);

// For technicians' licenses, to the shop.
void UpdateLicense(storage::FleetState& fleet, storage::License license, absl::Time at);
void IssueLicenseReminders(storage::FleetState& fleet, absl::Time now, Effects& effects);

// memos.cc: the notices to and from contractors.

// Hands the incident to a company, and notifies that one and the last.
void AssignIncident(Step& step, const storage::IncidentUpdate& update);

// Does the same for each open incident that nobody assigned, if the site has a new company.
void FollowCompanyOfSite(Step& step);

// Logs it. A new one goes to the fire marshal and the shop, and a verdict to the contractor.
void NoteSubmission(Step& step, const v1::Submission& submission);

// resend.cc: resends the notices that still hold to a recipient that is added or corrected.

// The recipients who may have missed a notice for a reason that `change` has just removed. Call it
// before the change is applied to `fleet`.
std::vector<std::string> RecipientsToResendTo(const storage::FleetState& fleet,
                                              const v1::Change& change);

// Whether dispatch was notified of an outage, unknown status or planned work that is not over.
bool HasOpenNotice(const storage::SiteState& state);

// Issues those notices again, for that recipient alone. An OUTAGE or STATUS_UNKNOWN keeps its id,
// so that a recipient who did get it recognizes the repeat.
void Resend(Step& step, const std::string& recipient);

}  // namespace bdawatch::rules
