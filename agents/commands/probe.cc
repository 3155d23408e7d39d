#include "agents/commands/probe.h"

#include "agents/drivers/driver.h"
#include "lib/base/status.h"
#include "lib/base/termination.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/offline.h"

namespace bdawatch::agent {
namespace {

constexpr char kNextSteps[] =
    "To watch this unit, do one of these:\n"
    "  - If `bdawatch profiles list` has its family, name that profile with --profile.\n"
    "  - Ask its maker for the MIB, and run `bdawatch profiles draft --mib FILE`.\n"
    "  - Run `bdawatch-agent learn` on it while someone causes each fault.\n"
    "  - Wire its alarm relays to a contact unit, and probe that.";

// Wraps a Driver so that each call blocks until it is done.
class BlockingDriver {
 public:
  absl::Status Open(const DeviceFlags& flags, const std::string& profile,
                    const std::string& key = "") {
    ASSIGN_OR_RETURN(profiles::Catalog catalog, profiles::Catalog::BuiltIn());
    v1::DeviceConfig device = flags.ToConfig();
    ASSIGN_OR_RETURN(*device.mutable_profile(), profiles::ChooseProfile(profile, catalog));
    device.set_key(key);
    DriverEnvironment environment{loop_, clock_, catalog, flags.neighbor_table};
    environment.folders = flags.folders;
    environment.polls_once = true;
    ASSIGN_OR_RETURN(driver_, Driver::Create(environment, device, state_));
    return absl::OkStatus();
  }

  absl::StatusOr<v1::DeviceValues> Poll() {
    return Await<absl::StatusOr<v1::DeviceValues>>(loop_, [&](auto done) { driver_->Poll(done); });
  }

  absl::Status Write(const profiles::Setting& setting) {
    return Await<absl::Status>(loop_, [&](auto done) { driver_->Write(setting, done); });
  }

  absl::StatusOr<double> Read(const profiles::Setting& setting) {
    RETURN_IF_ERROR(Poll().status());
    return driver_->ReadBack(setting);
  }

  absl::Status CanWrite(const profiles::Setting& setting) const {
    return driver_->CanWrite(setting);
  }

 private:
  EventLoop loop_;
  SystemClock clock_;
  DriverState state_;
  std::unique_ptr<Driver> driver_;
};

// A write that reported failure may still have happened, so this reads the unit to decide.
absl::Status Restore(BlockingDriver& unit, const profiles::Setting& original) {
  absl::Status written;
  for (int attempts = 0; attempts < 3; ++attempts) {
    if (unit.Read(original).value_or(original.value + 1) == original.value) return absl::OkStatus();
    written = unit.Write(original);
    if (written.ok()) break;
  }
  return written;
}

}  // namespace

absl::Status Probe(const DeviceFlags& device, const ProbeOptions& options) {
  BlockingDriver unit;
  RETURN_IF_ERROR(unit.Open(device, options.profile, options.key));
  const absl::StatusOr<v1::DeviceValues> values = unit.Poll();
  if (absl::IsNotFound(values.status()) && options.profile == kAutoProfile)
    return NotFound("{}\n{}", Message(values.status()), kNextSteps);
  RETURN_IF_ERROR(values.status());
  profiles::PrintValues(*values, options.output == "json");
  return absl::OkStatus();
}

absl::Status TryControl(const DeviceFlags& device, const std::string& profile,
                        const TryOptions& options) {
  const bool gain = options.control.ends_with("_db");
  const std::optional<double> value = gain ? ParseNumber(options.value) : 0;
  if (!value || (!gain && options.value != "off"))
    return InvalidArgument("{} is no value to test; give a gain in dB, or \"off\" for a switch",
                           Quote(options.value));
  const Termination uninterrupted;  // Ctrl-C must not come between the write and its undoing.
  BlockingDriver unit;
  RETURN_IF_ERROR(unit.Open(device, profile));
  const profiles::Setting trial{options.remote, options.band, options.control, *value};
  profiles::Setting original = trial;
  ASSIGN_OR_RETURN(original.value, unit.Read(trial));
  const auto show = [&](double shown) {
    return gain ? fmt::format("{:g} dB", shown) : std::string(shown != 0 ? "on" : "off");
  };
  if (trial.value >= original.value) {
    return InvalidArgument("{} is {}; a trial only lowers a gain, or turns a switch off",
                           trial.control, show(original.value));
  }
  RETURN_IF_ERROR(Within("it could not be put back", unit.CanWrite(original)));
  const absl::Status tried = unit.Write(trial);
  if (const absl::Status restored = Restore(unit, original); !restored.ok()) {
    return FailedPrecondition("SET {} BACK TO {} BY HAND: {}", trial.control, show(original.value),
                              Message(restored));
  }
  RETURN_IF_ERROR(tried);
  fmt::print("{} went from {} to {}, and is back.\n", trial.control, show(original.value),
             show(trial.value));
  return absl::OkStatus();
}

}  // namespace bdawatch::agent
