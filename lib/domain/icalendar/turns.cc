#include "lib/domain/icalendar/turns.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <string>

#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/icalendar/components.h"
#include "lib/domain/icalendar/people.h"

namespace bdawatch::icalendar {
namespace {

constexpr int64_t kDaySeconds = 86'400;
constexpr absl::Duration kHorizon = absl::Hours(2 * 366 * 24);
constexpr size_t kMaxTurns = 5000;
constexpr int64_t kLongestTurnSeconds = kDaySeconds * 366 * 10;
// A step is one occurrence, even one that is over, or a week of the search for one.
constexpr int64_t kMaxSteps = 200'000;

absl::CivilSecond CivilOf(const icaltimetype& time) {
  return absl::CivilSecond(time.year, time.month, time.day, time.hour, time.minute, time.second);
}

// Keeps the zone of `time`, and whether it is a date.
icaltimetype WithCivil(icaltimetype time, absl::CivilSecond civil) {
  time.year = static_cast<int>(civil.year());
  std::tie(time.month, time.day, time.hour, time.minute, time.second) =
      std::tuple(civil.month(), civil.day(), civil.hour(), civil.minute(), civil.second());
  return time;
}

// RFC 5545 reads a time that a change of the clocks skips or repeats with the offset from before
// the change. libical's own conversion uses the offset from after it.
absl::Time InOwnZone(const icaltimetype& time) {
  const absl::CivilSecond wall = CivilOf(time);
  const auto offset_at = [&](absl::CivilSecond utc) {
    icaltimetype at = WithCivil(icaltime_null_time(), utc);
    return icaltimezone_get_utc_offset_of_utc_time(const_cast<icaltimezone*>(time.zone), &at,
                                                   nullptr);
  };
  const int before = offset_at(wall - kDaySeconds);
  const int after = offset_at(wall + kDaySeconds);
  const bool has_changed = offset_at(wall - before) != before && offset_at(wall - after) == after;
  return absl::FromCivil(wall - (has_changed ? after : before), absl::UTCTimeZone());
}

absl::StatusOr<icaltimetype> TimeIn(icalproperty* property, icalcomponent* event) {
  const icaltimetype time = icalproperty_get_datetime_with_component(property, event);
  // libical would take February 30 for a day in March.
  const absl::CivilSecond civil = CivilOf(time);
  if (time.year < 1 || civil.month() != time.month || civil.day() != time.day ||
      civil.hour() != time.hour || civil.minute() != time.minute)
    return InvalidArgument("its {} is not a date or a time",
                           icalproperty_get_property_name(property));
  icalparameter* named = icalproperty_get_first_parameter(property, ICAL_TZID_PARAMETER);
  if (named != nullptr && time.zone == nullptr && time.is_date == 0)
    return InvalidArgument("the file does not define its time zone {}",
                           Quote(TextOrEmpty(icalparameter_get_tzid(named))));
  return time;
}

// The occurrence that `time` means in the series that begins at `first`. Outlook names a day of an
// all-day series by its midnight, and others name a timed occurrence by its date alone.
icaltimetype InSeries(const icaltimetype& time, const icaltimetype& first) {
  if (first.is_date != 0) {
    const int64_t to_nearest_midnight = icaltime_is_utc(time) != 0 ? kDaySeconds / 2 : 0;
    return WithCivil(first, absl::CivilDay(CivilOf(time) + to_nearest_midnight));
  }
  if (time.is_date != 0) {
    return WithCivil(first, absl::CivilSecond(time.year, time.month, time.day, first.hour,
                                              first.minute, first.second));
  }
  return time.zone == nullptr ? WithCivil(first, CivilOf(time)) : time;
}

std::string NameOfEvent(icalcomponent* event) {
  const icaltimetype start = icalcomponent_get_dtstart(event);
  std::string name = "the event " + Quote(TextOrEmpty(icalcomponent_get_summary(event)));
  if (icaltime_is_null_time(start) != 0) return name;
  return fmt::format("{} of {:04}-{:02}-{:02}", name, start.year, start.month, start.day);
}

absl::Status CheckIsConfirmed(icalcomponent* event) {
  for (icalproperty* status : PropertiesOf(event, ICAL_STATUS_PROPERTY)) {
    if (icalproperty_get_status(status) != ICAL_STATUS_CONFIRMED)
      return InvalidArgument("its STATUS is {}; confirm it or remove it",
                             Quote(TextOrEmpty(icalproperty_get_value_as_string(status))));
  }
  return absl::OkStatus();
}

class CalendarReader {
 public:
  CalendarReader(const std::vector<v1::Recipient>& people, absl::TimeZone zone, absl::Time now)
      : people_(people), zone_(zone), now_(now) {}

  absl::StatusOr<std::vector<v1::Turn>> Read(icalcomponent* calendar) && {
    if (icalcomponent_get_method(calendar) == ICAL_METHOD_CANCEL)
      return InvalidArgument("it is the cancellation of a meeting; export the whole calendar");
    const std::vector<icalcomponent*> events = PartsOf(calendar, ICAL_VEVENT_COMPONENT);
    for (icalcomponent* event : events)
      RETURN_IF_ERROR(Within(NameOfEvent(event), NoteIfMoved(event)));
    for (icalcomponent* event : events)
      RETURN_IF_ERROR(Within(NameOfEvent(event), AddEvent(event)));
    if (turns_.empty()) return InvalidArgument("it has no event in the next two years");
    std::ranges::stable_sort(turns_, {},
                             [](const v1::Turn& turn) { return turn.from().seconds(); });
    return std::move(turns_);
  }

 private:
  // A turn lasts the sum of the two. The wall clock keeps a repeating turn's end at the same hour
  // all year.
  struct Length {
    int64_t wall_seconds = 0;
    int64_t exact_seconds = 0;
  };

  absl::Time Absolute(const icaltimetype& time) const {
    return time.zone == nullptr || time.is_date != 0 ? absl::FromCivil(CivilOf(time), zone_)
                                                     : InOwnZone(time);
  }

  // An event with a RECURRENCE-ID takes the place of one occurrence of its series.
  absl::Status NoteIfMoved(icalcomponent* event) {
    RETURN_IF_ERROR(CheckTimesWereRead(event));
    for (icalproperty* property : PropertiesOf(event, ICAL_RECURRENCEID_PROPERTY)) {
      if (icalproperty_get_first_parameter(property, ICAL_RANGE_PARAMETER) != nullptr)
        return InvalidArgument("it changes a range of a series; split the series in two");
      ASSIGN_OR_RETURN(const icaltimetype time, TimeIn(property, event));
      moved_[TextOrEmpty(icalcomponent_get_uid(event))].push_back(time);
    }
    return absl::OkStatus();
  }

  absl::Status TakeSteps(int64_t steps) {
    steps_ += steps;
    if (steps_ <= kMaxSteps) return absl::OkStatus();
    return InvalidArgument("the file repeats too much; export fewer years");
  }

  // libical is given only the wall clock, and no end but a bound on its search. With a zone, it
  // shifts the day after a change of the clocks; and it compares UNTIL with a date as if in UTC.
  absl::StatusOr<std::vector<icaltimetype>> Repeats(icalrecurrencetype rule,
                                                    const icaltimetype& first) {
    RETURN_IF_ERROR(CheckRule(rule));
    absl::Time last = now_ + kHorizon;
    if (icaltime_is_null_time(rule.until) == 0)
      last =
          std::min(last, Absolute(first.is_date != 0 ? rule.until : InSeries(rule.until, first)));
    if (Absolute(first) > last) return std::vector<icaltimetype>();
    const auto count = static_cast<size_t>(std::exchange(rule.count, 0));
    icaltimetype wall = first;
    wall.zone = nullptr;
    rule.until = WithCivil(wall, absl::ToCivilYear(now_ + kHorizon, zone_) + 2);
    const RuleIterator iterator(icalrecur_iterator_new(rule, wall), &icalrecur_iterator_free);
    icaltimetype next = iterator ? icalrecur_iterator_next(iterator.get()) : icaltime_null_time();
    // libical can take a second to find this out, so the first such rule ends the import.
    if (icaltime_is_null_time(next) != 0) return InvalidArgument("no date meets its RRULE");
    std::vector<icaltimetype> starts = {first};
    for (; icaltime_is_null_time(next) == 0 && starts.size() != count;
         next = icalrecur_iterator_next(iterator.get())) {
      const int64_t gap = CivilOf(next) - CivilOf(starts.back());
      RETURN_IF_ERROR(TakeSteps(1 + std::abs(gap) / (7 * kDaySeconds)));
      next.zone = first.zone;
      if (Absolute(next) > last) break;
      if (gap > 0) starts.push_back(next);
    }
    return starts;
  }

  // By the absolute time of each.
  absl::StatusOr<std::map<absl::Time, icaltimetype>> StartsOf(icalcomponent* event,
                                                              const icaltimetype& first) {
    if (!PropertiesOf(event, ICAL_EXRULE_PROPERTY).empty())
      return InvalidArgument("EXRULE is not read; list the dates in EXDATE");
    std::map<absl::Time, icaltimetype> starts;
    const auto add = [&](const icaltimetype& start) { starts.emplace(Absolute(start), start); };
    const auto remove = [&](const icaltimetype& time) {
      starts.erase(Absolute(InSeries(time, first)));
    };
    const std::vector<icalproperty*> rules = PropertiesOf(event, ICAL_RRULE_PROPERTY);
    if (rules.empty()) add(first);
    for (icalproperty* rule : rules) {
      ASSIGN_OR_RETURN(const auto repeats, Repeats(icalproperty_get_rrule(rule), first));
      std::ranges::for_each(repeats, add);
    }
    for (icalproperty* extra : PropertiesOf(event, ICAL_RDATE_PROPERTY)) {
      ASSIGN_OR_RETURN(const icaltimetype time, TimeIn(extra, event));
      add(InSeries(time, first));
    }
    for (icalproperty* exception : PropertiesOf(event, ICAL_EXDATE_PROPERTY)) {
      ASSIGN_OR_RETURN(const icaltimetype time, TimeIn(exception, event));
      remove(time);
    }
    if (PropertiesOf(event, ICAL_RECURRENCEID_PROPERTY).empty()) {
      const std::vector<icaltimetype>& moved = moved_[TextOrEmpty(icalcomponent_get_uid(event))];
      RETURN_IF_ERROR(TakeSteps(std::ssize(moved)));
      std::ranges::for_each(moved, remove);
    }
    return starts;
  }

  absl::StatusOr<Length> LengthOf(icalcomponent* event, const icaltimetype& first) const {
    for (icalproperty* property : PropertiesOf(event, ICAL_DTEND_PROPERTY)) {
      ASSIGN_OR_RETURN(const icaltimetype end, TimeIn(property, event));
      if (end.zone == first.zone) return Length{.wall_seconds = CivilOf(end) - CivilOf(first)};
      return Length{.exact_seconds = absl::ToInt64Seconds(Absolute(end) - Absolute(first))};
    }
    for (icalproperty* property : PropertiesOf(event, ICAL_DURATION_PROPERTY)) {
      const icaldurationtype span = icalproperty_get_duration(property);
      if (span.is_neg != 0) return Length();
      return Length{(int64_t{7} * span.weeks + span.days) * kDaySeconds,
                    (int64_t{60} * span.hours + span.minutes) * 60 + span.seconds};
    }
    return Length{.wall_seconds = first.is_date != 0 ? kDaySeconds : 0};
  }

  absl::Status AddEvent(icalcomponent* event) {
    if (icalcomponent_get_status(event) == ICAL_STATUS_CANCELLED) return absl::OkStatus();
    const std::vector<icalproperty*> start = PropertiesOf(event, ICAL_DTSTART_PROPERTY);
    if (start.size() != 1) return InvalidArgument("it needs exactly one DTSTART");
    ASSIGN_OR_RETURN(const icaltimetype first, TimeIn(start[0], event));
    ASSIGN_OR_RETURN(const Length length, LengthOf(event, first));
    const int64_t seconds = length.wall_seconds + length.exact_seconds;
    if (seconds > kLongestTurnSeconds) return InvalidArgument("it lasts more than ten years");
    ASSIGN_OR_RETURN(const auto starts, StartsOf(event, first));
    const absl::StatusOr<std::vector<std::string>> named = PeopleNamedBy(event, people_);
    for (const auto& [from, local] : starts) {
      const absl::Time to = Absolute(WithCivil(local, CivilOf(local) + length.wall_seconds)) +
                            absl::Seconds(length.exact_seconds);
      if (std::max(from, to) <= now_ || from >= now_ + kHorizon) continue;
      if (seconds <= 0) return InvalidArgument("it does not end after it begins");
      RETURN_IF_ERROR(named.status());
      RETURN_IF_ERROR(CheckIsConfirmed(event));
      if (to <= from) continue;  // It lies in the hour that the clocks skip.
      if (turns_.size() == kMaxTurns)
        return InvalidArgument("the file has more than {} turns in two years", kMaxTurns);
      v1::Turn& turn = turns_.emplace_back();
      *turn.mutable_from() = ToProto(from);
      *turn.mutable_to() = ToProto(to);
      turn.mutable_recipients()->Add(named->begin(), named->end());
    }
    return absl::OkStatus();
  }

  const std::vector<v1::Recipient>& people_;
  const absl::TimeZone zone_;
  const absl::Time now_;
  // By UID: the occurrences that other events replace.
  std::map<std::string, std::vector<icaltimetype>> moved_;
  std::vector<v1::Turn> turns_;
  int64_t steps_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<v1::Turn>> ReadTurns(std::string_view bytes,
                                                const std::vector<v1::Recipient>& people,
                                                absl::TimeZone zone, absl::Time now) {
  if (bytes.size() > kMaxFileBytes)
    return InvalidArgument("it is larger than {} KiB; export fewer months", kMaxFileBytes >> 10);
  ASSIGN_OR_RETURN(const Calendar calendar, ParseCalendar(bytes));
  return CalendarReader(people, zone, now).Read(calendar.get());
}

}  // namespace bdawatch::icalendar
