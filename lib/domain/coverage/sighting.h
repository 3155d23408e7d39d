#pragma once

#include "bdawatch/storage/state.pb.h"
#include "bdawatch/v1/history.pb.h"
#include "lib/domain/jurisdictions/jurisdiction.h"

namespace bdawatch::coverage {

// Records the facts in a site's last report that compliance depends on: the required signals that
// are not monitored, and the alarms outside any incident. The caller sets the times and the
// coverage.
v1::Sighting SightingOf(const storage::SiteState& state,
                        const jurisdictions::Jurisdiction& jurisdiction);

// Whether only their times differ.
bool IsSameSighting(const v1::Sighting& a, const v1::Sighting& b);

}  // namespace bdawatch::coverage
