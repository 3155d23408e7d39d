#pragma once

#include <vector>

#include "bdawatch/v1/donor.pb.h"
#include "bdawatch/v1/fcc.pb.h"
#include "bdawatch/v1/fleet.pb.h"
#include "lib/base/record_map.h"

// Compares the FCC's registry with the fleet.
namespace bdawatch::fcc {

// A booster is a site's if it has the site's street address, and its position or its town bears
// that out; or, with no address to compare, if it is within 30 m and no other site is near. A
// doubtful one stays unknown, since the building next door may have a booster that nobody was told
// of. Retired sites are left out.
v1::GetRegistryMatchesResponse MatchRegistry(const v1::Registry& registry,
                                             const RecordMap<v1::Site>& sites);

// The 20 nearest unknown buildings within 25 km of the tower that may amplify `band`, which is
// empty for any. None if the tower has no location.
std::vector<v1::Suspect> UnknownSuspects(const v1::Registry& registry,
                                         const RecordMap<v1::Site>& sites,
                                         const v1::DonorSite& donor, const std::string& band);

}  // namespace bdawatch::fcc
