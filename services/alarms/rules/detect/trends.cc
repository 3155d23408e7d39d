#include "services/alarms/rules/detect/trends.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"
#include "lib/base/times.h"
#include "lib/model/gain.h"
#include "lib/model/levels.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::rules {
namespace {

constexpr absl::Duration kDay = absl::Hours(24);
constexpr uint32_t kMinSamples = 24;
constexpr size_t kMaxTrends = 32;

void CloseDay(storage::BandTrend& trend) {
  if (const std::optional<double> gain = MedianOf(trend.gains())) trend.set_measured_gain_db(*gain);
  const std::optional<double> input = MedianOf(trend.inputs());
  if (input && !trend.has_usual_input_dbm()) trend.set_usual_input_dbm(*input);
  trend.clear_gains();
  trend.clear_inputs();
  trend.clear_day_began();
}

void SampleTrend(const v1::BandValues& band, storage::BandTrend& trend) {
  const std::optional<double> input = ReadingOf(band, readings::kDownlinkInput);
  const std::optional<double> output = ReadingOf(band, readings::kDownlinkOutput);
  if (input && !trend.has_usual_input_dbm()) AddSample(*input, *trend.mutable_inputs());
  if (!input || !output) return;
  // No unit reports when it is limiting its output. Assume that it is, and skip the sample, while
  // its output is at the highest ever seen and below what its setting would give.
  if (!trend.has_highest_output_dbm() || *output > trend.highest_output_dbm())
    trend.set_highest_output_dbm(*output);
  const std::optional<double> setting =
      band.stage_gain() ? std::nullopt : ReadingOf(band, readings::kDownlinkGain);
  const bool as_set = setting && *output - *input >= *setting - 1;
  if (as_set || *output < trend.highest_output_dbm() - 1)
    AddSample(*output - *input, *trend.mutable_gains());
}

}  // namespace

void AddSample(double db, Histogram& histogram) {
  ++histogram[static_cast<int32_t>(std::lround(std::clamp(db, -200.0, 200.0) * kBinsPerDb))];
}

std::optional<double> MedianOf(const Histogram& histogram) {
  const std::map<int32_t, uint32_t> sorted(histogram.begin(), histogram.end());
  uint64_t total = 0;
  for (const auto& [bin, count] : sorted) total += count;
  if (total < kMinSamples) return std::nullopt;
  uint64_t below = 0;
  const auto middle = std::ranges::find_if(
      sorted, [&](const auto& bin) { return 2 * (below += bin.second) > total; });
  return middle->first / kBinsPerDb;
}

void UpdateTrends(const Step& step, const v1::DeviceValues& values, absl::Time polled,
                  storage::DeviceState& device_state) {
  const bool failed = std::ranges::any_of(
      step.context.jurisdiction.spec.service_affecting().signals(),
      [&](const std::string& signal) { return Shows(values, signal, state::kAlarm); });
  if (device_state.trends().size() > kMaxTrends) device_state.clear_trends();
  for (const v1::BandValues& band : FirstBands(values)) {
    if (!band.readings().contains(readings::kDownlinkInput)) continue;
    storage::BandTrend& trend =
        (*device_state.mutable_trends())[absl::AsciiStrToLower(band.band())];
    if (trend.has_day_began() && polled - FromProto(trend.day_began()) >= kDay) CloseDay(trend);
    if (!trend.has_day_began()) *trend.mutable_day_began() = ToProto(polled);
    if (!failed && !IsAnySwitchOff(band)) SampleTrend(band, trend);
  }
}

bool IsAnySwitchOff(const v1::BandValues& band) {
  return std::any_of(band.switches().begin(), band.switches().end(),
                     [](const auto& on) { return !on.second; });
}

const storage::BandTrend& TrendOf(const storage::DeviceState& device_state,
                                  const std::string& band) {
  const auto found = device_state.trends().find(absl::AsciiStrToLower(band));
  return found != device_state.trends().end() ? found->second
                                              : storage::BandTrend::default_instance();
}

std::optional<double> UsualInput(const v1::BandBaseline& baseline,
                                 const storage::BandTrend& trend) {
  if (baseline.has_downlink_input_dbm()) return baseline.downlink_input_dbm();
  return trend.has_usual_input_dbm() ? std::optional(trend.usual_input_dbm()) : std::nullopt;
}

std::optional<double> AcceptedSystemGain(const v1::BandBaseline& baseline,
                                         const v1::BandValues& band) {
  if (!baseline.has_downlink_gain_db() || (band.stage_gain() && !baseline.has_downlink_offset_db()))
    return std::nullopt;
  return baseline.downlink_gain_db() + baseline.downlink_offset_db();
}

}  // namespace bdawatch::rules
