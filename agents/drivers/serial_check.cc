#include "agents/drivers/serial_check.h"

#include <fmt/format.h>

#include <vector>

#include "absl/strings/match.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/source.h"

namespace bdawatch {
namespace {

constexpr char kEntitySerial[] = "1.3.6.1.2.1.47.1.1.1.1.11.1";
constexpr char kInterfaceAddress[] = "1.3.6.1.2.1.2.2.1.6.";

std::vector<std::string> SerialPointsOf(const profiles::Profile& profile,
                                        const storage::DeviceMemory& memory) {
  std::vector<std::string> points;
  if (!memory.serial_at().empty()) points.push_back(memory.serial_at());
  points.insert(points.end(), profile.spec.serial().begin(), profile.spec.serial().end());
  if (profile.protocol == &kSnmpProtocol) {
    points.insert(points.end(), {kEntitySerial, fmt::format("{}1", kInterfaceAddress),
                                 fmt::format("{}2", kInterfaceAddress)});
  }
  return points;
}

// Empty for the placeholders that firmware gives when it has no serial number.
std::string SerialText(const std::string& at, const profiles::RawValue& value) {
  const auto* bytes = std::get_if<std::string>(&value);
  std::string text = OneLine(profiles::AsText(value), 64);
  if (at.starts_with(kInterfaceAddress) && bytes != nullptr && bytes->size() == 6) {
    text =
        fmt::format("{:02x}", fmt::join(std::vector<uint8_t>(bytes->begin(), bytes->end()), ":"));
  }
  const bool blank = text.find_first_not_of("0Ff:-. ") == std::string::npos ||
                     absl::EqualsIgnoreCase(text, "unknown") || absl::EqualsIgnoreCase(text, "n/a");
  return blank ? "" : text;
}

bool IsSameSerial(const std::string& a, const std::string& b) {
  return absl::EqualsIgnoreCase(ParseMac(a).value_or(a), ParseMac(b).value_or(b));
}

absl::Status OtherUnit(const v1::DeviceConfig& device, const std::string& given,
                       const std::string& wanted) {
  return FailedPrecondition(
      "another unit is at this address: it gives {}, not {}. If it was swapped, {}",
      given.empty() ? "no serial" : "serial " + given, wanted,
      device.key().empty()
          ? fmt::format("run `bdawatch devices replace {}/{}`", device.site(), device.device())
          : "set `serial` to the new manager's");
}

}  // namespace

void AddSerialPoints(const profiles::Profile& profile, const storage::DeviceMemory& memory,
                     profiles::ReadPlan& plan) {
  for (const std::string& at : SerialPointsOf(profile, memory))
    plan.objects.insert(CheckedPoint(at));
}

absl::StatusOr<SerialNumber> CheckSerial(const profiles::Profile& profile,
                                         const v1::DeviceConfig& device,
                                         const storage::DeviceMemory& memory,
                                         const profiles::RawValues& raw) {
  if (device.serial() == kAnySerial) return SerialNumber();
  // The serial at a manager's address is the manager's, so it is checked only if it was asked for.
  const bool behind_manager = !device.key().empty();
  if (behind_manager && device.serial().empty()) return SerialNumber();
  const std::string& wanted = device.serial().empty() ? memory.serial() : device.serial();
  SerialNumber first;
  absl::Status unread;
  for (const std::string& at : SerialPointsOf(profile, memory)) {
    const absl::StatusOr<const profiles::RawValue*> value = profiles::Lookup(raw, at);
    if (first.serial.empty()) unread.Update(value.status());
    if (value.value_or(nullptr) == nullptr) continue;
    SerialNumber given{SerialText(at, **value), at};
    if (given.serial.empty()) continue;
    if (wanted.empty() || IsSameSerial(given.serial, wanted))
      return behind_manager ? SerialNumber() : given;
    if (first.serial.empty()) first = std::move(given);
  }
  if (wanted.empty()) return SerialNumber();
  RETURN_IF_ERROR(Within("cannot tell which unit this is", unread));
  return OtherUnit(device, first.serial, wanted);
}

}  // namespace bdawatch
