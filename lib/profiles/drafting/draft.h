#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "lib/profiles/drafting/mib.h"
#include "lib/profiles/raw_values.h"

namespace bdawatch::drafting {

// Returns a valid profile guessed from the MIB's names, enums and descriptions, and from
// `recording`, which may be null. The likeliest sources of each signal or reading are live, and a
// few more are commented out. Whatever the MIB does not settle is marked REVIEW, and no control is
// live. NOT_FOUND, with any candidates, if nothing can be live.
absl::StatusOr<std::string> DraftProfile(const Mib& mib, const profiles::RawValues* recording);

}  // namespace bdawatch::drafting
