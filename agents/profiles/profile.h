#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "agents/profiles/raw_values.h"
#include "bdawatch/v1/profile.pb.h"
#include "bdawatch/v1/site.pb.h"

namespace bdawatch::profiles {

inline constexpr size_t kMaxProfileBytes = size_t{256} << 10;

// A profile that has passed every check.
struct Profile {
  v1::Profile spec;
  // All that one poll must read.
  ReadPlan plan;
  // Objects whose absence is a problem, and not a feature that the unit lacks.
  std::set<Oid> required;
};

// An error is INVALID_ARGUMENT, with a "FILE:LINE: PATH: cause" line for each problem.
absl::StatusOr<Profile> ParseProfile(std::string_view yaml, std::string_view file);

using Wiring = google::protobuf::RepeatedPtrField<v1::InputWiring>;

// `profile` with a signal for each of its inputs that is wired.
absl::StatusOr<Profile> WithWiring(const Profile& profile, const Wiring& wiring);

// An OID of a profile that ParseProfile has checked, followed by `row`.
Oid CheckedOid(std::string_view text, const Oid& row = {});

}  // namespace bdawatch::profiles
