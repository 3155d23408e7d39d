#include "apps/cli/noise_history.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "apps/cli/record_text.h"
#include "lib/base/times.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

constexpr size_t kMaxRows = 60;
constexpr double kLongestBarDb = 40;

// Joins the periods of each hour, and keeps the newest rows.
std::vector<v1::NoisePeriod> RowsOf(const v1::NoiseHistory& history) {
  std::vector<v1::NoisePeriod> rows;
  for (v1::NoisePeriod period : history.periods()) {
    period.mutable_start()->set_seconds(period.start().seconds() / 3600 * 3600);
    if (rows.empty() || rows.back().start().seconds() != period.start().seconds())
      rows.push_back(period);
    rows.back().set_least_dbm(std::min(rows.back().least_dbm(), period.least_dbm()));
    rows.back().set_greatest_dbm(std::max(rows.back().greatest_dbm(), period.greatest_dbm()));
  }
  if (rows.size() > kMaxRows) rows.erase(rows.begin(), rows.end() - kMaxRows);
  return rows;
}

// One character for each dB above `base_dbm`: # up to the least reading, and - up to the greatest.
std::string BarOf(const v1::NoisePeriod& row, double base_dbm) {
  const auto length = [&](double dbm) {
    return 1 + static_cast<size_t>(std::lround(std::clamp(dbm - base_dbm, 0.0, kLongestBarDb)));
  };
  std::string bar(length(row.least_dbm()), '#');
  bar.resize(length(row.greatest_dbm()), '-');
  return bar;
}

}  // namespace

void PrintNoiseHistory(const v1::NoiseHistory& history, bool daily, const absl::TimeZone& zone) {
  fmt::print(
      "{}/{}: {}; {}.\n", history.site(), history.device(),
      history.has_now_dbm() ? fmt::format("{:.1f} dBm now", history.now_dbm()) : "no reading now",
      history.has_usual_dbm() ? fmt::format("usually {:g} dBm", history.usual_dbm())
                              : "the usual level is not yet known, so no rise is noticed");
  if (history.has_risen_at())
    fmt::print("The floor rose at {}.\n", TimeText(history.risen_at(), zone));
  const std::vector<v1::NoisePeriod> rows = RowsOf(history);
  if (rows.empty()) return;
  const double base_dbm = std::ranges::min(rows, {}, &v1::NoisePeriod::least_dbm).least_dbm();
  TextTable table({daily ? "DAY (UTC)" : "HOUR", "LEAST", "GREATEST", "dB OVER THE LEAST"});
  for (const v1::NoisePeriod& row : rows) {
    table.Add({daily ? absl::FormatTime("%F", FromProto(row.start()), absl::UTCTimeZone())
                     : TimeText(row.start(), zone),
               fmt::format("{:.1f}", row.least_dbm()), fmt::format("{:.1f}", row.greatest_dbm()),
               BarOf(row, base_dbm)});
  }
  table.Print();
  if (rows.front().start().seconds() > history.periods(0).start().seconds())
    fmt::print("-o json lists the earlier days too.\n");
}

}  // namespace bdawatch::cli
