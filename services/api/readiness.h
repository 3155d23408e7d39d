#pragma once

#include <string>
#include <vector>

#include "bdawatch/v1/state.pb.h"
#include "services/store/registry.h"

namespace bdawatch::api {

// What a site still lacks before dispatch should rely on it, in plain words.
std::vector<std::string> WhatIsMissing(const v1::SiteState& state, const store::Registry& registry,
                                       absl::Time now);

// The radio shop, and each role that the jurisdiction says must be told.
std::vector<std::string> RolesThatMustHear(const jurisdictions::Jurisdiction& jurisdiction);

}  // namespace bdawatch::api
