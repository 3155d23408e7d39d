#pragma once

#include "absl/status/statusor.h"
#include "agents/profiles/catalog.h"
#include "services/store/registry.h"

namespace bdawatch::api {

// The built-in profiles, and over them the shop's own.
absl::StatusOr<profiles::Catalog> KnownProfiles(const store::Registry& registry);

}  // namespace bdawatch::api
