#pragma once

#include <string>

#include "absl/time/time.h"
#include "bdawatch/v1/logbook.pb.h"
#include "google/protobuf/timestamp.pb.h"
#include "lib/config/problems.h"

// Checks of what a person types into a request.
namespace bdawatch::api {

// Adds a problem if `text` is blank or longer than 500 bytes.
void RequireText(const std::string& path, const std::string& text, Problems& problems);

// Allows one second before `earliest`, because people give times to the second at best.
void RequireTimeBetween(const std::string& path, const google::protobuf::Timestamp& time,
                        absl::Time earliest, absl::Time latest, Problems& problems);

absl::Status CheckRange(const v1::DateRange& range, absl::CivilDay today);

}  // namespace bdawatch::api
