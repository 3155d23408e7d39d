#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "bdawatch/v1/observation.pb.h"
#include "lib/profiles/raw_values.h"
#include "lib/profiles/traps.h"

// Reads and writes a recorded walk, in snmpsim's format of "OID|TYPE|VALUE" lines. For HTTP, paths
// replace the OIDs.
namespace bdawatch::drafting {

// What replaces a blanked value.
inline constexpr char kScrubbed[] = "<scrubbed>";
// As the only root of a walk: read nothing, since only the unit's traps are wanted.
inline constexpr char kOnlyTraps[] = "traps";

// An error is INVALID_ARGUMENT, as "FILE:LINE: cause".
absl::StatusOr<profiles::RawValues> ParseRecording(std::string_view bytes, std::string_view file);

// Leaves out the standard groups that describe the network, and blanks the contact, name and
// location, and any text that looks like an IP, MAC or email address. A name in a vendor's own text
// cannot be recognized. Numbers keep their value, but not their exact SNMP type. It also
// blanks text that holds one of `secrets`, and leaves out a point whose name does.
std::string FormatScrubbed(const profiles::RawValues& walk,
                           const std::vector<std::string>& secrets = {});

// A trap's name and first 32 values, blanked in the same way.
v1::DeviceEvent ScrubTrap(const profiles::Trap& trap, const std::vector<std::string>& secrets);

// The communities, passwords and token of a credential, for a unit that shows its own settings.
std::vector<std::string> SecretsOf(const v1::Credential& credential);

}  // namespace bdawatch::drafting
