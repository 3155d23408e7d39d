#include "lib/domain/messaging/week.h"

#include <algorithm>
#include <array>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/times.h"

namespace bdawatch::messaging {
namespace {

// In the order of absl::Weekday.
constexpr std::array<std::string_view, 7> kDays = {"monday", "tuesday",  "wednesday", "thursday",
                                                   "friday", "saturday", "sunday"};

std::optional<int> DayNumber(const std::string& word) {
  const auto* const day =
      std::ranges::find_if(kDays, [&](std::string_view name) { return name.starts_with(word); });
  if (word.size() < 3 || day == kDays.end()) return std::nullopt;
  return day - kDays.begin();
}

std::string LowercaseWithoutSpaces(const std::string& text) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(text), {{" ", ""}, {"–", "-"}});
}

// Stored schedules have been validated, so the functions below ignore parse errors.
bool IncludesDay(const google::protobuf::RepeatedPtrField<std::string>& days, absl::CivilDay day) {
  return days.empty() || std::ranges::any_of(days, [&](const std::string& text) {
           const auto listed = ParseDays(text);
           return listed.ok() && listed->contains(absl::GetWeekday(day));
         });
}

absl::CivilSecond AtTimeOfDay(absl::CivilDay day, const std::string& time_of_day) {
  return absl::CivilSecond(day) +
         absl::ToInt64Seconds(ParseTimeOfDay(time_of_day).value_or(absl::ZeroDuration()));
}

}  // namespace

absl::StatusOr<std::set<absl::Weekday>> ParseDays(const std::string& text) {
  const std::string run = LowercaseWithoutSpaces(text);
  const size_t dash = run.find('-');
  const std::optional<int> first = DayNumber(run.substr(0, dash));
  const std::optional<int> last =
      dash == std::string::npos ? first : DayNumber(run.substr(dash + 1));
  if (!first || !last)
    return InvalidArgument("{} is not a day or a run of days; write [mon-fri, sun]", Quote(text));
  std::set<absl::Weekday> days = {static_cast<absl::Weekday>(*last)};
  for (int day = *first; day != *last; day = (day + 1) % 7)
    days.insert(static_cast<absl::Weekday>(day));
  return days;
}

absl::StatusOr<absl::Duration> ParseTimeOfDay(const std::string& text) {
  const std::string compact = LowercaseWithoutSpaces(text);
  absl::string_view clock = compact;
  const bool morning = absl::ConsumeSuffix(&clock, "am");
  const bool evening = !morning && absl::ConsumeSuffix(&clock, "pm");
  const bool twelve_hour = morning || evening;
  std::string digits(clock);
  if (const size_t colon = digits.find(':'); colon > 0 && colon < 3 && digits.size() == colon + 3) {
    digits.erase(colon, 1);
  } else if (twelve_hour && digits.size() <= 2) {
    digits += "00";
  } else if (digits.size() != 4) {
    digits.clear();  // A bare "8" may be morning or evening.
  }
  int number = 0;
  if (!std::ranges::all_of(digits, absl::ascii_isdigit) || !absl::SimpleAtoi(digits, &number) ||
      number % 100 > 59 || (twelve_hour ? number < 100 || number > 1259 : number > 2400))
    return InvalidArgument("{} is not a time of day, like 08:00 or 17:30", Quote(text));
  const int hour = twelve_hour ? (number / 100 % 12) + (evening ? 12 : 0) : number / 100;
  return absl::Hours(hour) + absl::Minutes(number % 100);
}

bool IsOnDuty(const v1::DutyHours& hours, absl::Time time) {
  const absl::CivilSecond wall = absl::ToCivilSecond(time, ZoneNamed(hours.time_zone()));
  for (const v1::Shift& shift : hours.shifts()) {
    for (const absl::CivilDay day : {absl::CivilDay(wall) - 1, absl::CivilDay(wall)}) {
      const absl::CivilSecond from = AtTimeOfDay(day, shift.from());
      const absl::CivilSecond to =
          AtTimeOfDay(AtTimeOfDay(day, shift.to()) > from ? day : day + 1, shift.to());
      if (IncludesDay(shift.days(), day) && from <= wall && wall < to) return true;
    }
  }
  return false;
}

absl::Time NextTest(const v1::TestSchedule& schedule, absl::Time time) {
  if (schedule.at().empty()) return absl::InfiniteFuture();
  const absl::TimeZone zone = ZoneNamed(schedule.time_zone());
  const absl::CivilDay today = absl::ToCivilDay(time, zone);
  for (absl::CivilDay day = today; day <= today + 7; ++day) {
    const absl::Time at = absl::FromCivil(AtTimeOfDay(day, schedule.at()), zone);
    if (at > time && IncludesDay(schedule.days(), day)) return at;
  }
  return absl::InfiniteFuture();
}

}  // namespace bdawatch::messaging
