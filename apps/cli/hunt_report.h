// Prints a hunt's suspects, readings and result.
#pragma once

#include <string>
#include <vector>

#include "absl/time/time.h"
#include "bdawatch/v1/donor.pb.h"

namespace bdawatch::cli {

// Prints the first `most` suspects, and then every one that cannot be muted, with its contacts.
void PrintSuspects(const google::protobuf::RepeatedPtrField<v1::Suspect>& suspects, int most);

// The units that a trial muted: "harbor/bda, annex/bda".
std::string UnitsOf(const v1::Hunt& hunt, const v1::HuntTrial& trial);

// Also reads a hunt stored by an older release, which has `culprit` and no `culprits`.
std::vector<std::string> CulpritsOf(const v1::Hunt& hunt);

void PrintHunt(const v1::Hunt& hunt, absl::TimeZone zone);

}  // namespace bdawatch::cli
