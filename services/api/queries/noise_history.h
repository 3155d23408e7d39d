#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "bdawatch/storage/state.pb.h"
#include "bdawatch/v1/donor.pb.h"
#include "services/api/backend.h"

// What a site's receivers have measured.
namespace bdawatch::api {

// The start of the earliest rise whose alarm is active; only `device`'s, if one is given.
std::optional<absl::Time> NoiseRoseAt(const storage::SiteState& state,
                                      const std::string& device = "");

// Adds a history to `response` for each of the site's receivers.
absl::Status AddNoiseHistories(const Backend& backend, const storage::SiteState& state,
                               const v1::Settings& settings, bool daily,
                               v1::GetNoiseHistoryResponse& response);

}  // namespace bdawatch::api
