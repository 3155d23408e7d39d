#pragma once

#include "agents/profiles/profile.h"
#include "agents/profiles/raw_values.h"
#include "bdawatch/v1/observation.pb.h"

namespace bdawatch::profiles {

// Rows of a band table past this many are left out, with a problem that says so.
inline constexpr size_t kMaxBands = 16;

// Translates what a device answered to `profile.plan`. Readings are rounded to hundredths. Whatever
// the device sent, the result's text is valid UTF-8.
v1::DeviceValues Decode(const Profile& profile, const RawValues& raw);

}  // namespace bdawatch::profiles
