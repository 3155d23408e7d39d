// Prints the annunciator panel.
#pragma once

#include "apps/cli/command_context.h"
#include "bdawatch/v1/status.pb.h"

namespace bdawatch::cli {

// A row for each booster and a lamp for each signal, with a legend.
void PrintPanel(const v1::ListSiteStatusResponse& status, const CommandContext& context);

}  // namespace bdawatch::cli
