#pragma once

#include <map>
#include <set>
#include <string>
#include <variant>

#include "absl/time/time.h"
#include "agents/profiles/oid.h"

// What passes between a profile, which knows what to ask, and a driver, which knows how.
namespace bdawatch::profiles {

struct ReadPlan {
  std::set<Oid> objects;
  std::set<Oid> subtrees;
  size_t max_values_per_walk = 2000;
  // However slowly a device answers, the read ends after this long.
  absl::Duration time_limit = absl::Seconds(20);
};

// A number, bytes that may or may not be text, or an OID.
using RawValue = std::variant<double, std::string, Oid>;

struct RawValues {
  // An object that the device says it does not have is left out.
  std::map<Oid, RawValue> values;
  // Objects and subtrees of the plan that could not be read, or not to the end, and why. Their
  // absence from `values` proves nothing.
  std::map<Oid, std::string> unreadable;
};

}  // namespace bdawatch::profiles
