#include "services/api/device_replacement.h"

#include <algorithm>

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

void KeepReplacement(const v1::Device& stored, v1::Device& device) {
  if (!stored.has_replacement()) return;
  *device.mutable_replacement() = stored.replacement();
  const auto is_new = [&](const v1::BandBaseline& band) {
    const auto& earlier = stored.baseline().bands();
    const auto old = std::ranges::find(earlier, band.band(), &v1::BandBaseline::band);
    return band.has_isolation_db() &&
           (old == earlier.end() || old->isolation_db() != band.isolation_db() ||
            stored.baseline().accepted_on() != device.baseline().accepted_on());
  };
  const auto is_old = [&](const v1::BandBaseline& band) {
    return band.has_isolation_db() && !is_new(band);
  };
  if (std::ranges::any_of(device.baseline().bands(), is_new) &&
      std::ranges::none_of(device.baseline().bands(), is_old))
    device.mutable_replacement()->clear_isolation_unmeasured();
}

}  // namespace bdawatch::api
