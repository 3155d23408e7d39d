#pragma once

#include <libical/ical.h>

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bdawatch/v1/recipient.pb.h"

namespace bdawatch::icalendar {

// The ids of those whom an event puts on call: the people whose id or email address is in its
// title, or else its only guest. INVALID_ARGUMENT if that is nobody, or if there is any doubt, as
// with "ben for ana" or "ana off".
absl::StatusOr<std::vector<std::string>> PeopleNamedBy(icalcomponent* event,
                                                       const std::vector<v1::Recipient>& people);

}  // namespace bdawatch::icalendar
