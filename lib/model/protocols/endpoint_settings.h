#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

// What follows the "?" in the endpoint of something that is attached to the agent's own box.
namespace bdawatch {

// The defaults are those of the Modbus standard.
struct SerialSettings {
  int baud = 19200;
  // "even", "odd" or "none".
  std::string parity = "even";
  int stop_bits = 1;
};

struct GpioSettings {
  enum class Bias { kPullUp, kPullDown, kNone };

  Bias bias = Bias::kNone;
  // The level of a line whose contact is closed.
  bool closed_is_high = false;
  absl::Duration debounce = absl::Milliseconds(50);
  // Lines to read besides those that the device's `inputs` name.
  std::set<uint32_t> lines;
};

struct SweepSettings {
  double from_hz = 0;
  double to_hz = 0;
  // Added to a level in the file to give dBm.
  double offset_db = 0;
};

using EndpointSettings = std::variant<std::monostate, SerialSettings, GpioSettings, SweepSettings>;

using QueryOptions = std::map<std::string, std::string>;

// Reads "KEY=VALUE&...". Each key must be among `known`, appear once and have a value.
absl::StatusOr<QueryOptions> ParseQuery(std::string_view query,
                                        const std::vector<std::string>& known);

// Whether `name` is letters, digits, '-', '_' and '.' with no leading '.', and so cannot lead out
// of a folder.
bool IsPlainFileName(std::string_view name);

// The lines of one chip that an endpoint may list, or a device may read.
inline constexpr size_t kMaxGpioLines = 64;

// A GPIO line's number within its chip, in its one spelling.
absl::StatusOr<uint32_t> ParseGpioLine(const std::string& text);

}  // namespace bdawatch
