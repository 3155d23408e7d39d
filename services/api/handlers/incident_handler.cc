#include <algorithm>
#include <string>

#include "bdawatch/storage/event.pb.h"
#include "bdawatch/v1/incident.pb.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/config/problems.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/jurisdictions/duty_facts.h"
#include "lib/domain/jurisdictions/load.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/archive.h"
#include "lib/platform/store/chained_log.h"
#include "lib/platform/store/events.h"
#include "services/api/draft_answer.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/paging.h"
#include "services/api/submit_event.h"
#include "services/api/validation/directory_check.h"
#include "services/api/validation/request_fields.h"
#include "services/api/validation/work_entries.h"

namespace bdawatch::api {
namespace {

// Adds the deliveries from the log, which include those made after the rules dropped the incident
// from the site's state.
absl::StatusOr<v1::Incident> FindWithLoggedFacts(store::Store& store, const std::string& id) {
  ASSIGN_OR_RETURN(v1::Incident incident, FindIncident(store, id));
  jurisdictions::MigrateDuties(incident);
  if (std::ranges::count(incident.deadlines(), duty::kNotify, &v1::Deadline::duty) == 0)
    return incident;
  ASSIGN_OR_RETURN(const auto log, store::ReadWholeLog(store, incident.site()));
  for (const v1::LogEntry& entry : log) jurisdictions::NoteLoggedFacts(entry, incident);
  return incident;
}

absl::Status CheckFilters(const v1::ListIncidentsRequest& request,
                          const store::FleetConfig& config) {
  Problems problems;
  if (!request.kind().empty()) {
    problems.RequireOneOf("kind", request.kind(), "kind",
                          std::vector<std::string>{"outage", "deficiency"});
  }
  if (!request.jurisdiction().empty()) {
    problems.Check("jurisdiction",
                   jurisdictions::Find(config.jurisdictions, request.jurisdiction()).status());
  }
  if (request.has_until() && FromProto(request.until()) < FromProto(request.since()))
    problems.Add("until", "is before `since`");
  return problems.ToStatus();
}

bool IsOwed(const v1::Incident& incident) {
  return !jurisdictions::AreDutiesWaived(incident) &&
         !std::ranges::all_of(incident.deadlines(), &v1::Deadline::has_met_at);
}

bool PassesFilters(const v1::ListIncidentsRequest& request, const v1::Incident& incident) {
  return (!request.owed() || IsOwed(incident)) &&
         (!request.missed() || std::ranges::any_of(incident.deadlines(), &v1::Deadline::missed)) &&
         (request.jurisdiction().empty() || request.jurisdiction() == incident.jurisdiction()) &&
         (request.company().empty() || request.company() == incident.company()) &&
         (request.kind().empty() || (request.kind() == "deficiency") == incident.deficiency()) &&
         (!request.has_until() || FromProto(incident.started_at()) <= FromProto(request.until())) &&
         (!incident.has_ended_at() || FromProto(incident.ended_at()) >= FromProto(request.since()));
}

// Serves IncidentService, which incident.proto documents. Thread-safe.
class IncidentHandler {
 public:
  explicit IncidentHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::ListIncidentsResponse> ListIncidents(const v1::ListIncidentsRequest& request,
                                                          const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, ConfigWithSite(backend_, request.site()));
    RETURN_IF_ERROR(CheckFilters(request, *config));
    RETURN_IF_ERROR(CheckAgencyAndCompany("", request.company(), *config, caller.user));
    store::ArchiveQuery query = ArchiveQueryOf(request);
    query.all = query.all || request.owed() || request.missed() || request.has_since() ||
                request.has_until();
    ASSIGN_OR_RETURN(const auto page,
                     ListVisible(backend_.store, store::kIncidents, query, *config, caller.user));
    v1::ListIncidentsResponse response;
    response.set_next_page_token(page.next_page_token);
    for (const v1::Incident& incident : page.records) {
      if (PassesFilters(request, incident)) *response.add_incidents() = incident;
    }
    return response;
  }

  absl::StatusOr<v1::GetIncidentResponse> GetIncident(const v1::GetIncidentRequest& request,
                                                      const Caller& /*caller*/) const {
    v1::GetIncidentResponse response;
    ASSIGN_OR_RETURN(*response.mutable_incident(), FindIncident(backend_.store, request.id()));
    ASSIGN_OR_RETURN(const bool escalating, IsEscalating(backend_.store, response.incident()));
    response.set_escalating(escalating);
    return response;
  }

  absl::StatusOr<v1::OpenIncidentResponse> OpenIncident(const v1::OpenIncidentRequest& request,
                                                        const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    Problems problems;
    RequireText("reported_by", request.reported_by(), problems);
    RequireText("note", request.note(), problems);
    if (request.has_since())
      RequireTimeBetween("since", request.since(), now - kOldestReport, now, problems);
    RETURN_IF_ERROR(problems.ToStatus());
    // An earlier start would move the deadlines of an outage that the report joins.
    if (caller.user.role() == user_role::kContractor && request.has_since())
      return PermissionDenied(
          "a contractor's report dates from now; say in the note when it began");
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const storage::SiteState state,
                     FindState(backend_.store, *config, request.site()));
    const v1::Site& site = state.site();
    if (site.state() != site_state::kLive)
      return FailedPrecondition("{} is not live, so no clock runs for it", site.id());
    if (!request.device().empty())
      RETURN_IF_ERROR(store::FindDevice(site, request.device()).status());
    if (request.deficiency() &&
        !config->JurisdictionOf(site).IsDeficiency(signals::kReportedDeficiency))
      return FailedPrecondition("{} has no clock for a deficiency", site.jurisdiction());
    const char* signal =
        request.deficiency() ? signals::kReportedDeficiency : signals::kReportedOutage;
    for (const v1::Alarm& alarm : state.alarms()) {
      if (alarm.signal() == signal && alarm.device() == request.device())
        return FailedPrecondition("that is already reported, in incident {}", alarm.incident());
    }

    storage::Event event = store::NewEvent(site.id(), now, caller.user.name());
    event.mutable_reported_by_hand()->set_alarm(RandomId());
    *event.mutable_reported_by_hand()->mutable_request() = request;
    v1::Incident draft;
    draft.set_id(event.reported_by_hand().alarm());
    DraftAnswer(draft);
    RETURN_IF_ERROR(SubmitEvent(backend_.store, event));
    ASSIGN_OR_RETURN(const v1::Alarm raised,
                     FindAlarm(backend_.store, event.reported_by_hand().alarm()));
    v1::OpenIncidentResponse response;
    ASSIGN_OR_RETURN(*response.mutable_incident(), FindIncident(backend_.store, raised.incident()));
    return response;
  }

  absl::StatusOr<v1::RecordWorkResponse> RecordWork(const v1::RecordWorkRequest& request,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const v1::Incident incident,
                     FindWithLoggedFacts(backend_.store, request.incident()));
    storage::IncidentUpdate update;
    ASSIGN_OR_RETURN(*update.mutable_work(),
                     NewWorkEntry(request.work(), incident, caller.user, backend_.clock.Now()));
    RETURN_IF_ERROR(CheckRoomForWork(incident, caller.user));
    return Update<v1::RecordWorkResponse>(incident, update, caller.user.name());
  }

  absl::StatusOr<v1::ConfirmWorkResponse> ConfirmWork(const v1::ConfirmWorkRequest& request,
                                                      const Caller& caller) const {
    ASSIGN_OR_RETURN(const v1::Incident incident,
                     FindWithLoggedFacts(backend_.store, request.incident()));
    ASSIGN_OR_RETURN(const v1::Work entry, FindWorkEntry(incident, request.entry()));
    if (!entry.awaits_inspector())
      return FailedPrecondition("entry {} awaits no confirmation", request.entry());
    if (entry.recorded_by() == caller.user.name())
      return PermissionDenied("entry {} is {}'s own; another must confirm it", request.entry(),
                              caller.user.name());
    if (entry.withdraws()) RETURN_IF_ERROR(CheckCanWithdraw(incident, entry.corrects()));
    storage::IncidentUpdate update;
    update.set_work_confirmed(request.entry());
    return Update<v1::ConfirmWorkResponse>(incident, update, caller.user.name());
  }

  absl::StatusOr<v1::AcknowledgeIncidentResponse> AcknowledgeIncident(
      const v1::AcknowledgeIncidentRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const v1::Incident incident, FindIncident(backend_.store, request.id()));
    storage::IncidentUpdate update;
    v1::Acknowledgment& acknowledgment = *update.mutable_acknowledgment();
    acknowledgment.set_by(caller.user.name());
    acknowledgment.set_via(via::kApi);
    *acknowledgment.mutable_at() = *acknowledgment.mutable_as_of() = ToProto(backend_.clock.Now());
    return Update<v1::AcknowledgeIncidentResponse>(incident, update, caller.user.name());
  }

  absl::StatusOr<v1::ExtendDeadlineResponse> ExtendDeadline(
      const v1::ExtendDeadlineRequest& request, const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    ASSIGN_OR_RETURN(const v1::Incident incident, FindIncident(backend_.store, request.incident()));
    const auto deadline = std::ranges::find_if(incident.deadlines(), &v1::Deadline::extendable);
    if (deadline == incident.deadlines().end())
      return FailedPrecondition("{} allows no extension", incident.jurisdiction());
    if (incident.has_ended_at() && (!incident.duties_stand() || deadline->has_met_at()))
      return FailedPrecondition("incident {} has ended", incident.id());
    Problems problems;
    RequireText("approved_by", request.approved_by(), problems);
    const absl::Time due = FromProto(deadline->due_at());
    RequireTimeBetween("until", request.until(), due,
                       std::max(due, now) + absl::Hours(3 * 366 * 24), problems);
    RETURN_IF_ERROR(problems.ToStatus());
    storage::IncidentUpdate update;
    *update.mutable_extension() = request;
    return Update<v1::ExtendDeadlineResponse>(incident, update, caller.user.name());
  }

  absl::StatusOr<v1::AssignIncidentResponse> AssignIncident(
      const v1::AssignIncidentRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const v1::Incident incident, FindIncident(backend_.store, request.incident()));
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const v1::Site site, store::FindSite(*config, incident.site()));
    if (request.company().empty()) return InvalidArgument("company: missing");
    RETURN_IF_ERROR(CheckAgencyAndCompany("", request.company(), *config, caller.user));
    Problems problems;
    CheckCompanyOf("company", request.company(), site.agency(), *config, problems);
    if (!request.note().empty()) RequireText("note", request.note(), problems);
    RETURN_IF_ERROR(problems.ToStatus());
    if (incident.has_ended_at() && !IsOwed(incident))
      return FailedPrecondition("incident {} has ended, and nothing is owed on it", incident.id());
    if (!messaging::CanNotifyCompany(*config, request.company(), site)) {
      return FailedPrecondition(
          "{} could not be notified; give it a contact with an email address, or a recipient",
          request.company());
    }
    storage::IncidentUpdate update;
    update.mutable_assignment()->set_company(request.company());
    update.mutable_assignment()->set_note(OneLine(request.note()));
    return Update<v1::AssignIncidentResponse>(incident, update, caller.user.name());
  }

 private:
  // Submits the update, and replies with the incident as it is once the rules have applied it.
  template <typename Response>
  absl::StatusOr<Response> Update(const v1::Incident& incident, storage::IncidentUpdate update,
                                  const std::string& user) const {
    *update.mutable_as_read() = incident;
    storage::Event event = store::NewEvent(incident.site(), backend_.clock.Now(), user);
    if (update.has_work()) *event.mutable_at() = update.work().recorded_at();
    *event.mutable_incident_updated() = std::move(update);
    DraftAnswer(incident);
    RETURN_IF_ERROR(SubmitEvent(backend_.store, event));
    Response response;
    ASSIGN_OR_RETURN(*response.mutable_incident(), FindIncident(backend_.store, incident.id()));
    return response;
  }

  const Backend backend_;
};

}  // namespace

void BindIncidentHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<IncidentHandler>(context.backend),
                  &IncidentHandler::ListIncidents, &IncidentHandler::GetIncident,
                  &IncidentHandler::OpenIncident, &IncidentHandler::RecordWork,
                  &IncidentHandler::ConfirmWork, &IncidentHandler::AcknowledgeIncident,
                  &IncidentHandler::ExtendDeadline, &IncidentHandler::AssignIncident);
}

}  // namespace bdawatch::api
