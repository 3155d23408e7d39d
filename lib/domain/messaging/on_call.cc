#include "lib/domain/messaging/on_call.h"

#include <algorithm>
#include <ranges>

#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/messaging/week.h"

namespace bdawatch::messaging {
namespace {

constexpr int64_t kSecondsInDay = 86'400;
constexpr uint32_t kUsualDaysEach = 7;

bool IsContinuedBy(const v1::Turn& turn, const v1::Turn& next) {
  return FromProto(turn.to()) == FromProto(next.from()) && turn.source() == next.source() &&
         std::ranges::equal(turn.recipients(), next.recipients());
}

}  // namespace

absl::StatusOr<absl::CivilSecond> ParseRotaTime(const std::string& text, bool is_end) {
  if (const auto day = ParseDate(text)) return absl::CivilSecond(*day + (is_end ? 1 : 0));
  if (const auto time = ParseLocalTime(text)) return *time;
  return InvalidArgument("{} is not a local time like \"2027-01-04 08:00\", or a date",
                         Quote(text));
}

RotaSchedule::RotaSchedule(const Directory& directory, const v1::Rota& rota)
    : directory_(directory),
      rota_(rota),
      calendar_(directory.rota_calendars.contains(rota.id())
                    ? directory.rota_calendars.at(rota.id())
                    : v1::RotaCalendar::default_instance()),
      zone_(ZoneNamed(rota.time_zone())) {
  hours_.set_time_zone(rota.time_zone());
  *hours_.mutable_shifts() = rota.shifts();
  if (const auto starts = ParseRotaTime(rota.starts()); starts.ok()) starts_ = *starts;
  const auto time_of = [&](const std::string& text, bool is_end) {
    return absl::FromCivil(ParseRotaTime(text, is_end).value_or(absl::CivilSecond()), zone_);
  };
  for (const v1::Override& each : rota.overrides())
    overrides_.push_back({time_of(each.from(), false), time_of(each.to(), true), each.recipient()});
}

v1::Turn RotaSchedule::Planned(absl::Time time) const {
  v1::Turn turn;
  for (const DatedOverride& each : std::views::reverse(overrides_)) {
    if (time < each.from || time >= each.to) continue;
    turn.set_source("override");
    turn.add_recipients(each.recipient);
    return turn;
  }
  for (const v1::Turn& event : calendar_.turns()) {
    if (FromProto(event.from()) > time) break;
    if (time >= FromProto(event.to())) continue;
    turn.set_source("calendar");
    for (const std::string& id : event.recipients()) {
      // The calendar may be older than the list of people.
      if (std::ranges::count(rota_.people(), id) > 0 &&
          std::ranges::count(turn.recipients(), id) == 0)
        turn.add_recipients(id);
    }
  }
  // Turns go by the wall clock, so a handover stays at its hour when the clocks change.
  const absl::CivilSecond wall = absl::ToCivilSecond(time, zone_);
  if (!turn.source().empty() || !starts_ || wall < *starts_ || rota_.people().empty()) return turn;
  const int64_t days = rota_.days_each() > 0 ? rota_.days_each() : kUsualDaysEach;
  const int64_t turns_taken = (wall - *starts_) / (days * kSecondsInDay);
  turn.set_source("rotation");
  turn.add_recipients(rota_.people(static_cast<int>(turns_taken % rota_.people_size())));
  return turn;
}

std::optional<v1::Turn> RotaSchedule::At(absl::Time time) const {
  if (!hours_.shifts().empty() && !IsOnDuty(hours_, time) &&
      std::ranges::count(rota_.holidays(), absl::FormatCivilTime(absl::ToCivilDay(time, zone_))) ==
          0)
    return std::nullopt;
  v1::Turn turn = Planned(time);
  auto& ids = *turn.mutable_recipients();
  const auto is_gone = [&](const std::string& id) { return !directory_.recipients.contains(id); };
  ids.erase(std::remove_if(ids.begin(), ids.end(), is_gone), ids.end());
  if (ids.empty()) turn.clear_source();
  return turn;
}

// Every moment at which At() could change.
std::vector<absl::Time> RotaSchedule::Boundaries(absl::Time from, absl::Time to) const {
  std::vector<int64_t> seconds_of_day = {0};
  if (starts_) seconds_of_day.push_back(*starts_ - absl::CivilSecond(absl::CivilDay(*starts_)));
  for (const v1::Shift& shift : hours_.shifts()) {
    for (const std::string& text : {shift.from(), shift.to()})
      seconds_of_day.push_back(
          absl::ToInt64Seconds(ParseTimeOfDay(text).value_or(absl::ZeroDuration())));
  }
  std::vector<absl::Time> times = {from, to};
  for (auto day = absl::ToCivilDay(from, zone_); day <= absl::ToCivilDay(to, zone_); ++day) {
    for (const int64_t seconds : seconds_of_day) {
      const absl::TimeZone::TimeInfo info = zone_.At(absl::CivilSecond(day) + seconds);
      times.insert(times.end(), {info.pre, info.trans, info.post});
    }
  }
  for (const DatedOverride& each : overrides_) times.insert(times.end(), {each.from, each.to});
  for (const v1::Turn& event : calendar_.turns())
    times.insert(times.end(), {FromProto(event.from()), FromProto(event.to())});
  std::erase_if(times, [&](absl::Time time) { return time < from || time > to; });
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

std::vector<v1::Turn> RotaSchedule::Between(absl::Time from, absl::Time to) const {
  const std::vector<absl::Time> times = Boundaries(from, to);
  std::vector<v1::Turn> turns;
  for (size_t i = 0; i + 1 < times.size(); ++i) {
    std::optional<v1::Turn> turn = At(times[i]);
    if (!turn) continue;
    *turn->mutable_from() = ToProto(times[i]);
    if (turns.empty() || !IsContinuedBy(turns.back(), *turn)) turns.push_back(*std::move(turn));
    *turns.back().mutable_to() = ToProto(times[i + 1]);
  }
  return turns;
}

std::string RotaSchedule::DescribeGap(absl::Time now, absl::Time to) const {
  for (const v1::Turn& turn : Between(now, to)) {
    if (!turn.recipients().empty()) continue;
    const absl::Time begin = FromProto(turn.from());
    const absl::Time end = FromProto(turn.to());
    return fmt::format("nobody is on call for {} from {} {}", rota_.id(),
                       begin <= now ? "now" : FormatLocalTime(begin, zone_),
                       to - end < absl::Seconds(1) ? "on" : "to " + FormatLocalTime(end, zone_));
  }
  return "";
}

}  // namespace bdawatch::messaging
