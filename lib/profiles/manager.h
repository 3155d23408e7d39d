#pragma once

#include <string>

#include "absl/status/status.h"
#include "lib/profiles/compiler.h"
#include "lib/profiles/profile.h"
#include "lib/profiles/traps.h"

// A vendor's manager speaks for many sites. These functions find the traps and rows that are about
// the device with one key. Keys are compared exactly, as text.
namespace bdawatch::profiles {

inline constexpr size_t kMaxKeyBytes = 100;

// Checks `spec.manager`, and that no source could show one site's value on another. Call it once
// every source is in the plan.
void CompileManager(ProfileCompiler& compiler, const v1::Profile& spec);

// INVALID_ARGUMENT unless a manager's profile has a key, and any other has none. `profile` is null
// for "auto".
absl::Status CheckKey(const Profile* profile, const std::string& key);

// Empty if the trap holds none.
std::string KeyOf(const v1::Profile& spec, const Trap& trap);

// What the manager would have answered if `key` were its only site. Values in no table are kept. A
// table is marked unreadable if a row about `key` may have been missed.
RawValues SelectRows(const Profile& profile, const RawValues& all, const std::string& key);

// Whether the result of SelectRows shows that the manager knows the key. An error if it should have
// and does not: only a list of active alarms may leave out a site.
absl::StatusOr<bool> FindKey(const v1::Profile& spec, const RawValues& selected,
                             const std::string& key);

}  // namespace bdawatch::profiles
