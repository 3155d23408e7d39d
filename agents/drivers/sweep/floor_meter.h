#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "agents/drivers/sweep/sweep_row.h"
#include "lib/model/protocols/endpoint_settings.h"

namespace bdawatch::sweep {

// Makes one measurement of the noise floor, from rows that were measured wholly after it began.
// A row averages the time since the last at its frequencies, so the first at each is discarded.
// It does no I/O, and its memory is bounded whatever it is given.
class FloorMeter {
 public:
  // Two sweeps must come within this time. A hunt waits 10 s for two polls.
  static constexpr absl::Duration kTimeLimit = absl::Milliseconds(4500);

  FloorMeter(const SweepSettings& settings, absl::Time start)
      : settings_(settings), start_(start) {}

  // Takes the next bytes of the stream, cut anywhere.
  void Add(std::string_view bytes);

  // Says that the next bytes do not follow the last. If `mid_row`, they begin inside a row.
  void Restart(bool mid_row);

  // The lower quartile of the range's bins, in dBm, so carriers on up to three quarters of the
  // range do not count. Fails, with the likely cause, until rows cover the whole range.
  absl::StatusOr<double> Floor() const;

  // What was wrong with the first bad row; empty if there was none. Such rows are skipped.
  const std::string& problem() const { return problem_; }

 private:
  struct Hop {
    double high_hz = 0;
    double bin_hz = 0;
    // Of the bins in the range. Null until a second row has come.
    std::optional<std::vector<double>> levels_db;
  };

  void AddLine(std::string_view line);
  void AddRow(const Row& row);
  void NoteBadRow(std::string_view line, const std::string& why);
  bool IsCurrent(absl::CivilSecond at) const;
  double CoveredUpTo() const;
  std::string WhyNotCovered() const;

  const SweepSettings settings_;
  const absl::Time start_;
  std::string line_;
  bool skipping_line_ = false;
  // By their lowest frequency.
  std::map<double, Hop> hops_;
  size_t bins_ = 0;
  bool had_current_row_ = false;
  std::optional<absl::CivilSecond> stale_row_at_;
  std::string problem_;
};

}  // namespace bdawatch::sweep
