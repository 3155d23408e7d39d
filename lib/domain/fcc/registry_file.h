#pragma once

#include <vector>

#include "bdawatch/v1/fcc.pb.h"
#include "lib/sheets/remarks.h"

// Reads an export of the FCC's registry of Class B signal boosters.
namespace bdawatch::fcc {

inline constexpr size_t kMaxBoosters = 50'000;

// The boosters in the request's counties and state. A shop cannot correct the FCC's data, so a bad
// position or date is only a warning. Call it a failure if `remarks` then has problems.
std::vector<v1::RegisteredBooster> ReadRegistry(const v1::ImportRegistryRequest& request,
                                                sheets::Remarks& remarks);

}  // namespace bdawatch::fcc
