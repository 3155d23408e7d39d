#pragma once

#include <string>

#include "lib/config/problems.h"
#include "lib/platform/store/fleet_config.h"

// Validates agencies, companies and rotas, and what other records say of them.
namespace bdawatch::api {

// In a user's update, it stands for no agency or no company.
inline constexpr char kNone[] = "none";

// Also refuses a reference from one agency's record to another's, whether `fleet` makes it or, by
// moving a record, leaves it behind.
void CheckDirectory(const v1::Fleet& fleet, const store::FleetConfig& before,
                    const store::FleetConfig& after, Problems& problems);

// Requires that `company` exist, and that `agency` may use it.
void CheckCompanyOf(const std::string& path, const std::string& company, const std::string& agency,
                    const store::FleetConfig& config, Problems& problems);

}  // namespace bdawatch::api
