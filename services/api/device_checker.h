#pragma once

#include <atomic>
#include <memory>

#include "bdawatch/v1/device.pb.h"
#include "services/host/service.h"
#include "services/store/registry.h"

namespace bdawatch::api {

// Has an agent poll a device, and says what that shows. It changes nothing. Thread-safe.
class DeviceChecker {
 public:
  DeviceChecker(const host::Environment& environment, store::RegistryCache& registry)
      : environment_(environment), registry_(registry) {}

  absl::StatusOr<v1::CheckDeviceResponse> Handle(const v1::CheckDeviceRequest& request) const;

 private:
  absl::StatusOr<v1::DeviceCheck> Ask(const v1::Site& site, const std::string& device,
                                      const v1::Settings& settings) const;
  absl::StatusOr<v1::SiteState> ReachableState(const v1::Site& site,
                                               const v1::Settings& settings) const;

  const host::Environment environment_;
  store::RegistryCache& registry_;
  // Each holds a thread while it waits.
  std::shared_ptr<std::atomic<int>> waiting_ = std::make_shared<std::atomic<int>>(0);
};

}  // namespace bdawatch::api
