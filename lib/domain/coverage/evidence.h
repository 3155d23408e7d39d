#pragma once

#include <set>
#include <string>

#include "absl/status/status.h"
#include "bdawatch/storage/state.pb.h"
#include "lib/domain/jurisdictions/jurisdiction.h"

// Reads a device's stored state: what its last poll shows, and what it fails to show.
namespace bdawatch::coverage {

// Empty if the rules have no state for the device.
const storage::DeviceState& StateOf(const storage::SiteState& state, const std::string& device);

// Whether the site is in service with no agent: none is required, and either none has ever reported
// or there is nothing to poll.
bool HasNoAgent(const storage::SiteState& state);
bool HasNoAgent(const v1::Site& site, bool has_reported);

// The episode with the alarm's device, signal and qualifier. Null if there is none.
const storage::Episode* FindEpisode(const storage::SiteState& state, const v1::Alarm& subject);

bool IsShelved(const storage::SiteState& state, const v1::Alarm& alarm);

bool IsAnswering(const storage::DeviceState& device);

// Whether it reports a signal for the amplifier itself. An antenna's or a battery's signal cannot
// show that a booster works.
bool ReportsAmplifier(const storage::DeviceState& device);

// The signals, gains, switches and tables that a poll asked for and could not use; and "poll" if it
// read only part of the unit.
std::set<std::string> UnreadablePoints(const v1::DeviceValues& values);

// Whether a point that could show an outage is unreadable, or has gone missing.
bool CouldHideOutage(const storage::DeviceState& device,
                     const jurisdictions::Jurisdiction& jurisdiction);

// Whether the alarm means that nobody can see if radios work: the site or a booster is unreachable,
// or a critical signal is unreadable.
bool HidesCoverage(const storage::SiteState& state, const v1::Alarm& alarm,
                   const jurisdictions::Jurisdiction& jurisdiction);

// OK if a person may close the active `alarm`: no device can ever clear it, or it is a risen noise
// floor. Otherwise FAILED_PRECONDITION, with what to do instead.
absl::Status CheckSourceIsGone(const storage::SiteState& state, const v1::Alarm& alarm);

}  // namespace bdawatch::coverage
