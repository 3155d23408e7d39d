#pragma once

#include "absl/time/time.h"
#include "agents/profiles/catalog.h"
#include "bdawatch/v1/device.pb.h"

namespace bdawatch::api {

// `device` as it is once its unit has been swapped. The result has yet to be checked.
v1::ReplaceDeviceResponse ReplaceUnit(v1::Device device, const v1::ReplaceDeviceRequest& request,
                                      const profiles::Catalog& catalog, absl::Time now);

}  // namespace bdawatch::api
