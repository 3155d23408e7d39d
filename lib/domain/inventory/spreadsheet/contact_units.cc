#include "lib/domain/inventory/spreadsheet/contact_units.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/text.h"
#include "lib/domain/coverage/boosters.h"
#include "lib/model/devices.h"
#include "lib/sheets/words.h"

namespace bdawatch::inventory {
namespace {

constexpr char kContactsRole[] = "contacts";
constexpr size_t kMaxUnits = 128;

int FirstUnitOf(const Listing& listing) {
  return listing.site.devices_size() - static_cast<int>(listing.contact_units.size());
}

// Each band's row may repeat the unit.
void PutAgain(const sheets::Entry& row, const v1::Device& given, Listing::ContactUnit& earlier) {
  const auto put = [&](const char* field, const std::string& value, std::string& slot) {
    if (slot.empty()) slot = value;
    if (!value.empty() && value != slot)
      row.Complain(field, fmt::format("an earlier row ({}) has {} for this contact unit",
                                      earlier.row.Place(), Quote(slot)));
  };
  put("contacts_endpoint", given.endpoint(), *earlier.device.mutable_endpoint());
  put("contacts_credential", given.credential(), *earlier.device.mutable_credential());
  put("contacts_profile", given.profile(), *earlier.device.mutable_profile());
  put("wiring", given.wiring(), *earlier.device.mutable_wiring());
}

}  // namespace

void ReadContactUnit(const sheets::Entry& row, int booster, Listing& listing) {
  v1::Device given;
  given.set_id(IdIn(row, "contacts_device"));
  given.set_role(kContactsRole);
  given.set_endpoint(EndpointIn(row, "contacts_endpoint", row.Text("contacts_endpoint")));
  given.set_credential(IdIn(row, "contacts_credential"));
  given.set_profile(IdIn(row, "contacts_profile"));
  given.set_wiring(IdIn(row, "wiring"));
  auto& units = listing.contact_units;
  const auto earlier = std::ranges::find_if(units, [&](const Listing::ContactUnit& unit) {
    return given.id().empty() ? unit.device.endpoint() == given.endpoint()
                              : unit.device.id() == given.id();
  });
  if (given.endpoint().empty()) {
    row.Complain("contacts_endpoint", "give the unit's address, name or MAC address");
  } else if (earlier == units.end() && units.size() == kMaxUnits) {
    row.Complain("contacts_endpoint",
                 fmt::format("a site has at most {} contact units", kMaxUnits));
  } else if (earlier == units.end()) {
    units.push_back({row, std::move(given), booster});
  } else if (earlier->booster != booster) {
    row.Complain("contacts_endpoint",
                 fmt::format("an earlier row ({}) has this unit for another booster; to share it, "
                             "give it another name in each row, in a column called contacts_device",
                             earlier->row.Place()));
  } else {
    PutAgain(row, given, *earlier);
  }
}

void AddContactUnits(Listing& listing) {
  for (const Listing::ContactUnit& unit : listing.contact_units) {
    if (!unit.device.id().empty() && FindDevice(listing.site, unit.device.id()) != nullptr)
      unit.row.Complain("contacts_device", "another device of the site has this name");
    *listing.site.add_devices() = unit.device;
    listing.device_rows.push_back(unit.row);
  }
}

void LinkContactUnits(const v1::Site& stored, Listing& listing) {
  if (listing.contact_units.empty()) return;
  v1::Site whole = stored;
  for (const v1::Device& device : listing.site.devices()) {
    if (FindDevice(whole, device.id()) != nullptr) continue;
    *whole.add_devices() = device;
    if (device.role().empty()) whole.mutable_devices()->rbegin()->set_role("bda");
  }
  int index = FirstUnitOf(listing);
  for (const Listing::ContactUnit& unit : listing.contact_units) {
    v1::Device& device = *listing.site.mutable_devices(index++);
    const v1::Device& booster = *FindDevice(whole, listing.site.devices(unit.booster).id());
    const v1::Device& known = *FindDevice(whole, device.id());
    if (IsBoosterRole(booster.role()) &&
        (!known.serves().empty() || coverage::RowOf(whole, known) != booster.id()))
      device.set_serves(booster.id());
  }
}

int FillDefaultWiring(const Listing& listing, const std::string& wiring, v1::Site& site) {
  int without = 0;
  auto& devices = *site.mutable_devices();
  for (const v1::Device& listed : listing.site.devices()) {
    const auto unit = std::ranges::find(devices, listed.id(), &v1::Device::id);
    if (unit == devices.end() || unit->role() != kContactsRole || !unit->wiring().empty() ||
        !unit->inputs().empty())
      continue;
    unit->set_wiring(wiring);
    without += wiring.empty() ? 1 : 0;
  }
  return without;
}

std::string ColumnOfDeviceKey(const Listing& listing, int index, const std::string& key) {
  return index >= FirstUnitOf(listing) && sheets::IsAmong(key, "endpoint|credential|profile")
             ? "contacts_" + key
             : key;
}

const v1::Device* ContactUnitInRowOf(const v1::Site& site, const v1::Device& booster) {
  const auto found = std::ranges::find_if(site.devices(), [&](const v1::Device& unit) {
    return unit.role() == kContactsRole && !unit.wiring().empty() && !unit.has_equipment() &&
           !unit.has_baseline() && unit.covers().empty() &&
           coverage::RowOf(site, unit) == booster.id();
  });
  return IsBoosterRole(booster.role()) && booster.wiring().empty() && found != site.devices().end()
             ? &*found
             : nullptr;
}

}  // namespace bdawatch::inventory
