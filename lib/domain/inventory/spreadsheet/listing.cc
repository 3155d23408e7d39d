#include "lib/domain/inventory/spreadsheet/listing.h"

#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "lib/base/message_bytes.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/inspections/calendar/papers.h"
#include "lib/domain/inventory/spreadsheet/contact_units.h"
#include "lib/model/endpoint.h"
#include "lib/model/gain.h"
#include "lib/model/vocabulary.h"
#include "lib/sheets/cells.h"
#include "lib/sheets/dates.h"
#include "lib/sheets/floors.h"
#include "lib/sheets/words.h"

namespace bdawatch::inventory {
namespace {

using sheets::Entry;
using sheets::Fold;
using sheets::IsAmong;

constexpr size_t kMaxText = 200;
constexpr size_t kMaxNotes = 800;
constexpr size_t kMaxFloorList = 16'000;
constexpr int kMaxContacts = 20;
constexpr int kMaxDevices = 256;
constexpr int kMaxBands = 16;

bool IsNetworkAddress(const std::string& text) {
  return text.find("://") != std::string::npos || IsIpAddress(text.substr(0, text.rfind(':')));
}

// Reads one row's cells into its building's listing.
class RowReader {
 public:
  RowReader(const Entry& row, Listing& listing)
      : row_(row), listing_(listing), site_(listing.site) {}

  void Read(const std::string& default_band, absl::CivilDay today) {
    ReadPlace();
    ReadOtherNames();
    ReadLocation();
    for (const char* role : {"contact", role::kOwner, role::kContractor}) ReadContact(role);
    for (const char* kind : kDatedPapers) ReadPaper(kind);
    Put("agent", Fold(row_.Text("agent")), *site_.mutable_agent());
    Put("jurisdiction", row_.Text("jurisdiction"), *site_.mutable_jurisdiction());
    Put("agency_id", Text("agency_id"), *site_.mutable_agency());
    Put("company_id", Text("company_id"), *site_.mutable_company());
    for (const std::string& role : sheets::Words(Text("notify_contacts"))) {
      if (role != "and" && std::ranges::count(site_.notify_contacts(), role) == 0)
        site_.add_notify_contacts(role);
    }
    Put("access_notes", Text("access_notes", kMaxNotes), *site_.mutable_access_notes());
    ReadFlag("generator", listing_.generator);
    ReadFlag("p25", listing_.p25);
    ReadFlag("may_be_unmonitored", listing_.agent_optional);
    for (const auto& [name, text] : row_.Rest()) KeepField(name, text);
    if (const std::string floors = ReadFloors("floors", kMaxFloorList); !floors.empty())
      Put("floors", floors,
          site_.floors().empty() ? *site_.add_floors() : *site_.mutable_floors(0));
    ReadRelays(ReadDevice(default_band, today));
  }

 private:
  // Each band's name and figures, in the row's order.
  using BandFigures = std::vector<std::pair<std::string, v1::BandBaseline>>;

  static std::string TextOf(const Entry& columns, const std::string& field, size_t max_bytes) {
    std::string text = columns.Text(field);
    if (text.size() > max_bytes)
      columns.Complain(field, fmt::format("longer than {} bytes", max_bytes));
    return text;
  }

  std::string Text(const std::string& field, size_t max_bytes = kMaxText) const {
    return TextOf(row_, field, max_bytes);
  }

  // Remembers which cell gave `value`, so that a later check of the whole site can point at it.
  std::string RememberCell(const std::string& kind, const std::string& field, std::string value) {
    if (!value.empty())
      listing_.cells.emplace(CellKey(kind, value), Listing::SourceCell{row_, field});
    return value;
  }

  std::string Date(const char* field) { return RememberCell(field, field, row_.Date(field)); }

  void ReadFlag(const char* field, std::optional<bool>& slot) const {
    const std::optional<bool> flag = row_.Flag(field);
    if (!flag) return;
    if (slot.value_or(*flag) != *flag) Contradicts(field, *flag ? "no" : "yes");
    slot = flag;
  }

  void Contradicts(std::string_view field, const std::string& earlier) const {
    row_.Complain(
        field, fmt::format("an earlier row of {} ({}) has {}; if this is another building, give it "
                           "another name or id",
                           site_.id(), listing_.first_row.Place(), Quote(earlier)));
  }

  // Fills an empty `slot`. A different value is a contradiction.
  void Put(std::string_view field, const std::string& value, std::string& slot) const {
    if (slot.empty()) {
      slot = value;
    } else if (!value.empty() && sheets::Words(value) != sheets::Words(slot)) {
      Contradicts(field, slot);
    }
  }

  std::string ReadFloors(const char* field, size_t max_bytes) const {
    std::string text = Text(field, max_bytes);
    if (!sheets::IsDateInsteadOfFloors(text)) return text;
    row_.Complain(field, Quote(text) +
                             " is a date, not floors: a spreadsheet makes one of a range such as "
                             "1-12; write it like \"1 to 12\", or format the column as text");
    return "";
  }

  // A building's rows may each have a note of their own.
  void KeepField(const std::string& name, const std::string& text) {
    std::string& kept = (*site_.mutable_fields())[name];
    if (kept.size() <= sheets::kMaxCellBytes &&
        !absl::StrContains("; " + kept + "; ", "; " + text + "; "))
      kept += (kept.empty() ? "" : "; ") + text;
  }

  void KeepAsField(const char* field) {
    KeepField(row_.table().columns.at(field).heading, std::string(row_.Cell(field)));
  }

  void ReadPlace() {
    std::string street = Text("address");
    if (!row_.HasColumn("endpoint") && IsNetworkAddress(street))
      endpoint_ = std::exchange(street, "");
    std::string region = Text("state");
    if (IsAmong(Fold(region), "commissioning|live|retired"))
      Put("state", Fold(std::exchange(region, "")), *site_.mutable_state());
    std::vector<std::string> parts = {street, Text("city"), Trim(region + " " + Text("zip"))};
    std::erase(parts, "");
    if (!street.empty()) Put("address", absl::StrJoin(parts, ", "), *site_.mutable_address());
  }

  void ReadOtherNames() {
    const std::string cell = row_.Text("other_names");
    for (const auto part : absl::StrSplit(cell, absl::ByAnyChar(kOtherNameSeparators))) {
      const std::string name = Trim({part.data(), part.size()});
      if (name.empty() || std::ranges::count(site_.other_names(), name) > 0) continue;
      if (name.size() > kMaxText || site_.other_names_size() == kMaxOtherNames) {
        row_.Complain("other_names",
                      fmt::format("a site has at most {} other names of {} bytes each, separated "
                                  "by semicolons",
                                  kMaxOtherNames, kMaxText));
        return;
      }
      site_.add_other_names(name);
    }
  }

  void ReadLocation() {
    std::pair<std::string, std::string> given = {row_.Text("latitude"), row_.Text("longitude")};
    const std::string both = row_.Text("coordinates");
    const bool joined = given.first.empty() && given.second.empty();
    if (joined && both.empty()) return;
    if (joined)
      given =
          row_.Take("coordinates", sheets::SplitCoordinates(both)).value_or(std::pair("0", "0"));
    const auto degrees = [&](const char* field, const std::string& text,
                             sheets::Axis axis) -> std::optional<double> {
      if (!text.empty())
        return row_.Take(joined ? "coordinates" : field, sheets::ReadDegrees(text, axis));
      if (!sheets::IsSpreadsheetError(row_.Cell(field)))
        row_.Complain(field, "missing; give both, or neither");
      return std::nullopt;
    };
    const std::optional<double> latitude =
        degrees("latitude", given.first, sheets::Axis::kLatitude);
    const std::optional<double> longitude =
        degrees("longitude", given.second, sheets::Axis::kLongitude);
    // Databases export 0, 0 for no location.
    if (!latitude || !longitude || (*latitude == 0 && *longitude == 0)) return;
    v1::Location& location = *site_.mutable_location();
    if (location.ByteSizeLong() > 0 &&
        (location.latitude() != *latitude || location.longitude() != *longitude))
      Contradicts(joined ? "coordinates" : "latitude",
                  fmt::format("{}, {}", location.latitude(), location.longitude()));
    location.set_latitude(*latitude);
    location.set_longitude(*longitude);
  }

  void ReadContact(const std::string& who) {
    v1::Contact contact;
    const auto read = [&](const std::string& part) {
      return RememberCell(part, who + "_" + part, Text(who + "_" + part));
    };
    contact.set_name(read("name"));
    contact.set_phone(read("phone"));
    contact.set_email(read("email"));
    if (contact.ByteSizeLong() == 0) return;
    contact.set_role(who == "contact" ? Text("contact_role") : who);
    if (std::ranges::any_of(site_.contacts(), std::bind_front(IsSameMessage, contact))) return;
    if (site_.contacts_size() == kMaxContacts) {
      row_.Complain(who + "_name", fmt::format("a site has at most {} contacts", kMaxContacts));
      return;
    }
    *site_.add_contacts() = std::move(contact);
  }

  void ReadPaper(const char* kind) {
    v1::Paper paper;
    paper.set_date(Date(kind));
    if (paper.date().empty()) return;
    paper.set_kind(kind);
    inspections::PutPaperUnlessOlder(paper, site_);
  }

  // Reads the columns that describe a device and its baseline. Null if there is none.
  void ReadManagerColumns(v1::Device& given) {
    given.set_key(Text("manager_key"));
    const std::string every = Text("keep_alive_every");
    if (every.empty()) return;
    if (const absl::StatusOr<absl::Duration> span = ParseDuration(every); span.ok()) {
      *given.mutable_keep_alive() = ToProto(*span);
    } else {
      row_.Complain("keep_alive_every", std::string(span.status().message()));
    }
  }

  v1::Device* ReadDevice(const std::string& default_band, absl::CivilDay today) {
    const std::string donor = Text("donor_site");
    if (site_.donor_site().empty()) site_.set_donor_site(donor);
    const BandFigures figures = ReadBands(default_band, donor);
    const v1::Equipment equipment = ReadEquipment();
    const std::string accepted_on = Date("accepted_on");
    const auto id = [&](const char* field) { return IdIn(row_, field); };
    v1::Device given;
    given.set_id(id("device"));
    given.set_endpoint(ReadEndpoint());
    given.set_booster_class(ReadClass());
    given.set_covers(ReadFloors("covers", kMaxText));
    given.set_credential(id("credential"));
    given.set_profile(id("profile"));
    ReadManagerColumns(given);
    if (given.ByteSizeLong() + equipment.ByteSizeLong() == 0 && figures.empty() &&
        accepted_on.empty())
      return nullptr;
    v1::Device* device = DeviceFor(given.id(), given.endpoint());
    if (device == nullptr) return nullptr;
    Put("endpoint", given.endpoint(), *device->mutable_endpoint());
    Put("booster_class", given.booster_class(), *device->mutable_booster_class());
    Put("covers", given.covers(), *device->mutable_covers());
    Put("manager_key", given.key(), *device->mutable_key());
    if (given.has_keep_alive()) *device->mutable_keep_alive() = given.keep_alive();
    Put("role", id("role"), *device->mutable_role());
    Put("parent", id("parent"), *device->mutable_parent());
    Put("credential", given.credential(), *device->mutable_credential());
    Put("profile", given.profile(), *device->mutable_profile());
    if (!device->role().empty() && std::ranges::count(DeviceRoles(), device->role()) == 0)
      row_.Complain("role", fmt::format("unknown role {}; {}", Quote(device->role()),
                                        Suggest(device->role(), DeviceRoles())));
    // Bands can be accepted on different days, and the earliest counts. A future date takes
    // priority, so that the later check refuses it.
    const auto rank = [&](const std::string& date) {
      return std::pair(ParseDate(date) <= today, date);
    };
    if (const std::string& first = device->baseline().accepted_on();
        !accepted_on.empty() && (first.empty() || rank(accepted_on) < rank(first)))
      device->mutable_baseline()->set_accepted_on(accepted_on);
    for (const auto& [band, each] : figures) PutBand(band, each, *device->mutable_baseline());
    if (equipment.ByteSizeLong() > 0) PutEquipment(equipment, *device->mutable_equipment());
    return device;
  }

  BandFigures ReadBands(const std::string& default_band, const std::string& donor) {
    BandFigures bands;
    const auto add = [&](const std::string& names, const v1::BandBaseline& figures) {
      if (figures.ByteSizeLong() == 0) return false;
      for (const std::string& band : BandsNamed(names)) bands.emplace_back(band, figures);
      return true;
    };
    const v1::BandBaseline figures = ReadFigures(row_, donor);
    const std::string named = figures.ByteSizeLong() > 0 ? Text("band", 32) : "";
    if (add(named.empty() ? default_band : named, figures) && bands.empty())
      row_.Complain("band", "missing, and the row's figures need one; --band gives a default");
    for (const auto& [name, set] : row_.Sets()) add(name, ReadFigures(set, site_.donor_site()));
    // With no figures it is no baseline, but the shop must not lose it.
    if (bands.empty() && !row_.Cell("band").empty() &&
        row_.table().columns.at("band").heading != "band")
      KeepAsField("band");
    return bands;
  }

  // Such a column often has only a year, or a word.
  std::string DateOrField(const char* field) {
    const std::string text = row_.Text(field);
    if (text.empty() || sheets::ReadDate(text, sheets::DateOrder::kMonthFirst).ok() ||
        sheets::ReadDate(text, sheets::DateOrder::kDayFirst).ok())
      return Date(field);
    row_.Warn(field,
              Quote(text) + " is not a whole date, so it is kept as one of the site's fields");
    KeepAsField(field);
    return "";
  }

  v1::Equipment ReadEquipment() {
    v1::Equipment equipment;
    equipment.set_make(Text("make"));
    equipment.set_model(Text("model"));
    equipment.set_serial(Text("serial"));
    equipment.set_fcc_id(Text("fcc_id"));
    equipment.set_installed_on(DateOrField("unit_installed_on"));
    equipment.set_battery_installed_on(DateOrField("battery_installed_on"));
    if (const auto years = row_.Number("battery_life_years", "years|yr|yrs|y", 0.1, 50))
      equipment.set_battery_life_years(*years);
    return equipment;
  }

  void PutEquipment(const v1::Equipment& given, v1::Equipment& equipment) const {
    const auto put = [&](const char* field, const std::string& value, std::string& slot) {
      if (slot.empty()) slot = value;
      if (value.empty() || sheets::Words(value) == sheets::Words(slot)) return;
      row_.Complain(field,
                    fmt::format("an earlier row of {} ({}) has {}; if this is another unit, give "
                                "each a name in a column called device",
                                site_.id(), listing_.first_row.Place(), Quote(slot)));
    };
    put("make", given.make(), *equipment.mutable_make());
    put("model", given.model(), *equipment.mutable_model());
    put("serial", given.serial(), *equipment.mutable_serial());
    put("fcc_id", given.fcc_id(), *equipment.mutable_fcc_id());
    put("unit_installed_on", given.installed_on(), *equipment.mutable_installed_on());
    put("battery_installed_on", given.battery_installed_on(),
        *equipment.mutable_battery_installed_on());
    if (given.has_battery_life_years())
      equipment.set_battery_life_years(given.battery_life_years());
  }

  std::string ReadEndpoint() const {
    return endpoint_.empty() ? EndpointIn(row_, "endpoint", row_.Text("endpoint"))
                             : EndpointIn(row_, "address", endpoint_);
  }

  // With no `contacts_endpoint`, a wiring is that of the row's own device, if it gives its role.
  void ReadRelays(v1::Device* device) {
    if (!row_.Text("contacts_endpoint").empty()) {
      if (device == nullptr) device = DeviceFor("", "");
      if (device == nullptr) return;
      const auto& devices = site_.devices();
      const auto is_it = [&](const v1::Device& each) { return &each == device; };
      ReadContactUnit(
          row_, static_cast<int>(std::ranges::find_if(devices, is_it) - devices.begin()), listing_);
    } else if (row_.Text("wiring").empty()) {
      return;
    } else if (device != nullptr && !device->endpoint().empty() &&
               (device->role() == "contacts" ||
                (!device->role().empty() && row_.HasColumn("contacts_endpoint")))) {
      Put("wiring", IdIn(row_, "wiring"), *device->mutable_wiring());
    } else if (row_.HasColumn("contacts_endpoint")) {
      row_.Complain("contacts_endpoint", "missing, and the row's wiring needs a contact unit");
    } else {
      row_.Warn("wiring",
                "there is no column contacts_endpoint, so it is kept as one of the site's fields");
      KeepAsField("wiring");
    }
  }

  std::string ReadClass() const {
    const std::string text =
        Trim(absl::StrReplaceAll(Fold(row_.Text("booster_class")), {{"class", ""}}));
    if (IsAmong(text, "a|channelized")) return "A";
    if (IsAmong(text, "b|broadband")) return "B";
    if (!text.empty())
      row_.Complain("booster_class", Quote(row_.Cell("booster_class")) + " is neither A nor B");
    return "";
  }

  // The device that the row names by id or endpoint, or else the previous row's.
  v1::Device* DeviceFor(const std::string& id, const std::string& endpoint) {
    auto& devices = *site_.mutable_devices();
    auto found = std::ranges::find_if(devices, [&](const v1::Device& device) {
      return id.empty() ? !endpoint.empty() && device.endpoint() == endpoint : device.id() == id;
    });
    if (found == devices.end() && id.empty() && !devices.empty() &&
        (endpoint.empty() || devices.rbegin()->endpoint().empty()))
      --found;
    if (found != devices.end()) return &*found;
    if (devices.size() == kMaxDevices) {
      row_.Complain("endpoint", fmt::format("a site has at most {} devices", kMaxDevices));
      return nullptr;
    }
    listing_.device_rows.push_back(row_);
    devices.Add()->set_id(id);
    return &*devices.rbegin();
  }

  v1::BandBaseline ReadFigures(const Entry& columns, const std::string& donor) const {
    v1::BandBaseline band;
    for (const std::string_view name : kBandFigures) {
      const std::optional<double> figure = name.ends_with("_dbm")
                                               ? columns.Number(name, "dbm", -175, 0)
                                               : columns.Number(name, "db", 0, 200);
      if (!figure) continue;
      v1::BandBaseline::GetReflection()->SetDouble(
          &band, v1::BandBaseline::descriptor()->FindFieldByName(std::string(name)),
          RoundDb(*figure));
    }
    band.set_donor_site(TextOf(columns, "band_donor_site", kMaxText));
    if (band.donor_site().empty() && Fold(donor) != Fold(site_.donor_site()))
      band.set_donor_site(donor);
    return band;
  }

  void PutBand(const std::string& name, v1::BandBaseline figures, v1::Baseline& baseline) const {
    const auto earlier = std::ranges::find_if(baseline.bands(), [&](const v1::BandBaseline& band) {
      return SameBand(band.band(), name);
    });
    figures.set_band(earlier != baseline.bands().end() ? earlier->band() : name);
    if (baseline.bands_size() == kMaxBands) {
      row_.Complain("band", "too many for one device");
    } else if (earlier == baseline.bands().end()) {
      *baseline.add_bands() = std::move(figures);
    } else if (IsSameMessage(*earlier, figures)) {
      row_.Warn("band", fmt::format("band {} of {} is listed twice, with the same figures", name,
                                    site_.id()));
    } else {
      row_.Complain(
          "band",
          fmt::format("an earlier row of {} ({}) has band {} with other figures; give each BDA "
                      "its own address or device name",
                      site_.id(), listing_.first_row.Place(), name));
    }
  }

  const Entry& row_;
  Listing& listing_;
  v1::Site& site_;
  // Set if the column of addresses turns out to hold the BDA's.
  std::string endpoint_;
};

}  // namespace

std::string IdIn(const Entry& row, const char* field) {
  const std::string text = Fold(row.Text(field));
  return IsValidId(text) ? text : sheets::IdFrom(text);
}

std::string EndpointIn(const Entry& row, const char* field, std::string text) {
  if (text.empty() || Fold(text) == "dhcp") return "";
  const size_t scheme = text.find("://");
  text = scheme == std::string::npos ? "snmp://" + Fold(text)
                                     : Fold(text.substr(0, scheme)) + text.substr(scheme);
  row.Take(field, ParseEndpoint(text));
  return text;
}

std::vector<std::string> BandsNamed(const std::string& text) {
  std::vector<std::string> bands;
  for (const auto part :
       absl::StrSplit(absl::StrReplaceAll(text, {{" and ", "/"}}), absl::ByAnyChar("/&+"))) {
    const std::string name = Trim({part.data(), part.size()});
    const std::string bare = Trim(absl::StrReplaceAll(Fold(name), {{"mhz", ""}, {"band", ""}}));
    if (const absl::StatusOr<double> mhz = sheets::ReadNumber(bare); mhz.ok()) {
      bands.push_back(fmt::format("{:g}", *mhz));
    } else if (!name.empty()) {
      bands.push_back(IsAmong(bare, "vhf|uhf") ? absl::AsciiStrToUpper(bare) : name);
    }
  }
  return bands;
}

void ReadRow(const Entry& row, const std::string& default_band, absl::CivilDay today,
             Listing& listing) {
  RowReader(row, listing).Read(default_band, today);
}

}  // namespace bdawatch::inventory
