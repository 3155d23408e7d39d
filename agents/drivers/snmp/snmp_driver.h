#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "agents/drivers/driver.h"
#include "agents/loop/event_loop.h"
#include "agents/profiles/catalog.h"
#include "bdawatch/v1/link.pb.h"

namespace bdawatch::snmp {

// Polls by SNMP. After any failed poll it looks the host up again and, for
// `profile: auto`, matches the profile again, since the unit may have been moved or swapped.
absl::StatusOr<std::unique_ptr<Driver>> MakeDriver(EventLoop& loop, const v1::DeviceConfig& config,
                                                   profiles::Catalog catalog);

}  // namespace bdawatch::snmp
