#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bdawatch/v1/donor.pb.h"

// The on/off test, as a function of the readings so far.
//
// A trial is "quieter" only if the floor falls by 3 dB and comes back, since noise also stops by
// itself. A unit is named only after three such trials by itself, and one trial in which the noise
// went on clears it.
namespace bdawatch::rf {

namespace hunt_state {
inline constexpr char kAwaitingGoAhead[] = "awaiting_go_ahead";
inline constexpr char kRunning[] = "running";
inline constexpr char kFound[] = "found";
inline constexpr char kNotFound[] = "not_found";
inline constexpr char kStopped[] = "stopped";
}  // namespace hunt_state

enum class Move : uint8_t {
  // The last trial is new: mute its units. Take out any that cannot be, and say why of the suspect.
  kMute,
  kUnmute,
  // The noise is away.
  kWait,
  // The hunt has its state and conclusion.
  kEnd,
};

// For a hunt that is running. Each move is followed by another reading.
Move TakeReading(v1::Hunt& hunt, double floor_dbm);

// For the last trial, if its units were not all muted when the floor was read.
void VoidTrial(v1::Hunt& hunt);

// Whether the last trial's units are muted.
bool IsMuting(const v1::Hunt& hunt);

bool IsOver(const v1::Hunt& hunt);

// "SITE/DEVICE"
std::string NameOf(const v1::Suspect& suspect);

}  // namespace bdawatch::rf
