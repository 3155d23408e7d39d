#pragma once

#include "bdawatch/v1/status.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "services/api/backend.h"

namespace bdawatch::api {

// Among the buildings that the user may see.
absl::StatusOr<v1::ListBlindSpotsResponse> FindBlindSpots(const Backend& backend,
                                                          const v1::User& user);

}  // namespace bdawatch::api
