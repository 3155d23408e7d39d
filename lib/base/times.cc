#include "lib/base/times.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "lib/base/status.h"
#include "lib/base/text.h"

namespace bdawatch {
namespace {

std::optional<absl::Duration> UnitNamed(std::string_view name) {
  const auto any_of = [name](std::initializer_list<std::string_view> names) {
    return std::ranges::find(names, name) != names.end();
  };
  if (any_of({"ms"})) return absl::Milliseconds(1);
  if (any_of({"s", "sec", "secs", "second", "seconds"})) return absl::Seconds(1);
  if (any_of({"m", "min", "mins", "minute", "minutes"})) return absl::Minutes(1);
  if (any_of({"h", "hr", "hrs", "hour", "hours"})) return absl::Hours(1);
  if (any_of({"d", "day", "days"})) return absl::Hours(24);
  return std::nullopt;
}

// Removes the leading characters of `text` that are among `allowed`, and returns them.
std::string_view ConsumeAny(std::string_view& text, std::string_view allowed) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(allowed));
  text.remove_prefix(taken.size());
  return taken;
}

}  // namespace

google::protobuf::Timestamp ToProto(absl::Time time) {
  const timespec parts = absl::ToTimespec(absl::FromUnixMillis(absl::ToUnixMillis(time)));
  google::protobuf::Timestamp timestamp;
  timestamp.set_seconds(parts.tv_sec);
  timestamp.set_nanos(static_cast<int32_t>(parts.tv_nsec));
  return timestamp;
}

google::protobuf::Duration ToProto(absl::Duration duration) {
  google::protobuf::Duration proto;
  proto.set_seconds(absl::IDivDuration(duration, absl::Seconds(1), &duration));
  proto.set_nanos(static_cast<int32_t>(absl::ToInt64Nanoseconds(duration)));
  return proto;
}

absl::Time FromProto(const google::protobuf::Timestamp& timestamp) {
  return absl::FromUnixSeconds(timestamp.seconds()) + absl::Nanoseconds(timestamp.nanos());
}

absl::Duration FromProto(const google::protobuf::Duration& duration) {
  return absl::Seconds(duration.seconds()) + absl::Nanoseconds(duration.nanos());
}

std::string FormatRfc3339(absl::Time time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", time, absl::UTCTimeZone());
}

std::string FormatRfc3339Millis(absl::Time time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", time, absl::UTCTimeZone());
}

std::string FormatLocalTime(absl::Time time, absl::TimeZone zone) {
  return absl::FormatTime("%Y-%m-%d %H:%M %Z", time, zone);
}

absl::StatusOr<absl::Time> ParseRfc3339(std::string_view text) {
  std::string joined = Trim(text);
  constexpr size_t kDateLength = 10;
  if (joined.size() > kDateLength && joined[kDateLength] == ' ') joined[kDateLength] = 'T';
  for (const char* format : {"%Y-%m-%d%ET%H:%M:%E*S%Ez", "%Y-%m-%d%ET%H:%M%Ez"}) {
    absl::Time time;
    if (absl::ParseTime(format, joined, &time, nullptr) && time >= absl::UnixEpoch() &&
        time < absl::FromCivil(absl::CivilYear(9000), absl::UTCTimeZone()))
      return time;
  }
  return InvalidArgument("{} is not a time with its offset, like 2026-12-24T14:00:00-08:00",
                         Quote(text));
}

absl::StatusOr<absl::Duration> ParseDuration(std::string_view text) {
  const std::string lowered = absl::AsciiStrToLower(Trim(text));
  if (lowered == "0") return absl::ZeroDuration();
  absl::Duration total;
  std::string_view rest = lowered;
  do {
    const std::optional<double> count = ParseNumber(ConsumeAny(rest, "0123456789."));
    ConsumeAny(rest, " ");
    const std::optional<absl::Duration> unit =
        UnitNamed(ConsumeAny(rest, "abcdefghijklmnopqrstuvwxyz"));
    ConsumeAny(rest, " ");
    if (!count || !unit) {
      return InvalidArgument("{} is not a duration; give a number and a unit, like 30s, 5m or 2h",
                             Quote(text));
    }
    total += *unit * *count;
  } while (!rest.empty());
  if (total > absl::Hours(24 * 366 * 100)) return InvalidArgument("{} is too long", Quote(text));
  return total;
}

std::optional<absl::CivilDay> ParseDate(const std::string& text) {
  absl::CivilDay day;
  if (!absl::ParseCivilTime(text, &day) || day.year() < 1900 || day.year() > 9999)
    return std::nullopt;
  return day;
}

absl::CivilDay AddMonths(absl::CivilDay day, int64_t months) {
  const absl::CivilMonth month = absl::CivilMonth(day) + months;
  return std::min(absl::CivilDay(month) + (day.day() - 1), absl::CivilDay(month + 1) - 1);
}

absl::Status CheckTimeZone(const std::string& name) {
  // The loader also takes a file's path, and "localtime", which differ from one server to the next.
  absl::TimeZone zone;
  if (absl::ascii_isupper(name[0]) && name.find_first_of(".:") == std::string::npos &&
      absl::LoadTimeZone(name, &zone))
    return absl::OkStatus();
  return InvalidArgument("{} is not a time zone, like America/Denver", Quote(name));
}

absl::TimeZone ZoneNamed(const std::string& name) {
  absl::TimeZone zone;
  absl::LoadTimeZone(name, &zone);
  return zone;
}

std::string FormatRfc3339(absl::Time time, absl::TimeZone zone) {
  if (zone.At(time).offset == 0) return FormatRfc3339(time);
  return absl::FormatTime("%Y-%m-%dT%H:%M:%S%Ez", time, zone);
}

std::optional<absl::CivilSecond> ParseLocalTime(std::string_view text) {
  for (const char* format :
       {"%E4Y-%m-%d %H:%M", "%E4Y-%m-%dT%H:%M", "%E4Y-%m-%d %H:%M:%S", "%E4Y-%m-%dT%H:%M:%S"}) {
    // ParseTime also reads "infinite-future".
    if (absl::Time time; text.find(':') != std::string_view::npos &&
                         absl::ParseTime(format, std::string(text), &time, nullptr))
      return absl::ToCivilSecond(time, absl::UTCTimeZone());
  }
  return std::nullopt;
}

std::string FormatSpan(absl::Duration span) {
  const int64_t seconds = std::max<int64_t>(0, absl::ToInt64Seconds(span));
  const auto pair = [](int64_t large, char large_unit, int64_t small, char small_unit) {
    return small == 0 ? fmt::format("{}{}", large, large_unit)
                      : fmt::format("{}{} {}{}", large, large_unit, small, small_unit);
  };
  if (seconds >= 86400) return pair(seconds / 86400, 'd', seconds % 86400 / 3600, 'h');
  if (seconds >= 3600) return pair(seconds / 3600, 'h', seconds % 3600 / 60, 'm');
  if (seconds >= 60) return pair(seconds / 60, 'm', seconds % 60, 's');
  return fmt::format("{}s", seconds);
}

}  // namespace bdawatch
