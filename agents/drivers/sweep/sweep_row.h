#pragma once

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"

namespace bdawatch::sweep {

// One tuning of the SDR. rtl_power, soapy_power and hackrf_sweep all write it as
// "date, time, hz_low, hz_high, bin_hz, samples, dB, dB, ...".
struct Row {
  // In a zone that the row does not name.
  absl::CivilSecond at;
  double low_hz = 0;
  double high_hz = 0;
  double bin_hz = 0;
  // One for each bin, from `low_hz` up.
  std::vector<double> levels_db;
};

// Takes a line without its newline. An error completes the sentence "a row ...".
absl::StatusOr<Row> ParseRow(std::string_view line);

}  // namespace bdawatch::sweep
