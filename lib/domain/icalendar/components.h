#pragma once

#include <libical/ical.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

// Parses an iCalendar file with libical, and refuses what libical would misread in silence or take
// too long over. For this folder only.
namespace bdawatch::icalendar {

using Calendar = std::unique_ptr<icalcomponent, decltype(&icalcomponent_free)>;
using RuleIterator = std::unique_ptr<icalrecur_iterator, decltype(&icalrecur_iterator_free)>;

// One whole VCALENDAR, whose time zones are fit to use.
absl::StatusOr<Calendar> ParseCalendar(std::string_view bytes);

std::vector<icalcomponent*> PartsOf(icalcomponent* whole, icalcomponent_kind kind);
std::vector<icalproperty*> PropertiesOf(icalcomponent* part, icalproperty_kind kind);

// Fails if libical dropped a property that says when, because it could not read it.
absl::Status CheckTimesWereRead(icalcomponent* part);

// Fails for a rule that is no rota's, or that libical 3.0 expands wrongly.
absl::Status CheckRule(const icalrecurrencetype& rule);

inline std::string TextOrEmpty(const char* text) { return text != nullptr ? text : ""; }

}  // namespace bdawatch::icalendar
