#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "bdawatch/storage/state.pb.h"
#include "bdawatch/v1/attachment.pb.h"
#include "bdawatch/v1/submission.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "services/api/backend.h"

// Reads single records from the store. A NOT_FOUND error says which command lists them.
namespace bdawatch::api {

absl::StatusOr<v1::Alarm> FindAlarm(store::Store& store, const std::string& id);
absl::StatusOr<v1::Incident> FindIncident(store::Store& store, const std::string& id);
absl::StatusOr<v1::Attachment> FindAttachment(store::Store& store, const std::string& id);
absl::StatusOr<v1::Submission> FindSubmission(store::Store& store, const std::string& id);

// Those of a table whose ids are made by store::IdAtSite().
template <typename Record>
absl::StatusOr<std::map<std::string, Record>> RecordsAt(store::Store& store,
                                                        const store::Table<Record>& table,
                                                        const std::string& site) {
  ASSIGN_OR_RETURN(const auto ids, store.IdsWithPrefix(table, store::IdAtSite(site)));
  return store.GetMany(table, ids);
}

// Checks the ids by which a request narrows a list; either may be empty. One that the user may not
// see is as unknown as one that does not exist.
absl::Status CheckAgencyAndCompany(const std::string& agency, const std::string& company,
                                   const store::FleetConfig& config, const v1::User& user);

// Returns the site's state with its configuration from `config`, which may be newer than what the
// rules have processed.
absl::StatusOr<storage::SiteState> FindState(store::Store& store, const store::FleetConfig& config,
                                             const std::string& site);
absl::StatusOr<storage::SiteState> FindState(const Backend& backend, const std::string& site);

// Like FindState, but FAILED_PRECONDITION for a retired site.
absl::StatusOr<storage::SiteState> FindUnretiredState(const Backend& backend,
                                                      const std::string& site);

// Like FindState, for many sites in one read. Each of `ids` must be in `config`.
absl::StatusOr<std::map<std::string, storage::SiteState>> ReadStates(
    store::Store& store, const store::FleetConfig& config, const std::vector<std::string>& ids);

// Returns the current configuration, or NOT_FOUND if `site` is not empty and is not in it.
absl::StatusOr<std::shared_ptr<const store::FleetConfig>> ConfigWithSite(const Backend& backend,
                                                                         const std::string& site);

// The keys of one of the configuration's maps.
std::vector<std::string> IdsOf(const auto& records) {
  std::vector<std::string> ids;
  ids.reserve(records.size());
  for (const auto& [id, record] : records) ids.push_back(id);
  return ids;
}

// Whether the incident is an open outage whose escalation is waiting for an acknowledgment.
absl::StatusOr<bool> IsEscalating(store::Store& store, const v1::Incident& incident);

}  // namespace bdawatch::api
