#pragma once

#include <string>

#include "services/alarms/rules/step/agent_time_mapper.h"
#include "services/alarms/rules/step/step.h"

// Learns a tower receiver's usual noise floor, and raises noise_floor_risen on a sustained rise.
// It keeps no episode: a busy receiver gives no reading in many polls, and a poll without one would
// end an episode's wait.
namespace bdawatch::rules {

// When the device's stored values were read, if they have a noise floor; otherwise the Unix epoch.
absl::Time LastFloorAt(const storage::DeviceState& device_state);

// Call it with each current observation of `device`, once its values are in the state.
// `last_floor_at` is from before they were.
void DetectNoiseRise(Step& step, const v1::Device& device, const v1::Observation& observation,
                     const AgentTimeMapper& times, absl::Time last_floor_at);

// Forgets the device's usual level, which is then learned again, and closes its alarm `because`.
void RestartNoiseTrend(Step& step, const std::string& device, const std::string& because);

// Restarts it if `values` come from another unit or profile than the device's last did.
void RestartNoiseTrendIfOtherUnit(Step& step, const std::string& device,
                                  const v1::DeviceValues& values);

}  // namespace bdawatch::rules
