#pragma once

#include <string>

#include "absl/time/time.h"
#include "bdawatch/storage/state.pb.h"
#include "bdawatch/v1/status.pb.h"
#include "lib/domain/coverage/boosters.h"
#include "lib/domain/jurisdictions/jurisdiction.h"

// Builds a site's public status (link, devices, lamps and coverage) from its stored state. The API
// and the metrics both use it.
namespace bdawatch::coverage {

namespace link {
inline constexpr char kUp[] = "up";
inline constexpr char kUnreachable[] = "unreachable";
inline constexpr char kNeverConnected[] = "never_connected";
inline constexpr char kNone[] = "none";
inline constexpr char kUnknown[] = "unknown";
}  // namespace link

// Whether the site's last report is recent enough to show as current. This uses the clock and not
// the site's alarms, so a stalled pipeline cannot leave a panel green.
bool IsFresh(const storage::SiteState& state, const v1::Settings& settings, absl::Time now);

// Marks a device's active alarm as stale while its site is not fresh.
void MarkIfStale(v1::Alarm& alarm, bool site_is_fresh);

v1::SiteStatus StatusOf(const storage::SiteState& state, const v1::Settings& settings,
                        const jurisdictions::Jurisdiction& jurisdiction, absl::Time now);

// The gain that was set through the server, or null if the baseline's applies. `control` names the
// gain's reading, such as "uplink_gain_db".
const v1::AuthorizedGain* FindAuthorized(const storage::DeviceState& known, const std::string& band,
                                         const std::string& control);

// As in SiteStatus.
std::string LinkOf(const storage::SiteState& site_state, bool fresh);

}  // namespace bdawatch::coverage
