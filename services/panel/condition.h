#pragma once

#include <cstdint>

#include "bdawatch/v1/status.pb.h"
#include "services/jurisdictions/jurisdiction.h"

namespace bdawatch::panel {

// A site in one word, for a map or a count. Higher is worse. Dashboards rely on the numbers.
enum class Condition : uint8_t {
  kNormal = 0,
  // Something is wrong, and coverage stands.
  kAlarm = 1,
  // A window is open, or a mute may be in force.
  kPlannedWork = 2,
  // The site or a device is silent, a lamp is UNKNOWN, no lamp could show an outage, or a critical
  // alarm is being held back.
  kUnknown = 3,
  kCoverageLost = 4,
};

Condition ConditionOf(const v1::SiteStatus& site, const jurisdictions::Jurisdiction& jurisdiction);

// Whether any lamp could show an outage.
bool CouldShowOutage(const v1::SiteStatus& status, const jurisdictions::Jurisdiction& jurisdiction);

// Whether the device's `values` are its own word about the present.
bool IsUp(const v1::DeviceStatus& device);

}  // namespace bdawatch::panel
