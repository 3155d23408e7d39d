#pragma once

#include "agents/profiles/profile.h"
#include "agents/profiles/raw_values.h"
#include "bdawatch/v1/observation.pb.h"

namespace bdawatch::profiles {

// Rows of a band table past this many are left out, with a problem that says so.
inline constexpr size_t kMaxBands = 16;

// The signal and object of each source that was in alarm when it was last read.
using AlarmedSources = std::set<std::pair<std::string, Oid>>;

// Translates what a device answered to `profile.plan`. Readings are rounded to hundredths. Whatever
// the device sent, the result's text is valid UTF-8.
v1::DeviceValues Decode(const Profile& profile, const RawValues& raw);

// For polling. A source in `alarmed` that has vanished keeps its signal UNKNOWN: a failed remote
// that drops out of its table has not recovered. Brings `alarmed` up to date.
v1::DeviceValues Decode(const Profile& profile, const RawValues& raw, AlarmedSources& alarmed);

}  // namespace bdawatch::profiles
