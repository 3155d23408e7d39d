#include "services/api/validation/wiring_check.h"

#include <map>

#include "lib/base/text.h"
#include "lib/model/endpoint.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/source.h"

namespace bdawatch::api {
namespace {

// Empty if `other` is another unit, or none of `inputs` is wired on it.
std::string InputSharedWith(const Endpoint& endpoint, const inventory::Wires& inputs,
                            const v1::Device& other) {
  const absl::StatusOr<Endpoint> theirs = ParseEndpoint(other.endpoint());
  if (!theirs.ok() || theirs->protocol != endpoint.protocol ||
      theirs->address.host != endpoint.address.host || theirs->unit_id != endpoint.unit_id)
    return "";
  const auto shared = std::ranges::find_first_of(inputs, other.inputs(), {},
                                                 &v1::InputWiring::input, &v1::InputWiring::input);
  return shared != inputs.end() ? shared->input() : "";
}

// A copied row would otherwise show one building as up on another's relays.
void CheckInputsOnBox(const std::string& path, const v1::Device& device,
                      const inventory::Wires& inputs, const v1::Site& site,
                      const store::FleetConfig& config, Problems& problems) {
  const absl::StatusOr<Endpoint> endpoint = ParseEndpoint(device.endpoint());
  if (!endpoint.ok() || endpoint->location == Location::kNetwork) return;
  for (const v1::InputWiring& wire : inputs) {
    if (endpoint->protocol == &kGpioProtocol)
      problems.Check(path, ParseGpioLine(wire.input()).status());
  }
  for (const std::string& id : config.SitesOf(site.agent())) {
    for (const v1::Device& other : config.sites.at(id).devices()) {
      const std::string input = id != site.id() ? InputSharedWith(*endpoint, inputs, other) : "";
      if (input.empty()) continue;
      problems.Add(path, fmt::format("input {} of this box is also wired at {}/{}", OneLine(input),
                                     id, other.id()));
      return;
    }
  }
}

}  // namespace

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

void CheckDeviceWiring(const std::string& path, const v1::Device& device, const v1::Site& site,
                       const KnownIds& known, Problems& problems) {
  if (device.wiring().empty()) {
    CheckInputs(path, device.inputs(), problems);
    CheckInputsOnBox(path + ".inputs", device, device.inputs(), site, known.config, problems);
    return;
  }
  const RecordMap<v1::Wiring>& wirings = known.config.wirings;
  RequireKnown(path + ".wiring", device.wiring(), "wiring", wirings, problems);
  if (!wirings.contains(device.wiring())) return;
  CheckInputsOnBox(path + ".wiring", device, wirings.at(device.wiring()).inputs(), site,
                   known.config, problems);
  const auto profile = known.profiles.Find(device.profile()).value_or(nullptr);
  if (profile && !profile->spec.has_inputs())
    problems.Add(path + ".wiring",
                 fmt::format("the profile {} reads no contacts", device.profile()));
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
