#include "agents/profiles/offline.h"

#include <map>

#include "lib/json.h"
#include "lib/levels.h"
#include "lib/status.h"
#include "lib/table.h"
#include "lib/vocabulary.h"

namespace bdawatch::profiles {
namespace {

void PrintTable(const v1::DeviceValues& values) {
  std::map<std::string, std::string> problems(values.problems().begin(), values.problems().end());
  Table table({"POINT", "VALUE"});
  table.Highlight(state::kAlarm, "1;31");
  const auto add = [&](const std::string& point, const std::string& value) {
    const auto problem = problems.extract(point);
    table.Add({point, problem ? fmt::format("{} ({})", value, problem.mapped()) : value});
  };
  const auto add_readings = [&](const auto& readings, const std::string& band) {
    for (const auto& [name, value] :
         std::map<std::string, double>(readings.begin(), readings.end())) {
      add(band.empty() ? name : BandPoint(band, name), fmt::format("{}", value));
    }
  };
  add("profile", values.profile());
  for (const std::string& name : DeviceSignalNames()) {
    if (values.signals().contains(name)) add(name, values.signals().at(name));
  }
  add_readings(values.readings(), "");
  for (const v1::BandValues& band : values.bands()) add_readings(band.readings(), band.band());
  for (const auto& [input, position] :
       std::map<std::string, std::string>(values.inputs().begin(), values.inputs().end())) {
    add("input " + input, position);
  }
  for (const auto& [point, why] : problems) table.Add({point, fmt::format("left out ({})", why)});
  table.Print();
}

}  // namespace

absl::StatusOr<std::string> ChooseProfile(const std::string& choice, Catalog& catalog) {
  const absl::Status built_in = catalog.Find(choice).status();
  if (choice == kAutoProfile || built_in.ok()) return choice;
  if (IsValidId(choice) && !Exists(choice)) return InvalidArgument("{}", Message(built_in));
  ASSIGN_OR_RETURN(const std::string yaml, ReadUserFile(choice, kMaxProfileBytes));
  ASSIGN_OR_RETURN(Profile profile, ParseProfile(yaml, choice));
  std::string name = profile.spec.name();
  catalog.Add(std::move(profile));
  return name;
}

void PrintValues(const v1::DeviceValues& decoded, bool json) {
  const v1::DeviceValues values = WithLevelsApplied(decoded, DefaultLowLevels());
  if (json) {
    fmt::print("{}", ToJson(values));
  } else {
    PrintTable(values);
  }
}

}  // namespace bdawatch::profiles
