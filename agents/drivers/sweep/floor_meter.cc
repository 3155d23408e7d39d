#include "agents/drivers/sweep/floor_meter.h"

#include <algorithm>

#include "lib/base/status.h"
#include "lib/base/text.h"

namespace bdawatch::sweep {
namespace {

constexpr size_t kMaxRowBytes = size_t{1} << 20;
constexpr size_t kMaxHops = 4096;
constexpr size_t kMaxBins = 1'000'000;
// With fewer, a quartile could not tell a carrier from the floor.
constexpr size_t kMinBins = 8;

}  // namespace

void FloorMeter::Add(std::string_view bytes) {
  while (!bytes.empty()) {
    const size_t end = bytes.find('\n');
    if (!skipping_line_) line_ += bytes.substr(0, end);
    if (line_.size() > kMaxRowBytes) {
      NoteBadRow(line_, "is longer than 1 MiB");
      Restart(/*mid_row=*/true);
    }
    if (end == std::string_view::npos) return;
    AddLine(line_);
    Restart(/*mid_row=*/false);
    bytes.remove_prefix(end + 1);
  }
}

void FloorMeter::Restart(bool mid_row) {
  line_.clear();
  skipping_line_ = mid_row;
}

void FloorMeter::AddLine(std::string_view line) {
  if (Trim(line).empty()) return;
  const absl::StatusOr<Row> row = ParseRow(line);
  if (!row.ok()) {
    NoteBadRow(line, Message(row.status()));
  } else if (IsCurrent(row->at)) {
    AddRow(*row);
  } else {
    stale_row_at_ = row->at;
  }
}

void FloorMeter::AddRow(const Row& row) {
  had_current_row_ = true;
  if (row.high_hz <= settings_.from_hz || row.low_hz >= settings_.to_hz) return;
  const auto hop = hops_.find(row.low_hz);
  if (hop == hops_.end()) {
    if (hops_.size() < kMaxHops) hops_[row.low_hz] = {};
    return;
  }
  if (hop->second.levels_db || bins_ >= kMaxBins) return;
  std::vector<double> levels;
  for (size_t i = 0; i < row.levels_db.size(); ++i) {
    const double hz = row.low_hz + (static_cast<double>(i) + 0.5) * row.bin_hz;
    if (hz >= settings_.from_hz && hz <= settings_.to_hz) levels.push_back(row.levels_db[i]);
  }
  bins_ += levels.size();
  hop->second = {row.high_hz, row.bin_hz, std::move(levels)};
}

void FloorMeter::NoteBadRow(std::string_view line, const std::string& why) {
  if (problem_.empty()) problem_ = fmt::format("the row {} {}", Quote(line.substr(0, 40)), why);
}

// The row's zone is unknown, but every zone is whole quarter hours from UTC, and at most 14 hours.
bool FloorMeter::IsCurrent(absl::CivilSecond at) const {
  constexpr int64_t kQuarterHour = 900;
  constexpr int64_t kWidestZone = 56 * kQuarterHour;
  const int64_t ahead = at - absl::ToCivilSecond(start_, absl::UTCTimeZone()) + kWidestZone;
  return ahead >= 0 && ahead < 2 * kWidestZone + kQuarterHour &&
         absl::Seconds(ahead % kQuarterHour) <= kTimeLimit + absl::Seconds(1);
}

double FloorMeter::CoveredUpTo() const {
  double hz = settings_.from_hz;
  for (const auto& [low_hz, hop] : hops_) {
    // Rounding leaves gaps of up to a bin between hops.
    if (hop.levels_db && low_hz <= hz + hop.bin_hz) hz = std::max(hz, hop.high_hz + hop.bin_hz);
  }
  return hz;
}

std::string FloorMeter::WhyNotCovered() const {
  if (!problem_.empty()) return problem_;
  if (!had_current_row_ && stale_row_at_) {
    return fmt::format("its new rows are dated {}, which is not now by this box's clock",
                       absl::FormatCivilTime(*stale_row_at_));
  }
  if (!had_current_row_) {
    return fmt::format("{}; check that the SDR's program runs, with -i 1",
                       skipping_line_ || !line_.empty() ? "it ends in a cut row, and has not grown"
                                                        : "no new row has come");
  }
  return fmt::format(
      "two sweeps of {:g} MHz did not come within {}; sweep the whole range every second (-i 1)",
      CoveredUpTo() / 1e6, absl::FormatDuration(kTimeLimit));
}

absl::StatusOr<double> FloorMeter::Floor() const {
  if (CoveredUpTo() < settings_.to_hz) return Unavailable("{}", WhyNotCovered());
  if (bins_ < kMinBins) {
    return FailedPrecondition("the range holds {} bins, and needs {}; sweep with narrower ones",
                              bins_, kMinBins);
  }
  std::vector<double> levels;
  for (const auto& [low_hz, hop] : hops_) {
    if (hop.levels_db) levels.insert(levels.end(), hop.levels_db->begin(), hop.levels_db->end());
  }
  const auto quartile = levels.begin() + (std::ssize(levels) - 1) / 4;
  std::ranges::nth_element(levels, quartile);
  return *quartile + settings_.offset_db;
}

}  // namespace bdawatch::sweep
