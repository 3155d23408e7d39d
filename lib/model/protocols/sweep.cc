// The descriptor of a file of spectrum sweeps, as rtl_power writes. Its one point is sweep.floor.

#include <cmath>

#include "absl/strings/match.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/protocols/point.h"

namespace bdawatch {
namespace {

constexpr char kSweepFloor[] = "sweep.floor";

// Four of the widest channels, so that one caller cannot fill the range.
constexpr double kNarrowestRangeHz = 100e3;

// A number followed by `unit`, in any case.
std::optional<double> ParseQuantity(const std::string& text, const std::string& unit) {
  if (!absl::EndsWithIgnoreCase(text, unit)) return std::nullopt;
  return ParseNumber(text.substr(0, text.size() - unit.size()));
}

absl::StatusOr<EndpointSettings> ParseSweepSettings(const std::string& file,
                                                    std::string_view query) {
  if (!IsPlainFileName(file)) {
    return InvalidArgument(
        "{} is not the name of a file in the agent's --sweep-dir; write sweep://uplink.csv",
        Quote(file));
  }
  ASSIGN_OR_RETURN(QueryOptions options, ParseQuery(query, {"from", "to", "offset"}));
  const double from_mhz = ParseQuantity(options["from"], "MHz").value_or(0);
  const double to_mhz = ParseQuantity(options["to"], "MHz").value_or(0);
  if (from_mhz <= 0 || to_mhz <= 0 || from_mhz > 10e3 || to_mhz > 10e3)
    return InvalidArgument("give the range to measure, like from=806MHz&to=809MHz");
  SweepSettings sweep{.from_hz = std::round(from_mhz * 1e6), .to_hz = std::round(to_mhz * 1e6)};
  if (sweep.to_hz - sweep.from_hz < kNarrowestRangeHz)
    return InvalidArgument("to must be 0.1 MHz or more above from, so that no caller fills it");
  const std::optional<double> offset = ParseQuantity(options["offset"], "dB");
  if (!offset || std::abs(*offset) > 200) {
    return InvalidArgument(
        "an SDR's levels are uncalibrated; give what to add to get dBm, like offset=-82.5dB");
  }
  sweep.offset_db = *offset;
  return sweep;
}

constexpr UrlScheme kSweepSchemes[] = {{.name = "sweep",
                                        .location = Location::kSweepFolder,
                                        .target = "FILE",
                                        .parse_settings = ParseSweepSettings}};

absl::StatusOr<Point> ParseSweepPoint(std::string_view text) {
  if (text == kSweepFloor) return Point({kSweepFloor}, {0});
  return absl::NotFoundError("");
}

absl::Status CheckSweepColumn(std::string_view /*text*/, bool column) {
  return column ? InvalidArgument("a sweep has no tables") : absl::OkStatus();
}

}  // namespace

constinit const Protocol kSweepProtocol = {
    .name = "sweeps",
    .schemes = kSweepSchemes,
    .parse_point = ParseSweepPoint,
    .format_point = [](const Point& /*point*/) { return std::string(kSweepFloor); },
    .owns_point =
        [](const Point& point) { return !point.names.empty() && point.names[0] == kSweepFloor; },
    .check_column = CheckSweepColumn,
    .can_identify_device = true,
    .usual_profile = "sdr-sweep",
};

}  // namespace bdawatch
