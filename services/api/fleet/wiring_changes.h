#pragma once

#include "lib/platform/store/fleet_config.h"

// Keeps each device's `inputs` equal to those of the wiring that it names.
namespace bdawatch::api {

// Fills in the inputs of the sites of a merged `fleet`, from its own wirings or else from those of
// `config`. Returns the other sites of `config` that its wirings change, as they must be stored in
// the same transaction.
v1::Fleet ApplyWirings(const store::FleetConfig& config, v1::Fleet& fleet);

}  // namespace bdawatch::api
