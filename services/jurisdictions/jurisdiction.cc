#include "services/jurisdictions/jurisdiction.h"

#include <algorithm>
#include <vector>

#include "lib/problems.h"
#include "lib/status.h"
#include "lib/text.h"
#include "lib/vocabulary.h"
#include "lib/yaml_message.h"
#include "services/jurisdictions/deadlines.h"

namespace bdawatch::jurisdictions {
namespace {

void CheckSignals(const std::string& path, const v1::SignalList& list, Problems& problems) {
  problems.Require(path + ".section", list.section());
  for (int i = 0; i < list.signals_size(); ++i) {
    problems.RequireOneOf(ItemPath(path, "signals", i), list.signals(i), "signal",
                          DeviceSignalNames());
  }
}

void CheckLimit(const std::string& path, const v1::PercentLimit& limit, Problems& problems) {
  problems.Require(path + ".section", limit.section());
  if (limit.percent_left() <= 0 || limit.percent_left() >= 100) {
    problems.Add(path + ".percent_left", "must be between 0 and 100");
  }
}

void CheckClock(const std::string& path, const v1::DutyClock& clock, Problems& problems) {
  problems.RequireOneOf(path + ".duty", clock.duty(), "duty",
                        std::vector<std::string>{"notify", "evaluate", "repair"});
  problems.Require(path + ".section", clock.section());
  const uint32_t amount = std::max(clock.hours(), clock.working_days());
  if (amount == 0 || amount > 10000) problems.Add(path, "give hours or working_days, 1 to 10000");
  for (int i = 0; i < clock.roles_size(); ++i) {
    problems.RequireOneOf(ItemPath(path, "roles", i), clock.roles(i), "role", RecipientRoles());
  }
}

void CheckHoliday(const std::string& path, const v1::Holiday& holiday, Problems& problems) {
  if (holiday.weekday().empty()) {
    const absl::CivilDay date(2001, holiday.month(), holiday.day());
    if (date.year() != 2001 || date.day() != static_cast<int>(holiday.day())) {
      problems.Add(path, "that month and day are not a date in every year");
    }
    return;
  }
  problems.RequireOneOf(path + ".weekday", holiday.weekday(), "weekday", WeekdayNames());
  if (holiday.month() < 1 || holiday.month() > 12) problems.Add(path + ".month", "must be 1 to 12");
  if (holiday.nth() != -1 && (holiday.nth() < 1 || holiday.nth() > 4)) {
    problems.Add(path + ".nth", "must be 1 to 4, or -1 for the last");
  }
}

}  // namespace

std::string Jurisdiction::SeverityOf(const std::string& signal) const {
  const auto& critical = spec.service_affecting().signals();
  return std::string(std::ranges::find(critical, signal) != critical.end()
                         ? severity::kCritical
                         : DescribeSignal(signal).severity);
}

v1::LowLevels Jurisdiction::low_levels() const {
  v1::LowLevels levels;
  levels.set_battery_percent(spec.low_battery().percent_left());
  levels.set_fuel_percent(spec.low_fuel().percent_left());
  return levels;
}

absl::StatusOr<Jurisdiction> ParseJurisdiction(std::string_view yaml, std::string_view file) {
  Jurisdiction parsed;
  ASSIGN_OR_RETURN(const YamlFile source, YamlFile::Read(yaml, file, parsed.spec));
  const v1::Jurisdiction& spec = parsed.spec;
  Problems problems;
  problems.RequireId("id", spec.id());
  problems.Require("name", spec.name());
  if (problems.Require("time_zone", spec.time_zone()) &&
      !absl::LoadTimeZone(spec.time_zone(), &parsed.zone)) {
    problems.Add("time_zone",
                 Quote(spec.time_zone()) + " is not a time zone; is tzdata installed?");
  }
  CheckSignals("required_signals", spec.required_signals(), problems);
  CheckSignals("service_affecting", spec.service_affecting(), problems);
  CheckLimit("low_battery", spec.low_battery(), problems);
  CheckLimit("low_fuel", spec.low_fuel(), problems);
  for (int i = 0; i < spec.deadlines_size(); ++i) {
    CheckClock(ItemPath("", "deadlines", i), spec.deadlines(i), problems);
  }
  const auto& holidays = spec.working_days().holidays();
  // Enough for any calendar, and too few to leave a year with no working day.
  if (holidays.size() > 100) problems.Add("working_days.holidays", "more than 100");
  for (int i = 0; i < holidays.size(); ++i) {
    CheckHoliday(ItemPath("working_days", "holidays", i), holidays[i], problems);
  }
  if (!spec.status_unknown().has_booster_silent() || !spec.status_unknown().has_site_silent()) {
    problems.Add("status_unknown", "give booster_silent and site_silent");
  }
  RETURN_IF_ERROR(source.Locate(problems.ToStatus()));
  return parsed;
}

absl::StatusOr<Jurisdictions> BuiltIn() {
  Jurisdictions all;
  for (const EmbeddedFile& file : BuiltInFiles()) {
    ASSIGN_OR_RETURN(const Jurisdiction parsed, ParseJurisdiction(file.text, file.name));
    all[parsed.spec.id()] = parsed;
  }
  return all;
}

}  // namespace bdawatch::jurisdictions
