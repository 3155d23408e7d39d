#pragma once

#include <string>

#include "bdawatch/v1/user.pb.h"
#include "lib/config/problems.h"
#include "lib/platform/store/fleet_config.h"

// Validates a user's record.
namespace bdawatch::api {

// "none" clears `approved_for`, `agency` or `company`.
void NormalizeUser(v1::User& user);

void CheckUser(const v1::User& user, const store::FleetConfig& config, Problems& problems);

// Their role and limits, for the log.
std::string DescribeUser(const v1::User& user);

}  // namespace bdawatch::api
