#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bdawatch/v1/observation.pb.h"
#include "bdawatch/v1/site.pb.h"

namespace bdawatch {

// One gain that the acceptance test recorded, beside what the device now reports.
struct GainCheck {
  std::string band;       // As the baseline spells it.
  std::string direction;  // "uplink" or "downlink".
  double baseline_db;
  std::optional<double> gain_db;  // Null if the device does not report it.
  std::string point;              // Its name in a `v1::Observation`, if it does.
};

// One for each gain in `baseline`, in its order.
std::vector<GainCheck> CheckGains(const v1::Baseline& baseline, const v1::DeviceValues& values);

}  // namespace bdawatch
