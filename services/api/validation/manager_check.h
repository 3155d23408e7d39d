#pragma once

#include <string>

#include "services/api/validation/site_check.h"

namespace bdawatch::api {

// Checks a device's `key`: that its profile takes one, and that no other device would receive the
// same traps and rows.
void CheckManagerKey(const std::string& path, const v1::Device& device, const v1::Site& site,
                     const KnownIds& known, Problems& problems);

}  // namespace bdawatch::api
