#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "google/protobuf/duration.pb.h"
#include "google/protobuf/timestamp.pb.h"

// Parsing, formatting and protobuf conversion of times, durations and dates.
namespace bdawatch {

// Timestamps keep whole milliseconds.
google::protobuf::Timestamp ToProto(absl::Time time);
google::protobuf::Duration ToProto(absl::Duration duration);
absl::Time FromProto(const google::protobuf::Timestamp& timestamp);
absl::Duration FromProto(const google::protobuf::Duration& duration);

// "2027-01-04T22:00:00Z"
std::string FormatRfc3339(absl::Time time);

// "2027-01-04T14:00:00-08:00"
std::string FormatRfc3339(absl::Time time, absl::TimeZone zone);

// "2027-01-04T22:00:00.250Z"
std::string FormatRfc3339Millis(absl::Time time);

// "2027-01-04 14:00 PST"
std::string FormatLocalTime(absl::Time time, absl::TimeZone zone);

// Reads RFC 3339, with a space for the T or no seconds too. Without an offset it is ambiguous, and
// refused.
absl::StatusOr<absl::Time> ParseRfc3339(std::string_view text);

// Reads "2027-01-04 14:00", with a T or seconds too. Null for anything else, such as an offset.
std::optional<absl::CivilSecond> ParseLocalTime(std::string_view text);

// Reads "500ms", "90s", "1h30m", "7d", "2 minutes". A bare number other than 0 is ambiguous, and
// refused.
absl::StatusOr<absl::Duration> ParseDuration(std::string_view text);

// Reads YYYY-MM-DD. Null if `text` is empty or not a date.
std::optional<absl::CivilDay> ParseDate(const std::string& text);

// Keeps the day of the month, or uses the last day of a shorter month.
absl::CivilDay AddMonths(absl::CivilDay day, int64_t months);

// OK for an IANA name.
absl::Status CheckTimeZone(const std::string& name);

// UTC for a name that this machine does not know.
absl::TimeZone ZoneNamed(const std::string& name);

// The two largest units, for people: "45s", "3m 20s", "2d 4h".
std::string FormatSpan(absl::Duration span);

}  // namespace bdawatch
