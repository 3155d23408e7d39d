#pragma once

#include <string>

#include "lib/model/protocols/oid.h"

namespace bdawatch::profiles {

// A clause that says who made the unit with this sysObjectID, by its enterprise number. Empty if it
// has none.
std::string DescribeMaker(const Oid& sys_object_id);

}  // namespace bdawatch::profiles
