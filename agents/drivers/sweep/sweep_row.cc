#include "agents/drivers/sweep/sweep_row.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"

namespace bdawatch::sweep {
namespace {

constexpr size_t kFirstLevel = 6;
// rtl_power repeats the last level, and with --crop its edges may hold a bin more each.
constexpr double kMaxSurplusLevels = 3;
// The width of a bin is written to two decimals.
constexpr double kBinRoundingHz = 0.005;

}  // namespace

absl::StatusOr<Row> ParseRow(std::string_view line) {
  const std::vector<std::string> fields = absl::StrSplit(std::string(line), ',');
  if (fields.size() <= kFirstLevel) return InvalidArgument("is cut short before its levels");
  Row row;
  const std::string stamp = Trim(fields[0]) + "T" + Trim(fields[1].substr(0, fields[1].find('.')));
  if (stamp.size() != sizeof("2027-01-04T14:00:00") - 1 || !absl::ParseCivilTime(stamp, &row.at))
    return InvalidArgument("does not begin with a date and a time");
  std::vector<double> numbers;
  for (size_t i = 2; i < fields.size(); ++i) {
    const std::optional<double> number = ParseNumber(Trim(fields[i]));
    if (!number)
      return InvalidArgument("has {} in column {}, not a number", Quote(Trim(fields[i])), i + 1);
    numbers.push_back(*number);
  }
  row.low_hz = numbers[0];
  row.high_hz = numbers[1];
  row.bin_hz = numbers[2];
  const double span = row.high_hz - row.low_hz;
  if (row.low_hz < 0 || row.bin_hz < 1 || span < row.bin_hz / 2)
    return InvalidArgument("has no range of frequencies in columns 3 to 5");
  const double bins = std::max(1.0, std::round(span / (row.bin_hz + kBinRoundingHz)));
  const auto given = static_cast<double>(fields.size() - kFirstLevel);
  if (given < bins) return InvalidArgument("is cut short, at {} of {} levels", given, bins);
  if (given > std::round(span / (row.bin_hz - kBinRoundingHz)) + kMaxSurplusLevels)
    return InvalidArgument("has {} levels for {} bins", given, bins);
  const auto first = numbers.begin() + (kFirstLevel - 2);
  row.levels_db.assign(first, first + static_cast<std::ptrdiff_t>(bins));
  return row;
}

}  // namespace bdawatch::sweep
