// The descriptor of the box's own GPIO lines. The column `gpio` has a row for each line that is
// read, such as gpio.17, whose value is "open" or "closed".

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/model/protocols/point.h"

namespace bdawatch {
namespace {

constexpr char kGpioColumn[] = "gpio";

// A contact pulls its line away from the bias, so only an unbiased line needs `closed`.
absl::Status ReadPolarity(const std::string& bias, const std::string& closed, GpioSettings& gpio) {
  if (bias == "none") {
    gpio.closed_is_high = closed == "high";
    if (closed == "high" || closed == "low") return absl::OkStatus();
    return InvalidArgument("with bias=none, say how a closed contact reads: closed=low or high");
  }
  if (bias != "pull-up" && bias != "pull-down") {
    return InvalidArgument(
        "say how the contacts are wired: bias=pull-up if to ground, bias=pull-down if to the "
        "supply, or bias=none if the board has its own resistors");
  }
  if (!closed.empty()) return InvalidArgument("closed goes only with bias=none");
  gpio.closed_is_high = bias == "pull-down";
  gpio.bias = gpio.closed_is_high ? GpioSettings::Bias::kPullDown : GpioSettings::Bias::kPullUp;
  return absl::OkStatus();
}

absl::StatusOr<EndpointSettings> ParseGpioSettings(const std::string& chip,
                                                   std::string_view query) {
  if (!chip.starts_with("gpiochip") || !IsPlainFileName(chip))
    return InvalidArgument("{} is not a GPIO chip; write gpio://gpiochip0", Quote(chip));
  ASSIGN_OR_RETURN(QueryOptions options,
                   ParseQuery(query, {"bias", "closed", "debounce", "lines"}));
  GpioSettings gpio;
  RETURN_IF_ERROR(ReadPolarity(options["bias"], options["closed"], gpio));
  if (options.contains("debounce")) {
    ASSIGN_OR_RETURN(gpio.debounce, Within("debounce", ParseDuration(options["debounce"])));
    if (gpio.debounce < absl::Milliseconds(10) || gpio.debounce > absl::Seconds(2))
      return InvalidArgument("debounce is 10ms to 2s");
  }
  for (const auto text : absl::StrSplit(options["lines"], ',', absl::SkipEmpty())) {
    ASSIGN_OR_RETURN(const uint32_t line, Within("lines", ParseGpioLine(std::string(text))));
    gpio.lines.insert(line);
  }
  if (gpio.lines.size() > kMaxGpioLines)
    return InvalidArgument("lines: more than {}", kMaxGpioLines);
  return gpio;
}

constexpr UrlScheme kGpioSchemes[] = {{.name = "gpio",
                                       .location = Location::kDeviceFolder,
                                       .target = "CHIP",
                                       .parse_settings = ParseGpioSettings}};

absl::StatusOr<Point> ParseGpioPoint(std::string_view text) {
  if (text == kGpioColumn) return Point({kGpioColumn}, Oid());
  if (!text.starts_with("gpio.")) return absl::NotFoundError("");
  ASSIGN_OR_RETURN(const uint32_t line, ParseGpioLine(std::string(text.substr(5))));
  return Point({kGpioColumn}, {line});
}

std::string FormatGpioPoint(const Point& point) {
  return point.index.empty() ? kGpioColumn : "gpio." + FormatOid(point.index);
}

absl::Status CheckGpioColumn(std::string_view text, bool column) {
  if ((text == kGpioColumn) == column) return absl::OkStatus();
  return InvalidArgument("write gpio for the column of lines, and gpio.N for one line");
}

}  // namespace

absl::StatusOr<uint32_t> ParseGpioLine(const std::string& text) {
  uint32_t line = 0;
  if (absl::SimpleAtoi(text, &line) && line <= 65535 && std::to_string(line) == text) return line;
  return InvalidArgument("{} is not a GPIO line's number, like 17", Quote(text));
}

constinit const Protocol kGpioProtocol = {
    .name = "GPIO",
    .schemes = kGpioSchemes,
    .parse_point = ParseGpioPoint,
    .format_point = FormatGpioPoint,
    .owns_point =
        [](const Point& point) { return !point.names.empty() && point.names[0] == kGpioColumn; },
    .check_column = CheckGpioColumn,
    .can_identify_device = true,
    .usual_profile = "gpio",
};

}  // namespace bdawatch
