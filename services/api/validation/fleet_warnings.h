#pragma once

#include <string>
#include <vector>

#include "bdawatch/storage/state.pb.h"
#include "bdawatch/v1/fleet.pb.h"
#include "lib/platform/store/fleet_config.h"

// Warnings about configuration that is valid, but would leave a building unmonitored or dispatch
// uninformed. Each function appends to `warnings`.
namespace bdawatch::api {

// `fleet` must have passed CheckFleet, and `after` is the configuration with it applied.
void WarnAboutFleet(const v1::Fleet& fleet, const store::FleetConfig& after, absl::Time now,
                    std::vector<std::string>& warnings);

// Warns of roles that must be notified of a live site's outage and would not be. WarnAboutFleet
// includes this.
void WarnOfUnnotifiedRoles(const store::FleetConfig& after, std::vector<std::string>& warnings);

// For a site that has just changed between commissioning, live and retired.
void WarnOfNewState(const storage::SiteState& state, const store::FleetConfig& after,
                    absl::Time now, std::vector<std::string>& warnings);

// The first gap of each rota in the next 60 days.
void WarnOfGapsInRotas(const store::FleetConfig& after, absl::Time now,
                       std::vector<std::string>& warnings);

// What only the host's admin can fix, or should know of.
void WarnAboutHost(const store::FleetConfig& after, std::vector<std::string>& warnings);

}  // namespace bdawatch::api
