#pragma once

#include <optional>

#include "bdawatch/storage/state.pb.h"
#include "bdawatch/v1/status.pb.h"
#include "lib/domain/jurisdictions/jurisdiction.h"

// Finds the buildings at which a failure could go unseen. status.proto defines each kind.
namespace bdawatch::coverage {

// For a live building. Null if it has none. The caller sets `outages`.
std::optional<v1::BlindSpot> BlindSpotOf(const storage::SiteState& state,
                                         const jurisdictions::Jurisdiction& jurisdiction,
                                         bool fresh);

bool IsWorseBlindSpot(const v1::BlindSpot& a, const v1::BlindSpot& b);

}  // namespace bdawatch::coverage
