#include "lib/domain/icalendar/turns.h"

#include <fmt/format.h>
#include <libical/ical.h>

#include <algorithm>
#include <map>
#include <memory>
#include <ranges>
#include <set>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/text_file.h"
#include "lib/base/times.h"
#include "lib/sheets/words.h"

namespace bdawatch::icalendar {
namespace {

constexpr absl::Duration kHorizon = absl::Hours(2 * 366 * 24);
constexpr size_t kMaxTurns = 5000;
// Counts those that are already over, too.
constexpr int kMaxOccurrences = 200'000;
// libical takes a tenth of a second to give up on a rule that no date meets.
constexpr int kMaxBarrenRules = 5;
constexpr int kMaxDepth = 8;

// libical accepts a file that is cut short, and frees nested parts by recursion.
absl::Status CheckNesting(const std::string& text) {
  int depth = 0;
  for (const auto line :
       absl::StrSplit(absl::StrReplaceAll(text, {{"\n ", ""}, {"\n\t", ""}}), '\n')) {
    if (absl::StartsWithIgnoreCase(line, "BEGIN")) ++depth;
    if (absl::StartsWithIgnoreCase(line, "END")) --depth;
    if (depth > kMaxDepth) return InvalidArgument("its parts nest more than {} deep", kMaxDepth);
  }
  if (depth != 0) return InvalidArgument("it is cut short: a BEGIN has no END");
  return absl::OkStatus();
}

std::vector<icalproperty*> PropertiesOf(icalcomponent* event, icalproperty_kind kind) {
  std::vector<icalproperty*> found;
  for (icalproperty* each = icalcomponent_get_first_property(event, kind); each != nullptr;
       each = icalcomponent_get_next_property(event, kind))
    found.push_back(each);
  return found;
}

std::string TextOrEmpty(const char* text) { return text != nullptr ? text : ""; }

std::vector<std::string> PeopleNamedBy(icalcomponent* event,
                                       const std::vector<v1::Recipient>& people) {
  const std::vector<std::string> title =
      sheets::Words(RepairUtf8(TextOrEmpty(icalcomponent_get_summary(event))));
  std::vector<std::string> by_title;
  std::vector<std::string> by_address;
  for (const v1::Recipient& person : people) {
    if (!std::ranges::search(title, sheets::Words(person.id())).empty())
      by_title.push_back(person.id());
    const auto is_theirs = [&](icalproperty* attendee) {
      return absl::EqualsIgnoreCase(TextOrEmpty(icalproperty_get_attendee(attendee)),
                                    "mailto:" + person.email().to());
    };
    if (person.has_email() &&
        std::ranges::any_of(PropertiesOf(event, ICAL_ATTENDEE_PROPERTY), is_theirs))
      by_address.push_back(person.id());
  }
  // A whole team is often invited to each person's turn.
  return by_title.empty() ? by_address : by_title;
}

class CalendarReader {
 public:
  CalendarReader(const std::vector<v1::Recipient>& people, absl::TimeZone zone, absl::Time now)
      : people_(people), zone_(zone), now_(now) {}

  absl::StatusOr<std::vector<v1::Turn>> Read(icalcomponent* calendar) && {
    std::vector<icalcomponent*> events;
    for (auto* each = icalcomponent_get_first_component(calendar, ICAL_VEVENT_COMPONENT);
         each != nullptr; each = icalcomponent_get_next_component(calendar, ICAL_VEVENT_COMPONENT))
      events.push_back(each);
    for (icalcomponent* event : events) RETURN_IF_ERROR(Within(NameOf(event), NoteIfMoved(event)));
    for (icalcomponent* event : events) RETURN_IF_ERROR(Within(NameOf(event), AddEvent(event)));
    if (turns_.empty()) return InvalidArgument("it has no event in the next two years");
    std::ranges::stable_sort(turns_, {},
                             [](const v1::Turn& turn) { return turn.from().seconds(); });
    return std::move(turns_);
  }

 private:
  static std::string NameOf(icalcomponent* event) {
    const icaltimetype start = icalcomponent_get_dtstart(event);
    return fmt::format("the event {} of {:04}-{:02}-{:02}",
                       Quote(TextOrEmpty(icalcomponent_get_summary(event))), start.year,
                       start.month, start.day);
  }

  static absl::CivilSecond CivilOf(const icaltimetype& time) {
    return absl::CivilSecond(time.year, time.month, time.day, time.hour, time.minute, time.second);
  }

  static absl::StatusOr<icaltimetype> TimeIn(icalproperty* property, icalcomponent* event) {
    const icaltimetype time = icalproperty_get_datetime_with_component(property, event);
    if (icaltime_is_null_time(time) != 0)
      return InvalidArgument("its {} is not a time", icalproperty_get_property_name(property));
    icalparameter* named = icalproperty_get_first_parameter(property, ICAL_TZID_PARAMETER);
    if (named != nullptr && time.zone == nullptr && time.is_date == 0)
      return InvalidArgument("the file does not define its time zone {}",
                             Quote(TextOrEmpty(icalparameter_get_tzid(named))));
    return time;
  }

  absl::Time Absolute(const icaltimetype& time) const {
    return time.zone == nullptr || time.is_date != 0
               ? absl::FromCivil(CivilOf(time), zone_)
               : absl::FromTimeT(icaltime_as_timet_with_zone(time, time.zone));
  }

  // An event with a RECURRENCE-ID takes the place of one occurrence of its series.
  absl::Status NoteIfMoved(icalcomponent* event) {
    for (icalproperty* property : PropertiesOf(event, ICAL_RECURRENCEID_PROPERTY)) {
      if (icalproperty_get_first_parameter(property, ICAL_RANGE_PARAMETER) != nullptr)
        return InvalidArgument("it changes a range of a series; split the series in two");
      ASSIGN_OR_RETURN(const icaltimetype time, TimeIn(property, event));
      moved_[TextOrEmpty(icalcomponent_get_uid(event))].insert(Absolute(time));
    }
    return absl::OkStatus();
  }

  absl::Status AddRepeats(icalproperty* rule, const icaltimetype& first,
                          std::vector<icaltimetype>& starts) {
    const icalrecurrencetype recurrence = icalproperty_get_rrule(rule);
    if (recurrence.freq < ICAL_DAILY_RECURRENCE)
      return InvalidArgument("it repeats more often than daily");
    const std::unique_ptr<icalrecur_iterator, decltype(&icalrecur_iterator_free)> repeats(
        icalrecur_iterator_new(recurrence, first), &icalrecur_iterator_free);
    if (!repeats) return InvalidArgument("no date meets its RRULE");
    for (icaltimetype next = icalrecur_iterator_next(repeats.get());
         icaltime_is_null_time(next) == 0; next = icalrecur_iterator_next(repeats.get())) {
      if (++occurrences_ > kMaxOccurrences) return InvalidArgument("the file repeats too much");
      next.zone = first.zone;
      if (Absolute(next) >= now_ + kHorizon) return absl::OkStatus();
      starts.push_back(next);
    }
    const bool is_endless = recurrence.count == 0 && icaltime_is_null_time(recurrence.until) != 0;
    if (is_endless && ++barren_rules_ > kMaxBarrenRules)
      return InvalidArgument("no date meets its RRULE");
    return absl::OkStatus();
  }

  // By the absolute time of each.
  absl::StatusOr<std::map<absl::Time, icaltimetype>> StartsOf(icalcomponent* event,
                                                              const icaltimetype& first) {
    std::vector<icaltimetype> starts = {first};
    for (icalproperty* rule : PropertiesOf(event, ICAL_RRULE_PROPERTY))
      RETURN_IF_ERROR(AddRepeats(rule, first, starts));
    for (icalproperty* extra : PropertiesOf(event, ICAL_RDATE_PROPERTY)) {
      ASSIGN_OR_RETURN(starts.emplace_back(), TimeIn(extra, event));
    }
    std::map<absl::Time, icaltimetype> kept;
    for (const icaltimetype& start : starts) kept.emplace(Absolute(start), start);
    for (icalproperty* exception : PropertiesOf(event, ICAL_EXDATE_PROPERTY)) {
      ASSIGN_OR_RETURN(icaltimetype time, TimeIn(exception, event));
      if (time.is_date != 0 && first.is_date == 0) {
        const icaltimetype day = std::exchange(time, first);
        std::tie(time.year, time.month, time.day) = std::tie(day.year, day.month, day.day);
      }
      kept.erase(Absolute(time));
    }
    if (PropertiesOf(event, ICAL_RECURRENCEID_PROPERTY).empty()) {
      for (const absl::Time time : moved_[TextOrEmpty(icalcomponent_get_uid(event))])
        kept.erase(time);
    }
    return kept;
  }

  // In seconds of the wall clock, so that a repeating turn ends at the same hour all year.
  absl::StatusOr<int64_t> LengthOf(icalcomponent* event, const icaltimetype& first) const {
    for (icalproperty* property : PropertiesOf(event, ICAL_DTEND_PROPERTY)) {
      ASSIGN_OR_RETURN(const icaltimetype end, TimeIn(property, event));
      return end.zone == first.zone ? CivilOf(end) - CivilOf(first)
                                    : absl::ToInt64Seconds(Absolute(end) - Absolute(first));
    }
    for (icalproperty* property : PropertiesOf(event, ICAL_DURATION_PROPERTY))
      return icaldurationtype_as_int(icalproperty_get_duration(property));
    return first.is_date != 0 ? 86'400 : 0;
  }

  absl::Time EndOf(icaltimetype time, int64_t length) const {
    const absl::CivilSecond end = CivilOf(time) + length;
    time.year = static_cast<int>(end.year());
    std::tie(time.month, time.day, time.hour, time.minute, time.second) =
        std::tuple(end.month(), end.day(), end.hour(), end.minute(), end.second());
    return Absolute(time);
  }

  // libical drops a property that it cannot read, and leaves a note in its place.
  static absl::Status CheckTimesWereRead(icalcomponent* event) {
    for (icalproperty* note : PropertiesOf(event, ICAL_XLICERROR_PROPERTY)) {
      const std::string text = TextOrEmpty(icalproperty_get_xlicerror(note));
      for (const char* name :
           {"DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID"}) {
        if (absl::StrContains(text, fmt::format("{} property", name)))
          return InvalidArgument("its {} cannot be read", name);
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddEvent(icalcomponent* event) {
    if (icalcomponent_get_status(event) == ICAL_STATUS_CANCELLED) return absl::OkStatus();
    RETURN_IF_ERROR(CheckTimesWereRead(event));
    icalproperty* start = icalcomponent_get_first_property(event, ICAL_DTSTART_PROPERTY);
    if (start == nullptr) return InvalidArgument("it has no DTSTART");
    ASSIGN_OR_RETURN(const icaltimetype first, TimeIn(start, event));
    ASSIGN_OR_RETURN(const int64_t length, LengthOf(event, first));
    ASSIGN_OR_RETURN(const auto starts, StartsOf(event, first));
    const std::vector<std::string> named = PeopleNamedBy(event, people_);
    for (const auto& [from, local] : starts) {
      const absl::Time to = EndOf(local, length);
      if (std::max(from, to) <= now_ || from >= now_ + kHorizon) continue;
      if (length <= 0) return InvalidArgument("it does not end after it begins");
      if (named.empty()) {
        return InvalidArgument("it names none of the rota's people; put one in its title: {}",
                               fmt::join(std::views::transform(people_, &v1::Recipient::id), ", "));
      }
      if (turns_.size() == kMaxTurns)
        return InvalidArgument("the file has more than {} turns in two years", kMaxTurns);
      v1::Turn& turn = turns_.emplace_back();
      *turn.mutable_from() = ToProto(from);
      *turn.mutable_to() = ToProto(to);
      turn.mutable_recipients()->Add(named.begin(), named.end());
    }
    return absl::OkStatus();
  }

  const std::vector<v1::Recipient>& people_;
  const absl::TimeZone zone_;
  const absl::Time now_;
  // By UID: the starts of the occurrences that other events replace.
  std::map<std::string, std::set<absl::Time>> moved_;
  std::vector<v1::Turn> turns_;
  int occurrences_ = 0;
  int barren_rules_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<v1::Turn>> ReadTurns(std::string_view bytes,
                                                const std::vector<v1::Recipient>& people,
                                                absl::TimeZone zone, absl::Time now) {
  if (bytes.size() > kMaxFileBytes)
    return InvalidArgument("it is larger than {} KiB; export fewer months", kMaxFileBytes >> 10);
  ASSIGN_OR_RETURN(const std::string text,
                   Within("line", DecodeText(bytes, EncodingOf(bytes, "WINDOWS-1252"))));
  const auto not_a_calendar = [] {
    return InvalidArgument("it is not one iCalendar, which begins with BEGIN:VCALENDAR");
  };
  if (!absl::StartsWithIgnoreCase(Trim(text), "BEGIN:VCALENDAR")) return not_a_calendar();
  RETURN_IF_ERROR(CheckNesting(text));
  const std::unique_ptr<icalcomponent, decltype(&icalcomponent_free)> calendar(
      icalparser_parse_string(text.c_str()), &icalcomponent_free);
  if (!calendar || icalcomponent_isa(calendar.get()) != ICAL_VCALENDAR_COMPONENT)
    return not_a_calendar();
  return CalendarReader(people, zone, now).Read(calendar.get());
}

}  // namespace bdawatch::icalendar
