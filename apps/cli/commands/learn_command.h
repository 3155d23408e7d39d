#pragma once

#include "apps/cli/command_context.h"
#include "lib/terminal/command_line.h"

namespace bdawatch::cli {

// Adds `devices learn`.
void AddLearnCommand(Command& devices, const CommandContext& context);

}  // namespace bdawatch::cli
