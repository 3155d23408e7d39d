#pragma once

#include <memory>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "services/api/backend.h"
#include "services/api/fleet/applied_records.h"
#include "services/api/fleet/config_transaction.h"

namespace bdawatch::api {

// The host's donor sites, those of the user's whole agency, and those that their buildings use.
std::set<std::string> DonorSitesShownTo(const v1::User& user, const store::FleetConfig& config);

// The configuration as one agency's admin knows it. An edit is merged and checked against `own`, so
// another agency's record can be neither referred to nor named in an error. With no agency it is
// the whole configuration, and nothing is refused.
class AgencyScope {
 public:
  static absl::StatusOr<AgencyScope> Read(const Backend& backend, const std::string& agency);

  // The agency's records, the host's companies and donor sites, and all that is fleet-wide.
  const store::FleetConfig& own() const { return *own_; }
  const store::FleetConfig& all() const { return *all_; }

  // Gives the agency each record of `fleet` that names none. PERMISSION_DENIED, in the form of
  // Problems, for anything fleet-wide, and for a record that is another's or says so.
  absl::Status Claim(v1::Fleet& fleet) const;

  // Drops what another agency's files have applied.
  void KeepOwn(AppliedRecords& applied) const;

  // Call it once `transaction` has all of `fleet`. Refuses a change to one of the host's records,
  // and an agent that is, or could be, someone else's box.
  absl::Status CheckChanges(const v1::Fleet& fleet, const ConfigTransaction& transaction) const;

  // `after` with the other agencies' recipients, who may hear of this one's outages. For warnings.
  store::FleetConfig WithOtherRecipients(store::FleetConfig after) const;

 private:
  AgencyScope(store::Store& store, std::string agency)
      : store_(&store), agency_(std::move(agency)) {}

  store::Store* store_;
  std::string agency_;
  std::shared_ptr<const store::FleetConfig> all_;
  std::shared_ptr<const store::FleetConfig> own_;
};

}  // namespace bdawatch::api
