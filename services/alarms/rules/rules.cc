#include "services/alarms/rules/rules.h"

#include <algorithm>
#include <utility>

#include "lib/base/times.h"
#include "lib/domain/jurisdictions/duty_facts.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/control/control.h"
#include "services/alarms/rules/detect/closing.h"
#include "services/alarms/rules/detect/detect.h"
#include "services/alarms/rules/history/history.h"
#include "services/alarms/rules/incidents/incidents.h"
#include "services/alarms/rules/ingest/ingest.h"
#include "services/alarms/rules/notices/notices.h"
#include "services/alarms/rules/step/collector_uptime.h"

namespace bdawatch::rules {
namespace {

void ExpireWindowsShelvesAndRequests(Step& step) {
  if (WindowEnd(step.state) <= step.at) EndWindow(step);
  ExpireShelves(step);
  ExpireRequests(step);
}

void HandleReport(Step& step, const storage::SiteReport& site_report) {
  if (step.state.site().state() == site_state::kRetired) return;
  HistoryCheckpoint before = CheckpointHistory(step, site_report);
  IngestReport(step, site_report);
  AddReportToHistory(step, site_report, std::move(before));
}

// Passes the event to the stage at which it enters. Nearly all events are reports.
void HandleEvent(Step& step, const storage::Event& event) {
  switch (event.kind_case()) {
    case storage::Event::kReport:
      HandleReport(step, event.report());
      break;
    case storage::Event::kSiteConfigured:
      AddEditToHistory(step, event.site_configured());
      IngestSiteConfig(step, event.site_configured());
      if (event.site_configured().state() == site_state::kRetired) EndWindow(step);
      FollowCompanyOfSite(step);
      break;

    case storage::Event::kAlarmAcknowledged:
      AcknowledgeAlarm(step, event);
      break;
    case storage::Event::kAlarmClosed:
      CloseManually(step, event.alarm_closed());
      break;
    case storage::Event::kRegistryChanged:
      if (event.registry_changed().kind() == "recipient")
        Resend(step, event.registry_changed().id());
      if (event.registry_changed().kind() == "hunt")
        OnHuntEnded(step, event.registry_changed().id());
      break;
    case storage::Event::kDeliveryAttempted:
      *step.Log().mutable_delivery_attempted() = event.delivery_attempted();
      AddDeliveryToIncidents(step, event.delivery_attempted());
      TrackOutageDelivery(step.state, event.delivery_attempted());
      TrackMuteDelivery(step.state, event.delivery_attempted());
      break;
    case storage::Event::kControlRequested:
      StartControl(step, event.control_requested());
      break;
    case storage::Event::kControlWithdrawn:
      WithdrawControl(step, event.control_withdrawn());
      break;
    case storage::Event::kSiteHeld:
      HoldSite(step, event.site_held());
      break;
    case storage::Event::kSiteReleased:
      ReleaseSite(step, event.site_released());
      break;
    case storage::Event::kCallRefused:
      *step.Log().mutable_call_refused() = event.call_refused();
      break;
    case storage::Event::kWindowStarted:
      StartWindow(step, event.window_started());
      break;
    case storage::Event::kWindowEnded:
      if (step.state.window().id() == event.window_ended()) EndWindow(step);
      break;
    case storage::Event::kShelved:
      Shelve(step, event.shelved());
      break;
    case storage::Event::kReportedByHand:
      IngestManualReport(step, event.reported_by_hand());
      break;
    case storage::Event::kIncidentUpdated:
      (event.incident_updated().has_assignment() ? AssignIncident : ApplyIncidentUpdate)(
          step, event.incident_updated());
      break;
    case storage::Event::kTestSigned:
      IngestSignedTest(step, event.test_signed());
      break;
    case storage::Event::kSubmission:
      NoteSubmission(step, event.submission());
      break;
    case storage::Event::kAttachmentAdded:
      *step.Log().mutable_attachment_added() = event.attachment_added();
      break;
    case storage::Event::kAttachmentRemoved:
      *step.Log().mutable_attachment_removed() = event.attachment_removed();
      break;
    default:  // The rest are the fleet's.
      break;
  }
}

}  // namespace

Effects Apply(storage::SiteState& state, const storage::Event& event, const Context& context) {
  Step step(state, context, FromProto(event.at()), event.actor());
  ForEachIncident(state, jurisdictions::MigrateDuties);
  ExpireWindowsShelvesAndRequests(step);

  HandleEvent(step, event);  // Ingest, which runs detect on each observation.
  const IncidentChanges outages = UpdateIncidents(step);
  IssueNotices(step, outages);

  UpdateSighting(step);
  DropSettledIncidents(step);
  return std::move(step.effects);
}

Effects Wake(storage::SiteState& state, const Context& context) {
  Step step(state, context, context.now, "");
  ExpireWindowsShelvesAndRequests(step);

  DetectTimeouts(step);
  ExpireMutes(step);
  const IncidentChanges outages = UpdateIncidents(step);
  IssueNotices(step, outages);
  IssueTimedNotices(step);

  UpdateSighting(step);
  return std::move(step.effects);
}

absl::Time NextWake(const storage::SiteState& state, const Context& context) {
  const absl::Time due =
      std::min({WindowEnd(state), NextShelfEnd(state), NextRequestExpiry(state),
                NextDetectionTimeout(state, context), NextMuteDeadline(state, context),
                NextTimedNotice(state, context)});
  if (due > context.now) return due;
  // Overdue: wait until a collector confirms that it was up at the deadline. With no collector,
  // every site is waiting, so check less often.
  const bool no_collector = context.now - CollectorUpUntil(context) > kCollectorGone;
  return context.now + (no_collector ? absl::Seconds(5) : absl::Milliseconds(250));
}

}  // namespace bdawatch::rules
