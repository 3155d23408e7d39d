#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "agents/profiles/raw_values.h"
#include "bdawatch/v1/profile.pb.h"

namespace bdawatch::profiles {

inline constexpr size_t kMaxProfileBytes = size_t{256} << 10;

// A profile that has passed every check.
struct Profile {
  v1::Profile spec;
  // All that one poll must read.
  ReadPlan plan;
};

// An error is INVALID_ARGUMENT, with a "FILE:LINE: PATH: cause" line for each problem.
absl::StatusOr<Profile> ParseProfile(std::string_view yaml, std::string_view file);

// An OID of a profile that ParseProfile has checked.
Oid CheckedOid(std::string_view text);

}  // namespace bdawatch::profiles
