#pragma once

#include <string>
#include <vector>

#include "absl/time/time.h"
#include "bdawatch/v1/incident.pb.h"
#include "services/jurisdictions/jurisdiction.h"

namespace bdawatch::jurisdictions {

// The deadlines of an outage that began at `began`, in the file's order. A local time that daylight
// saving repeats is its first occurrence; one that it skips is the moment of the change.
std::vector<v1::Deadline> DeadlinesFor(const Jurisdiction& jurisdiction, absl::Time began);

// "monday" to "friday".
std::vector<std::string> WeekdayNames();

}  // namespace bdawatch::jurisdictions
