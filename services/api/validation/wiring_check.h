#pragma once

#include <string>

#include "absl/status/status.h"
#include "lib/config/problems.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/platform/store/fleet_config.h"
#include "services/api/validation/site_check.h"

// Validates what is wired to contact units.
namespace bdawatch::api {

// Checks the list `inputs` of the record at `parent`.
void CheckInputs(const std::string& parent, const inventory::Wires& inputs, Problems& problems);

void CheckWiring(const std::string& path, const v1::Wiring& wiring, Problems& problems);

// Checks a device's own inputs, or the wiring that it names. An input on the agent's own box must
// be one that the box can have, and that no other site reads.
void CheckDeviceWiring(const std::string& path, const v1::Device& device, const v1::Site& site,
                       const KnownIds& known, Problems& problems);

// For a fleet file as it was given, since a merge drops the inputs of a device that names a wiring.
// Refuses a device whose inputs differ from its wiring's.
absl::Status CheckWiredInputs(const v1::Fleet& given, const RecordMap<v1::Wiring>& wirings);

}  // namespace bdawatch::api
