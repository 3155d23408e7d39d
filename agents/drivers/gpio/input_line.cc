#include "agents/drivers/gpio/input_line.h"

#include "lib/base/files.h"
#include "lib/base/status.h"
#include "lib/base/text.h"

#if __has_include(<gpiod.h>)
#include <gpiod.h>
#endif

namespace bdawatch::gpio {

// Only version 1 of libgpiod defines this.
#ifdef GPIOD_LINE_BULK_MAX_LINES

namespace {

int FlagOf(GpioSettings::Bias bias) {
  if (bias == GpioSettings::Bias::kNone) return GPIOD_LINE_REQUEST_FLAG_BIAS_DISABLE;
  return bias == GpioSettings::Bias::kPullUp ? GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP
                                             : GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_DOWN;
}

class GpiodLine final : public InputLine {
 public:
  GpiodLine(const std::string& chip_path, uint32_t number)
      : name_(fmt::format("line {} of {}", number, chip_path)) {}

  absl::Status Request(const std::string& chip_path, uint32_t number, GpioSettings::Bias bias) {
    chip_.reset(gpiod_chip_open(chip_path.c_str()));
    if (!chip_) return FileError("open the GPIO chip", chip_path);
    if (const uint32_t count = gpiod_chip_num_lines(chip_.get()); number >= count)
      return NotFound("there is no {}, which has {} lines", name_, count);
    line_ = gpiod_chip_get_line(chip_.get(), number);
    if (line_ == nullptr) return FileError("examine", name_);
    if (gpiod_line_is_used(line_)) {
      const char* user = gpiod_line_consumer(line_);
      return Unavailable("{} is in use by {}", name_, user != nullptr ? Quote(user) : "the kernel");
    }
    if (gpiod_line_direction(line_) == GPIOD_LINE_DIRECTION_OUTPUT)
      return FailedPrecondition("{} is set as an output, so it is left alone", name_);
    if (gpiod_line_request_input_flags(line_, "bdawatch-agent", FlagOf(bias)) != 0)
      return FileError("claim", name_);
    return absl::OkStatus();
  }

  absl::StatusOr<bool> IsHigh() override {
    const int level = gpiod_line_get_value(line_);
    if (level < 0) return FileError("read", name_);
    return level != 0;
  }

 private:
  const std::string name_;
  // Closing the chip releases the line.
  std::unique_ptr<gpiod_chip, void (*)(gpiod_chip*)> chip_{nullptr, gpiod_chip_close};
  gpiod_line* line_ = nullptr;
};

}  // namespace

absl::StatusOr<std::unique_ptr<InputLine>> InputLine::Claim(const std::string& chip_path,
                                                            uint32_t number,
                                                            GpioSettings::Bias bias) {
  auto line = std::make_unique<GpiodLine>(chip_path, number);
  RETURN_IF_ERROR(line->Request(chip_path, number, bias));
  return line;
}

#else

absl::StatusOr<std::unique_ptr<InputLine>> InputLine::Claim(const std::string& /*chip_path*/,
                                                            uint32_t /*number*/,
                                                            GpioSettings::Bias /*bias*/) {
  return FailedPrecondition("this agent was built without libgpiod 1, so it cannot read GPIO");
}

#endif

}  // namespace bdawatch::gpio
