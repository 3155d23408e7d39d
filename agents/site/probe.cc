#include "agents/site/probe.h"

#include <map>

#include "agents/drivers/snmp/snmp_driver.h"
#include "lib/json.h"
#include "lib/levels.h"
#include "lib/snmp_credential.h"
#include "lib/status.h"
#include "lib/table.h"
#include "lib/vocabulary.h"

namespace bdawatch::agent {
namespace {

// Returns the profile's name, having added it to `catalog` if `choice` is a file.
absl::StatusOr<std::string> ChooseProfile(const std::string& choice, profiles::Catalog& catalog) {
  const absl::Status built_in = catalog.Find(choice).status();
  if (choice == kAutoProfile || built_in.ok()) return choice;
  if (IsValidId(choice) && !Exists(choice)) return InvalidArgument("{}", Message(built_in));
  ASSIGN_OR_RETURN(const std::string yaml, ReadUserFile(choice, profiles::kMaxProfileBytes));
  ASSIGN_OR_RETURN(profiles::Profile profile, profiles::ParseProfile(yaml, choice));
  std::string name = profile.spec.name();
  catalog.Add(std::move(profile));
  return name;
}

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

absl::Status Probe(const ProbeOptions& options) {
  ASSIGN_OR_RETURN(profiles::Catalog catalog, profiles::Catalog::BuiltIn());
  v1::DeviceConfig device;
  const bool has_scheme = options.endpoint.find("://") != std::string::npos;
  device.set_endpoint((has_scheme ? "" : "snmp://") + options.endpoint);
  v1::SnmpCredential& credential = *device.mutable_credential()->mutable_snmp() =
      options.credential;
  NormalizeSnmpCredential(credential);
  if (credential.version() != "3" && credential.community().empty())
    credential.set_community("public");
  ASSIGN_OR_RETURN(*device.mutable_profile(), ChooseProfile(options.profile, catalog));

  EventLoop loop;
  ASSIGN_OR_RETURN(const auto driver, snmp::MakeDriver(loop, device, catalog));
  absl::StatusOr<v1::DeviceValues> polled;
  driver->Poll([&](absl::StatusOr<v1::DeviceValues> result) {
    polled = std::move(result);
    loop.Stop();
  });
  loop.Run();
  RETURN_IF_ERROR(polled.status());

  const v1::DeviceValues values = WithLevelsApplied(*polled, DefaultLowLevels());
  if (options.output == "json") {
    fmt::print("{}", ToJson(values));
  } else {
    PrintTable(values);
  }
  return absl::OkStatus();
}

}  // namespace bdawatch::agent
