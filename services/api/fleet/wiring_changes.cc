#include "services/api/fleet/wiring_changes.h"

#include <algorithm>
#include <set>
#include <string>

#include "lib/base/message_bytes.h"
#include "lib/domain/inventory/wirings.h"

namespace bdawatch::api {

v1::Fleet ApplyWirings(const store::FleetConfig& config, v1::Fleet& fleet) {
  RecordMap<v1::Wiring> wirings = config.wirings;
  std::set<std::string> given;
  for (const v1::Wiring& wiring : fleet.wirings()) {
    wirings[wiring.id()] = wiring;
    given.insert(wiring.id());
  }
  std::set<std::string> listed;
  for (v1::Site& site : *fleet.mutable_sites()) {
    inventory::FillWiredInputs(wirings, site);
    listed.insert(site.id());
  }
  v1::Fleet others;
  if (given.empty()) return others;
  const auto names_one = [&](const v1::Device& device) { return given.contains(device.wiring()); };
  for (const auto& [id, stored] : config.sites) {
    if (listed.contains(id) || std::ranges::none_of(stored.devices(), names_one)) continue;
    v1::Site site = stored;
    inventory::FillWiredInputs(wirings, site);
    if (!IsSameMessage(site, stored)) *others.add_sites() = std::move(site);
  }
  return others;
}

}  // namespace bdawatch::api
