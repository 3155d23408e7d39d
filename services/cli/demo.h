#pragma once

#include "absl/status/status.h"

namespace bdawatch::cli {

// `bdawatch demo`: plays a story on a simulated county, and prints the messages that really arrive.
// It fails if one that the story calls for does not. Afterward the county runs on until Ctrl-C,
// unless `once`.
absl::Status RunDemo(bool once);

}  // namespace bdawatch::cli
