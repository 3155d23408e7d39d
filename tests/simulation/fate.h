#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "absl/time/time.h"

// What is to befall a building, drawn from a seed. It knows nothing of the rules.
namespace bdawatch::simulation {

struct Happening {
  enum class Kind {
    kFault,
    kPowerCut,
    kBatteryDead,
    kLinkLoss,
    kSilence,
    kCountyDown,
    kDispatchDeaf,
    kNoise,
    kReboot,
    kVisit
  };

  // From the start of the run.
  absl::Duration at;
  Kind kind;
  // It begins, or it ends. Some kinds only begin.
  bool begins = true;
  // For a fault.
  std::string signal;
};

struct Fate {
  // In order.
  std::vector<Happening> happenings;
  // A spell of flapping is one, and so is a power cut.
  int service_affecting_faults = 0;
  int other_faults = 0;
};

// Every site of one `seed` has the same county.
Fate DrawFate(uint32_t seed, uint32_t site, absl::Duration span);

}  // namespace bdawatch::simulation
