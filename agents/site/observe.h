#pragma once

#include "absl/status/statusor.h"
#include "bdawatch/v1/link.pb.h"
#include "bdawatch/v1/observation.pb.h"

namespace bdawatch::agent {

// Folds a poll's result into `observation`, which is empty before a device's first poll. Returns
// whether that is a change; if so, whatever changed now carries `mark`.
bool Observe(const absl::StatusOr<v1::DeviceValues>& answer, const v1::LowLevels& levels,
             const v1::Mark& mark, v1::Observation& observation);

}  // namespace bdawatch::agent
