#include "lib/domain/icalendar/components.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/text_file.h"

namespace bdawatch::icalendar {
namespace {

constexpr int kMaxDepth = 8;
// libical drops the rest of a line's values.
constexpr int kMaxValuesInLine = 500;
constexpr int kMaxZoneRules = 200;

// libical accepts a file that is cut short, and frees nested parts by recursion.
absl::Status CheckLines(const std::string& text) {
  const std::string unfolded = absl::StrReplaceAll(text, {{"\n ", ""}, {"\n\t", ""}});
  int depth = 0;
  for (const auto line : absl::StrSplit(unfolded, '\n')) {
    const auto begins = [&](const char* name) { return absl::StartsWithIgnoreCase(line, name); };
    if (begins("BEGIN")) ++depth;
    if (begins("END:")) --depth;
    if (depth > kMaxDepth) return InvalidArgument("its parts nest more than {} deep", kMaxDepth);
    if (depth < 0) return InvalidArgument("an END has no BEGIN");
    if ((begins("EXDATE") || begins("RDATE")) && std::ranges::count(line, ',') >= kMaxValuesInLine)
      return InvalidArgument("a line lists more than {} dates", kMaxValuesInLine);
  }
  if (depth != 0) return InvalidArgument("it is cut short: a BEGIN has no END");
  return absl::OkStatus();
}

// Of one of a rule's BY lists.
size_t CountOf(const auto& values) {
  return std::ranges::find(values, ICAL_RECURRENCE_ARRAY_MAX) - std::ranges::begin(values);
}

// libical takes a zone that it cannot read for UTC, and expands a zone's rules with no limit.
absl::Status CheckZoneDefinition(icalcomponent* zone, int& rules) {
  std::vector<icalcomponent*> seasons = PartsOf(zone, ICAL_XSTANDARD_COMPONENT);
  std::ranges::copy(PartsOf(zone, ICAL_XDAYLIGHT_COMPONENT), std::back_inserter(seasons));
  if (seasons.empty()) return InvalidArgument("it has no STANDARD or DAYLIGHT part");
  for (icalcomponent* season : seasons) {
    RETURN_IF_ERROR(CheckTimesWereRead(season));
    for (const auto kind :
         {ICAL_DTSTART_PROPERTY, ICAL_TZOFFSETFROM_PROPERTY, ICAL_TZOFFSETTO_PROPERTY}) {
      if (PropertiesOf(season, kind).empty())
        return InvalidArgument("it has no {}", icalproperty_kind_to_string(kind));
    }
    for (icalproperty* property : PropertiesOf(season, ICAL_RRULE_PROPERTY)) {
      const icalrecurrencetype rule = icalproperty_get_rrule(property);
      RETURN_IF_ERROR(CheckRule(rule));
      if (++rules > kMaxZoneRules)
        return InvalidArgument("the file's zones have more than {} rules", kMaxZoneRules);
      if (rule.freq != ICAL_YEARLY_RECURRENCE || CountOf(rule.by_month) > 1 ||
          CountOf(rule.by_day) > 1 ||
          !RuleIterator(icalrecur_iterator_new(rule, icalcomponent_get_dtstart(season)),
                        &icalrecur_iterator_free))
        return InvalidArgument("its RRULE is not one date a year");
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Calendar> ParseCalendar(std::string_view bytes) {
  ASSIGN_OR_RETURN(const std::string text,
                   Within("line", DecodeText(bytes, EncodingOf(bytes, "WINDOWS-1252"))));
  if (!absl::StartsWithIgnoreCase(Trim(text), "BEGIN:VCALENDAR"))
    return InvalidArgument("it is not an iCalendar file, which begins with BEGIN:VCALENDAR");
  RETURN_IF_ERROR(CheckLines(Trim(text)));
  Calendar calendar(icalparser_parse_string(Trim(text).c_str()), &icalcomponent_free);
  if (!calendar || icalcomponent_isa(calendar.get()) != ICAL_VCALENDAR_COMPONENT)
    return InvalidArgument("it does not hold exactly one calendar");
  int rules = 0;
  for (icalcomponent* zone : PartsOf(calendar.get(), ICAL_VTIMEZONE_COMPONENT))
    RETURN_IF_ERROR(Within("a VTIMEZONE", CheckZoneDefinition(zone, rules)));
  return calendar;
}

std::vector<icalcomponent*> PartsOf(icalcomponent* whole, icalcomponent_kind kind) {
  std::vector<icalcomponent*> found;
  for (icalcomponent* each = icalcomponent_get_first_component(whole, kind); each != nullptr;
       each = icalcomponent_get_next_component(whole, kind))
    found.push_back(each);
  return found;
}

std::vector<icalproperty*> PropertiesOf(icalcomponent* part, icalproperty_kind kind) {
  std::vector<icalproperty*> found;
  for (icalproperty* each = icalcomponent_get_first_property(part, kind); each != nullptr;
       each = icalcomponent_get_next_property(part, kind))
    found.push_back(each);
  return found;
}

absl::Status CheckTimesWereRead(icalcomponent* part) {
  for (icalproperty* note : PropertiesOf(part, ICAL_XLICERROR_PROPERTY)) {
    const std::string text = TextOrEmpty(icalproperty_get_xlicerror(note));
    for (const char* name :
         {"DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "RECURRENCE-ID"}) {
      if (absl::StrContains(text, name)) return InvalidArgument("its {} cannot be read", name);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckRule(const icalrecurrencetype& rule) {
  if (rule.freq < ICAL_DAILY_RECURRENCE || CountOf(rule.by_hour) > 1 ||
      CountOf(rule.by_minute) > 1 || CountOf(rule.by_second) > 1)
    return InvalidArgument("it repeats more often than daily");
  if (rule.freq < ICAL_MONTHLY_RECURRENCE && CountOf(rule.by_set_pos) > 0)
    return InvalidArgument("BYSETPOS is read only in a monthly or yearly RRULE");
  if (rule.rscale != nullptr) return InvalidArgument("an RRULE with RSCALE is not read");
  return absl::OkStatus();
}

}  // namespace bdawatch::icalendar
