#include "lib/domain/inventory/spreadsheet/csv_export.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/str_join.h"
#include "lib/base/times.h"
#include "lib/domain/inspections/calendar/papers.h"
#include "lib/domain/inventory/spreadsheet/columns.h"
#include "lib/domain/inventory/spreadsheet/contact_units.h"
#include "lib/domain/inventory/spreadsheet/listing.h"
#include "lib/sheets/csv_writer.h"

namespace bdawatch::inventory {
namespace {

using sheets::Cell;
// In the order of the columns.
using Cells = std::vector<std::pair<std::string, Cell>>;

// The heading of each of the sites' `fields`, by its name.
using OwnColumns = std::map<std::string, std::string>;

std::optional<double> If(bool given, double value) {
  return given ? std::optional(value) : std::nullopt;
}

Cells CellsOf(const v1::Site& site, const v1::Device& device, const v1::BandBaseline& band,
              const v1::Contact& contact, const OwnColumns& own) {
  Cells cells = {
      {"id", site.id()},
      {"name", site.name()},
      {"address", site.address()},
      {"other_names", absl::StrJoin(site.other_names(), "; ")},
      {"latitude", If(site.has_location(), site.location().latitude())},
      {"longitude", If(site.has_location(), site.location().longitude())},
      {"jurisdiction", site.jurisdiction()},
      {"donor_site", site.donor_site()},
      {"state", site.state()},
      {"agent", site.agent()},
      {"generator", site.standby().generator() ? "yes" : "no"},
      {"floors", absl::StrJoin(site.floors(), ", ")},
      {"p25", site.p25() ? "yes" : "no"},
      {"device", device.id()},
      {"role", device.role()},
      {"parent", device.parent()},
      {"endpoint", device.endpoint()},
      {"credential", device.credential()},
      {"profile", device.profile()},
      {"covers", device.covers()},
      {"booster_class", device.booster_class()},
      {"accepted_on", device.baseline().accepted_on()},
      {"band", band.band()},
  };
  const google::protobuf::Reflection& figures = *v1::BandBaseline::GetReflection();
  for (const char* name : kBandFigures) {
    const auto* field = v1::BandBaseline::descriptor()->FindFieldByName(name);
    cells.emplace_back(name, If(figures.HasField(band, field), figures.GetDouble(band, field)));
  }
  cells.insert(cells.end(), {{"band_donor_site", band.donor_site()},
                             {"contact_role", contact.role()},
                             {"contact_name", contact.name()},
                             {"contact_phone", contact.phone()},
                             {"contact_email", contact.email()},
                             {"access_notes", site.access_notes()}});
  for (const char* kind : kDatedPapers) {
    const v1::Paper* paper = inspections::FindPaper(site, kind);
    cells.emplace_back(kind, paper != nullptr ? paper->date() : "");
  }
  const v1::Equipment& equipment = device.equipment();
  cells.insert(cells.end(), {{"may_be_unmonitored", site.agent_optional() ? "yes" : "no"},
                             {"make", equipment.make()},
                             {"model", equipment.model()},
                             {"serial", equipment.serial()},
                             {"fcc_id", equipment.fcc_id()},
                             {"unit_installed_on", equipment.installed_on()},
                             {"battery_installed_on", equipment.battery_installed_on()},
                             {"battery_life_years", If(equipment.has_battery_life_years(),
                                                       equipment.battery_life_years())},
                             {"agency_id", site.agency()},
                             {"company_id", site.company()},
                             {"notify_contacts", absl::StrJoin(site.notify_contacts(), "; ")}});
  const v1::Device* found = ContactUnitInRowOf(site, device);
  const v1::Device& unit = found != nullptr ? *found : v1::Device::default_instance();
  cells.insert(
      cells.end(),
      {{"contacts_device", unit.id()},
       {"contacts_endpoint", unit.endpoint()},
       {"contacts_credential", unit.credential()},
       {"contacts_profile", unit.profile()},
       {"wiring", found != nullptr ? unit.wiring() : device.wiring()},
       {"manager_key", device.key()},
       {"keep_alive_every",
        device.has_keep_alive() ? absl::FormatDuration(FromProto(device.keep_alive())) : ""}});
  for (const auto& [name, heading] : own)
    cells.emplace_back(heading, site.fields().contains(name) ? site.fields().at(name) : "");
  return cells;
}

std::string Line(const Cells& cells, bool headings) {
  std::vector<Cell> row;
  row.reserve(cells.size());
  for (const auto& [heading, cell] : cells) row.push_back(headings ? Cell(heading) : cell);
  return sheets::CsvRow(row);
}

}  // namespace

std::string InventoryCsv(const google::protobuf::RepeatedPtrField<v1::Site>& sites) {
  const v1::Device& no_device = v1::Device::default_instance();
  const v1::BandBaseline& no_band = v1::BandBaseline::default_instance();
  const v1::Contact& no_contact = v1::Contact::default_instance();
  OwnColumns own;
  for (const v1::Site& site : sites) {
    for (const auto& [name, text] : site.fields()) own.try_emplace(name);
  }
  for (auto& [name, heading] : own) heading = sheets::HeadingOfRest(InventoryLayout(), name);
  std::string csv = sheets::kByteOrderMark +
                    Line(CellsOf({}, no_device, no_band, no_contact, own), /*headings=*/true);
  for (const v1::Site& site : sites) {
    int rows = 0;
    const auto write = [&](const v1::Device& device, const v1::BandBaseline& band) {
      const v1::Contact& contact = rows < site.contacts_size() ? site.contacts(rows) : no_contact;
      csv += Line(CellsOf(site, device, band, contact, own), /*headings=*/false);
      ++rows;
    };
    std::set<const v1::Device*> in_other_rows;
    for (const v1::Device& device : site.devices())
      in_other_rows.insert(ContactUnitInRowOf(site, device));
    for (const v1::Device& device : site.devices()) {
      if (in_other_rows.contains(&device)) continue;
      for (const v1::BandBaseline& band : device.baseline().bands()) write(device, band);
      if (device.baseline().bands().empty()) write(device, no_band);
    }
    while (rows < std::max(site.contacts_size(), 1)) write(no_device, no_band);
  }
  return csv;
}

}  // namespace bdawatch::inventory
