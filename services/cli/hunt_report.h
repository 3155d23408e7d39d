#pragma once

#include <string>

#include "bdawatch/v1/donor.pb.h"

namespace bdawatch::cli {

// The first `most`, and then every one that cannot be muted, with whom to call.
void PrintSuspects(const google::protobuf::RepeatedPtrField<v1::Suspect>& suspects, int most);

// "harbor/bda, annex/bda"
std::string UnitsOf(const v1::Hunt& hunt, const v1::HuntTrial& trial);

void PrintHunt(const v1::Hunt& hunt);

}  // namespace bdawatch::cli
