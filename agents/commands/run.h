#pragma once

#include <string>

#include "absl/status/status.h"
#include "agents/drivers/address_resolver.h"
#include "lib/base/clock.h"
#include "lib/base/termination.h"

// The `run` command: the agent itself.
namespace bdawatch::agent {

struct AgentOptions {
  std::string state_dir;
  // Needed only for the first run.
  std::string join_token;
  // HOST:PORT; empty to rely on polling alone.
  std::string trap_listen;
  std::string neighbor_table = kKernelNeighborTable;
  LocalFolders folders;
  // Refuse all writes to devices. The server cannot override this.
  bool no_control = false;
  // The file of the one key whose updates are run; empty to take none.
  std::string update_key;
  // The program's own, with which an update is started.
  char** arguments = nullptr;
};

// Monitors the devices until `termination`, with or without a link to the server. All of its state
// is used only on the calling thread.
absl::Status RunAgent(const AgentOptions& options, const Clock& clock,
                      const Termination& termination);

}  // namespace bdawatch::agent
