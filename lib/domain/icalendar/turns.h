#pragma once

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "bdawatch/v1/recipient.pb.h"
#include "bdawatch/v1/rota.pb.h"

// Reads who is on call from an iCalendar file (RFC 5545), with libical.
namespace bdawatch::icalendar {

inline constexpr size_t kMaxFileBytes = 512 << 10;

// The turns of the two years from `now`, by their start. All-day events, and times with no zone,
// are in `zone`. INVALID_ARGUMENT if the file is broken or gives no turn, or if an event in that
// time does not clearly name one of `people`: a skipped event would leave the wrong person on call.
absl::StatusOr<std::vector<v1::Turn>> ReadTurns(std::string_view bytes,
                                                const std::vector<v1::Recipient>& people,
                                                absl::TimeZone zone, absl::Time now);

}  // namespace bdawatch::icalendar
