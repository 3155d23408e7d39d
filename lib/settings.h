#pragma once

#include "bdawatch/v1/settings.pb.h"
#include "lib/times.h"

namespace bdawatch {

v1::Settings DefaultSettings();

// `base` with each field that `changes` sets replaced.
v1::Settings Overlay(v1::Settings base, const v1::Settings& changes);

// How long a unit that only sends traps may send none: one lost keep-alive is forgiven, and the
// second is not. `device` is a Device or a DeviceConfig.
absl::Duration TrapSilenceAllowed(const auto& device) {
  return 2.5 * (device.has_keep_alive() ? FromProto(device.keep_alive()) : absl::Minutes(10));
}

}  // namespace bdawatch
