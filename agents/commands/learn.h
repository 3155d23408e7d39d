#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "agents/commands/device_flags.h"
#include "lib/profiles/drafting/interview.h"

// The `record` and `learn` commands, for a unit that has no profile yet. Neither writes to the unit
// or needs a server.
namespace bdawatch::agent {

struct WalkOptions {
  // The OIDs to walk under, or the ranges of registers to scan.
  std::vector<std::string> roots;
  // For HTTP, the pages to read. A path in the endpoint counts as one.
  std::vector<std::string> pages;
  std::vector<std::string> headers;
  std::string out_file;
  // For `learn`: HOST:PORT on which to receive the unit's traps.
  std::string trap_listen;
};

// Saves a walk of the device, without its addresses and names.
absl::Status RecordWalk(const DeviceFlags& device, const WalkOptions& options);

// Runs drafting::LearnProfile on a device that this machine can reach.
absl::Status Learn(const DeviceFlags& device, const WalkOptions& options,
                   drafting::LearnOptions learn);

}  // namespace bdawatch::agent
