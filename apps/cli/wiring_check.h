// The guided check of a contact unit: a technician trips each relay, and answers on standard input.
#pragma once

#include <string>
#include <vector>

#include "apps/cli/command_context.h"

namespace bdawatch::cli {

struct WiringCheckOptions {
  // The wiring to expect. Default: what the device has.
  std::string wiring;
  // Default: each required signal that no other device reports.
  std::vector<std::string> signals;
};

// Finds each signal's input, saves the result, and has the server prove each signal in a test
// window. `name` is SITE/DEVICE. OK only if every signal was proved.
absl::Status CheckWiring(const CommandContext& context, const std::string& name,
                         const WiringCheckOptions& options);

}  // namespace bdawatch::cli
