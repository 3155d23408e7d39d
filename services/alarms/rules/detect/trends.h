#pragma once

#include <optional>
#include <ranges>
#include <string>

#include "services/alarms/rules/step/step.h"

// Daily medians of the readings that vary with radio traffic, each kept as a histogram.
namespace bdawatch::rules {

// Counts of samples, by their level times kBinsPerDb.
using Histogram = google::protobuf::Map<int32_t, uint32_t>;
inline constexpr double kBinsPerDb = 2;

void AddSample(double db, Histogram& histogram);

// Null if there are too few samples.
std::optional<double> MedianOf(const Histogram& histogram);

// Adds a poll to the day's histograms, and closes a day that is over.
void UpdateTrends(const Step& step, const v1::DeviceValues& values, absl::Time polled,
                  storage::DeviceState& device_state);

// An empty trend if the band has none.
const storage::BandTrend& TrendOf(const storage::DeviceState& device_state,
                                  const std::string& band);

// The baseline's downlink input or, without one, the median of the first day after it was recorded.
std::optional<double> UsualInput(const v1::BandBaseline& baseline, const storage::BandTrend& trend);

// The accepted downlink gain from input to output. Null if only one stage's is known.
std::optional<double> AcceptedSystemGain(const v1::BandBaseline& baseline,
                                         const v1::BandValues& band);

// Limits how much state one device can make a site store.
inline auto FirstBands(const v1::DeviceValues& values) {
  return values.bands() | std::views::take(16);
}

bool IsAnySwitchOff(const v1::BandValues& band);

}  // namespace bdawatch::rules
