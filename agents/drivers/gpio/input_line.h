#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "lib/model/protocols/endpoint_settings.h"

namespace bdawatch::gpio {

// One GPIO line, claimed as an input until this is destroyed. This is the only use of libgpiod,
// whose versions 1 and 2 share no API.
class InputLine {
 public:
  // Refuses a line that is in use or is set as an output, since claiming it would stop driving
  // whatever it drives. Errors name the line.
  static absl::StatusOr<std::unique_ptr<InputLine>> Claim(const std::string& chip_path,
                                                          uint32_t number, GpioSettings::Bias bias);

  virtual ~InputLine() = default;

  // Fails if the chip has gone. Claim the line again after that.
  virtual absl::StatusOr<bool> IsHigh() = 0;
};

}  // namespace bdawatch::gpio
