#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "bdawatch/storage/records.pb.h"
#include "bdawatch/v1/fleet.pb.h"
#include "lib/base/record_map.h"
#include "lib/domain/jurisdictions/load.h"
#include "lib/model/directory.h"
#include "lib/platform/store/store.h"

namespace bdawatch::store {

// A consistent snapshot of everything that users have configured, with secrets unsealed. Maps are
// by id. Copies share their records, so a copy is cheap in a fleet of any size.
struct FleetConfig : Directory {
  // A stand-in, if the site's own has gone from the store.
  const jurisdictions::Jurisdiction& JurisdictionOf(const v1::Site& site) const;

  // Whether the settings and the jurisdictions are as they were in `earlier`.
  bool JudgesSitesLike(const FleetConfig& earlier) const;

  // Leaves out retired sites.
  std::set<std::string> SitesOf(const std::string& agent) const;

  // Change `sites` only through this, which keeps `sites_by_agent`. Null removes the site.
  void SetSite(const std::string& id, std::optional<v1::Site> site);

  // With defaults filled in.
  v1::Settings settings;
  std::optional<v1::Smtp> smtp;
  std::optional<v1::Twilio> twilio;
  v1::Notifications notifications;
  RecordMap<v1::Credential> credentials;
  RecordMap<v1::DonorSite> donor_sites;
  RecordMap<v1::Wiring> wirings;
  RecordMap<v1::Site> sites;
  // From "AGENT/SITE" to the site's id.
  RecordMap<std::string> sites_by_agent;
  // Those that users have uploaded.
  RecordMap<storage::ProfileText> profiles;
  RecordMap<storage::JurisdictionText> own_jurisdictions;
  // Uploaded and built-in together.
  jurisdictions::Jurisdictions jurisdictions;
  // The latest update of the agents. Null if there has been none.
  std::shared_ptr<const v1::Rollout> rollout;

  // By place: see PlaceOf(). A record that was never changed may have none.
  RecordMap<std::string> revisions;
  // By place: why a stored record cannot be used. It is left out above, or has a stand-in.
  std::map<std::string, std::string> unreadable;
};

// NOT_FOUND, with a suggestion, if there is none.
absl::StatusOr<v1::Site> FindSite(const FleetConfig& config, const std::string& id);
absl::StatusOr<v1::Device> FindDevice(const v1::Site& site, const std::string& id);

}  // namespace bdawatch::store
