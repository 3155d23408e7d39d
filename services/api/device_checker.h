#pragma once

#include "bdawatch/v1/device.pb.h"
#include "services/api/agent_asker.h"
#include "services/host/service.h"
#include "services/store/registry.h"

namespace bdawatch::api {

// Has an agent poll a device, and says what that shows. It changes nothing. Thread-safe.
class DeviceChecker {
 public:
  DeviceChecker(const host::Environment& environment, store::RegistryCache& registry,
                const AgentAsker& asker)
      : environment_(environment), registry_(registry), asker_(asker) {}

  absl::StatusOr<v1::CheckDeviceResponse> Handle(const v1::CheckDeviceRequest& request) const;

 private:
  const host::Environment environment_;
  store::RegistryCache& registry_;
  const AgentAsker& asker_;
};

}  // namespace bdawatch::api
