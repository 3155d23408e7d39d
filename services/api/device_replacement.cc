#include "services/api/device_replacement.h"

#include <utility>

#include "lib/vocabulary.h"

namespace bdawatch::api {

v1::ReplaceDeviceResponse ReplaceUnit(v1::Device device, const v1::ReplaceDeviceRequest& request,
                                      const profiles::Catalog& catalog, absl::Time now) {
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
  const bool match_anew = request.profile().empty() && named.ok() && (*named)->can_be_matched();
  change_if_given("profile", *device.mutable_profile(),
                  match_anew ? kAutoProfile : request.profile());

  v1::Replacement& replacement = *device.mutable_replacement();
  replacement.set_at(absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", now, absl::UTCTimeZone()));
  replacement.set_isolation_unmeasured(IsBoosterRole(device.role()));
  *response.mutable_device() = std::move(device);
  return response;
}

}  // namespace bdawatch::api
