#pragma once

#include "absl/time/time.h"
#include "bdawatch/v1/donor.pb.h"

namespace bdawatch::cli {

// Prints a receiver's present and usual noise floor, and its range in each day or each hour.
void PrintNoiseHistory(const v1::NoiseHistory& history, bool daily, const absl::TimeZone& zone);

}  // namespace bdawatch::cli
