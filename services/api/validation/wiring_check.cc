#include "services/api/validation/wiring_check.h"

#include <map>

#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/source.h"
#include "services/api/validation/site_check.h"

namespace bdawatch::api {

void CheckInputs(const std::string& parent, const inventory::Wires& inputs, Problems& problems) {
  if (!CheckCount(parent + ".inputs", inputs.size(), 64, problems)) return;
  for (int i = 0; i < inputs.size(); ++i) {
    const v1::InputWiring& wire = inputs[i];
    const std::string path = ItemPath(parent, "inputs", i);
    if (problems.Require(path + ".input", wire.input()) && !profiles::ParseRow(wire.input())) {
      problems.Add(path + ".input",
                   Quote(wire.input()) + " is not an input; `bdawatch-agent probe` lists them");
    }
    problems.RequireOneOf(path + ".signal", wire.signal(), "signal", DeviceSignalNames());
    problems.RequireOneOf(path + ".alarm_when", wire.alarm_when(), "position",
                          std::vector<std::string>{kContactClosed, kContactOpen});
  }
}

void CheckWiring(const std::string& path, const v1::Wiring& wiring, Problems& problems) {
  problems.RequireAtMost(path + ".description", wiring.description(), 200);
  if (wiring.inputs().empty()) problems.Add(path + ".inputs", "missing; give at least one");
  CheckInputs(path, wiring.inputs(), problems);
  std::map<Oid, std::string> signals;
  for (int i = 0; i < wiring.inputs_size(); ++i) {
    const v1::InputWiring& wire = wiring.inputs(i);
    const std::optional<Oid> input = profiles::ParseRow(wire.input());
    if (!input || signals.emplace(*input, wire.signal()).second) continue;
    problems.Add(ItemPath(path, "inputs", i) + ".input",
                 fmt::format("input {} is named twice; an earlier entry gives it {}",
                             OneLine(wire.input()), Quote(signals.at(*input))));
  }
}

void CheckDeviceWiring(const std::string& path, const v1::Device& device,
                       const RecordMap<v1::Wiring>& wirings, Problems& problems) {
  if (device.wiring().empty()) {
    CheckInputs(path, device.inputs(), problems);
  } else {
    RequireKnown(path + ".wiring", device.wiring(), "wiring", wirings, problems);
  }
}

absl::Status CheckWiredInputs(const v1::Fleet& given, const RecordMap<v1::Wiring>& wirings) {
  Problems problems;
  for (int i = 0; i < given.sites_size(); ++i) {
    for (int j = 0; j < given.sites(i).devices_size(); ++j) {
      const v1::Device& device = given.sites(i).devices(j);
      if (device.inputs().empty() || !wirings.contains(device.wiring())) continue;
      inventory::Wires inputs = device.inputs();
      inventory::NormalizeWires(inputs);
      if (inventory::AreSameWires(inputs, wirings.at(device.wiring()).inputs())) continue;
      problems.Add(
          ItemPath(ItemPath("", "sites", i), "devices", j) + ".inputs",
          fmt::format("these differ from the wiring {}; give `wiring` or `inputs`, not both",
                      device.wiring()));
    }
  }
  return problems.ToStatus();
}

}  // namespace bdawatch::api
