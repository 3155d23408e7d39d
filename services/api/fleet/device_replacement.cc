#include "services/api/fleet/device_replacement.h"

#include <algorithm>
#include <utility>

#include "lib/base/times.h"
#include "lib/model/devices.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::api {
namespace {

void MarkReplaced(absl::Time now, v1::Device& device) {
  device.mutable_replacement()->set_at(FormatRfc3339Millis(now));
  device.mutable_replacement()->set_isolation_unmeasured(IsBoosterRole(device.role()));
}

void MarkIfAnotherUnit(const v1::Device& old, absl::Time now, v1::Device& device) {
  if (!PinnedSerialChanged(old, device) || old.replacement().at() != device.replacement().at())
    return;
  MarkReplaced(now, device);
  if (old.baseline().accepted_on() != device.baseline().accepted_on())
    device.mutable_replacement()->clear_isolation_unmeasured();
}

// The tests that a replacement requires must not disappear with the removed device's record.
void MarkSuccessor(const v1::Device& removed, absl::Time now, v1::Device& successor) {
  if (successor.replacement().at() < removed.replacement().at()) {
    *successor.mutable_replacement() = removed.replacement();
  } else if (!successor.has_replacement() && !removed.baseline().accepted_on().empty() &&
             successor.baseline().accepted_on().empty()) {
    MarkReplaced(now, successor);
  }
}

}  // namespace

v1::ReplaceDeviceResponse ReplaceUnit(v1::Device device, const v1::ReplaceDeviceRequest& request,
                                      const profiles::Catalog& catalog, absl::Time now,
                                      absl::TimeZone zone) {
  v1::ReplaceDeviceResponse response;
  const auto change = [&](const char* key, std::string& value, const std::string& next) {
    if (std::exchange(value, next) != next) response.add_changed_keys(key);
  };
  const auto change_if_given = [&](const char* key, std::string& value, const std::string& next) {
    if (!next.empty()) change(key, value, next);
  };
  change_if_given("endpoint", *device.mutable_endpoint(), request.endpoint());
  change_if_given("credential", *device.mutable_credential(), request.credential());
  change_if_given("certificate_sha256", *device.mutable_certificate_sha256(),
                  request.certificate_sha256());
  if (device.serial() != kAnySerial || !request.serial().empty())
    change("serial", *device.mutable_serial(), request.serial());
  const auto named = catalog.Find(device.profile());
  const bool match_anew =
      request.profile().empty() && device.key().empty() && named.ok() && (*named)->can_be_matched();
  change_if_given("profile", *device.mutable_profile(),
                  match_anew ? kAutoProfile : request.profile());
  if (device.has_equipment() || request.has_equipment()) {
    v1::Equipment& equipment = *device.mutable_equipment();
    equipment.set_serial(request.serial() != kAnySerial ? request.serial() : "");
    equipment.set_installed_on(absl::FormatCivilTime(absl::ToCivilDay(now, zone)));
    equipment.MergeFrom(request.equipment());
  }

  MarkReplaced(now, device);
  *response.mutable_device() = std::move(device);
  return response;
}

void MarkSwaps(const v1::Site& old, absl::Time now, v1::Site& site) {
  // Before a site is live, a correction of the record is likelier than a replacement.
  if (old.state() != site_state::kLive) return;
  auto& devices = *site.mutable_devices();
  for (const v1::Device& was : old.devices()) {
    const auto same = std::ranges::find(devices, was.id(), &v1::Device::id);
    if (same != devices.end()) {
      MarkIfAnotherUnit(was, now, *same);
    } else if (was.role() != "remote" &&
               std::ranges::count(devices, was.role(), &v1::Device::role) == 1) {
      MarkSuccessor(was, now, *std::ranges::find(devices, was.role(), &v1::Device::role));
    }
  }
}

}  // namespace bdawatch::api
