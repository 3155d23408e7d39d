#include "services/api/queries/find_records.h"

#include "lib/base/text.h"
#include "lib/domain/coverage/answers.h"
#include "lib/model/vocabulary.h"
#include "services/api/auth/access.h"

namespace bdawatch::api {

absl::StatusOr<v1::Alarm> FindAlarm(store::Store& store, const std::string& id) {
  ASSIGN_OR_RETURN(const auto alarm, store.Get(store::kAlarms.table, id));
  if (!alarm) return NotFound("there is no alarm {}; see `bdawatch alarms list`", Quote(id));
  return *alarm;
}

absl::StatusOr<v1::Incident> FindIncident(store::Store& store, const std::string& id) {
  ASSIGN_OR_RETURN(const auto incident, store.Get(store::kIncidents.table, id));
  if (!incident)
    return NotFound("there is no incident {}; see `bdawatch incidents list --all`", Quote(id));
  return *incident;
}

absl::StatusOr<v1::Attachment> FindAttachment(store::Store& store, const std::string& id) {
  ASSIGN_OR_RETURN(const auto attachment, store.Get(store::kAttachments, id));
  if (!attachment)
    return NotFound("there is no attachment {}; see `bdawatch attachments list SITE`", Quote(id));
  return *attachment;
}

absl::StatusOr<v1::Submission> FindSubmission(store::Store& store, const std::string& id) {
  ASSIGN_OR_RETURN(const auto submission, store.Get(store::kSubmissions, id));
  if (!submission)
    return NotFound("there is no submission {}; see `bdawatch submissions list --all`", Quote(id));
  return *submission;
}

absl::Status CheckAgencyAndCompany(const std::string& agency, const std::string& company,
                                   const store::FleetConfig& config, const v1::User& user) {
  if (!agency.empty() && !(config.agencies.contains(agency) && MayUse(user, agency)))
    return InvalidArgument("agency: there is no {}; see `bdawatch agencies list`", Quote(agency));
  if (!company.empty() &&
      !(config.companies.contains(company) && MayUse(user, config.companies.at(company).agency())))
    return InvalidArgument("company: there is no {}; see `bdawatch companies list`",
                           Quote(company));
  return absl::OkStatus();
}

absl::StatusOr<storage::SiteState> FindState(store::Store& store, const store::FleetConfig& config,
                                             const std::string& site) {
  ASSIGN_OR_RETURN(v1::Site configured, store::FindSite(config, site));
  ASSIGN_OR_RETURN(const auto stored, store.Get(store::kSiteStates, site));
  storage::SiteState state = stored.value_or(storage::SiteState());
  *state.mutable_site() = std::move(configured);
  return state;
}

absl::StatusOr<storage::SiteState> FindState(const Backend& backend, const std::string& site) {
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  return FindState(backend.store, *config, site);
}

absl::StatusOr<storage::SiteState> FindUnretiredState(const Backend& backend,
                                                      const std::string& site) {
  ASSIGN_OR_RETURN(storage::SiteState state, FindState(backend, site));
  if (state.site().state() == site_state::kRetired)
    return FailedPrecondition("{} is retired", site);
  return state;
}

absl::StatusOr<std::map<std::string, storage::SiteState>> ReadStates(
    store::Store& store, const store::FleetConfig& config, const std::vector<std::string>& ids) {
  store::Unreadable unreadable;  // Such a site shows as unknown, until the rules store it again.
  ASSIGN_OR_RETURN(auto states, store.GetMany(store::kSiteStates, ids, &unreadable));
  for (const std::string& id : ids) *states[id].mutable_site() = config.sites.at(id);
  return states;
}

absl::StatusOr<std::shared_ptr<const store::FleetConfig>> ConfigWithSite(const Backend& backend,
                                                                         const std::string& site) {
  ASSIGN_OR_RETURN(auto config, backend.config.Current());
  if (!site.empty()) RETURN_IF_ERROR(store::FindSite(*config, site).status());
  return config;
}

absl::StatusOr<bool> IsEscalating(store::Store& store, const v1::Incident& incident) {
  if (incident.has_ended_at()) return false;
  ASSIGN_OR_RETURN(const auto state, store.Get(store::kSiteStates, incident.site()));
  return state && state->escalation().incident() == incident.id() && coverage::IsEscalating(*state);
}

}  // namespace bdawatch::api
