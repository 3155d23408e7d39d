#include "lib/domain/inventory/spreadsheet/listing_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "lib/base/text.h"
#include "lib/domain/inventory/merge/message_values.h"
#include "lib/domain/inventory/merge/site_facts.h"
#include "lib/domain/inventory/spreadsheet/contact_units.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/model/devices.h"
#include "lib/sheets/words.h"

namespace bdawatch::inventory {
namespace {

int CountDifferences(const v1::Site& given, const v1::Site& site) {
  const auto differ = [](const std::string& a, const std::string& b) {
    return !a.empty() && !b.empty() && sheets::Words(a) != sheets::Words(b);
  };
  const auto is_elsewhere = [&](const v1::Device& old) {
    return differ(given.devices(0).endpoint(), old.endpoint());
  };
  const bool other_unit = !given.devices().empty() && !site.devices().empty() &&
                          std::ranges::all_of(site.devices(), is_elsewhere);
  const std::array doubts = {differ(given.name(), site.name()),
                             differ(given.address(), site.address()),
                             differ(given.jurisdiction(), site.jurisdiction()), other_unit};
  return static_cast<int>(std::ranges::count(doubts, true));
}

// The key in Listing::cells of the value at a place, which is split into its names and indexes.
std::string CellKeyAt(const v1::Site& site, const std::vector<std::string>& steps) {
  if (steps.size() < 2 || !absl::ascii_isdigit(steps[1][0])) return "";
  const int index = std::stoi(steps[1]);
  if (steps[0] == "papers") return CellKey(site.papers(index).kind(), site.papers(index).date());
  if (steps[0] == "devices" && steps.back() == "accepted_on")
    return CellKey(steps.back(), site.devices(index).baseline().accepted_on());
  if (steps[0] == "devices" && steps.back() == "installed_on")
    return CellKey("unit_installed_on", site.devices(index).equipment().installed_on());
  if (steps[0] == "devices" && steps.back() == "battery_installed_on")
    return CellKey(steps.back(), site.devices(index).equipment().battery_installed_on());
  if (steps[0] != "contacts") return "";
  const v1::Contact& contact = site.contacts(index);
  if (steps.back() == "phone") return CellKey("phone", contact.phone());
  return steps.back() == "email" ? CellKey("email", contact.email())
                                 : CellKey("name", contact.name());
}

}  // namespace

std::vector<std::pair<std::string, std::string>> LinesOf(const absl::Status& problems) {
  std::vector<std::pair<std::string, std::string>> lines;
  for (const auto line : absl::StrSplit(problems.message(), '\n', absl::SkipEmpty())) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(line, absl::MaxSplits(": ", 1));
    lines.push_back(parts.second.empty() ? std::pair(std::string(), parts.first) : parts);
  }
  return lines;
}

void ComplainAt(const Listing& listing, const v1::Site& site, const std::string& place,
                const std::string& message) {
  std::vector<std::string> steps = absl::StrSplit(place, absl::ByAnyChar("[]."), absl::SkipEmpty());
  if (const auto cell = listing.cells.find(CellKeyAt(site, steps)); cell != listing.cells.end()) {
    cell->second.row.Complain(cell->second.field, message);
    return;
  }
  const sheets::Entry* row = &listing.first_row;
  if (steps.size() > 1 && steps[0] == "devices") {
    const auto& devices = listing.site.devices();
    const auto listed =
        std::ranges::find(devices, site.devices(std::stoi(steps[1])).id(), &v1::Device::id);
    if (listed != devices.end()) {
      const int index = static_cast<int>(listed - devices.begin());
      row = &listing.device_rows[index];
      steps.back() = ColumnOfDeviceKey(listing, index, steps.back());
    }
  }
  std::erase_if(steps, [](const std::string& step) { return absl::ascii_isdigit(step[0]); });
  const std::map<std::string, std::string> columns = {{"", "name"},
                                                      {"standby", "generator"},
                                                      {"location", "latitude"},
                                                      {"bands", "band"},
                                                      {"baseline", "band"},
                                                      {"devices", "device"},
                                                      {"agency", "agency_id"},
                                                      {"company", "company_id"},
                                                      {"key", "manager_key"},
                                                      {"keep_alive", "keep_alive_every"}};
  const std::string key = steps.empty() ? "" : steps.back();
  row->Complain(columns.contains(key) ? columns.at(key) : key, message);
}

void CheckIsSameBuilding(const Listing& listing, const v1::Site& stored, const ImportedSite* last) {
  if (!listing.first_row.Text("id").empty() || CountDifferences(listing.site, stored) <= 1 ||
      (last != nullptr && CountDifferences(listing.site, last->whole) <= 1))
    return;
  listing.first_row.Complain(
      "name", fmt::format("this would overwrite {}, which is {} at {} in {}; if it is another "
                          "building give it another name, "
                          "and if not, put that id in a column called id",
                          stored.id(), Quote(stored.name()), Quote(stored.address()),
                          stored.jurisdiction()));
}

void CheckOnePhoneEach(const Listing& listing, const v1::Site& stored) {
  const auto& contacts = listing.site.contacts();
  const auto is_stored = [&](const v1::Contact& contact) {
    return std::ranges::count(stored.contacts(), contact.phone(), &v1::Contact::phone) > 0;
  };
  for (int i = 0; i < contacts.size(); ++i) {
    const auto contradicts = [&](const v1::Contact& earlier) {
      return earlier.role() == contacts[i].role() && earlier.name() == contacts[i].name() &&
             !earlier.phone().empty() && !contacts[i].phone().empty() &&
             earlier.phone() != contacts[i].phone() &&
             !(is_stored(earlier) && is_stored(contacts[i]));
    };
    const auto earlier = std::find_if(contacts.begin(), contacts.begin() + i, contradicts);
    if (earlier == contacts.begin() + i) continue;
    ComplainAt(listing, listing.site, ItemPath("", "contacts", i) + ".phone",
               fmt::format("an earlier row has {} for this contact; give both rows the same, or "
                           "both numbers in one cell, or each contact a name of its own",
                           Quote(earlier->phone())));
  }
}

bool HoldBackUnlessReady(const Listing& listing, const v1::Site& stored, const KnownFleet& fleet,
                         v1::Site& site) {
  if (site.state() != site_state::kLive || stored.state() == site_state::kLive ||
      site.agent_optional())
    return false;
  const std::vector<std::string> missing =
      stored.id().empty() || !fleet.jurisdictions.contains(site.jurisdiction())
          ? std::vector<std::string>{"its agent has never connected"}
          : fleet.missing(site);
  if (missing.empty()) return false;
  site.set_state(stored.id().empty() ? site_state::kCommissioning : stored.state());
  listing.first_row.Warn(
      "state", fmt::format("{0} is {1}, not live, because {2}; see `bdawatch sites go-live {0}`",
                           site.id(), site.state(), absl::StrJoin(missing, "; ")));
  return true;
}

void WarnOfChanges(const Listing& listing, const v1::Site& stored, const v1::Site& site) {
  if (stored.state() == site_state::kRetired && listing.site.state().empty())
    listing.first_row.Warn("name", stored.id() + " is retired, and stays so");
  if (stored.state() != site_state::kLive) return;
  if (site.state() != site_state::kLive)
    listing.first_row.Warn("state", fmt::format("{} is live; as {} it will not reach dispatch",
                                                stored.id(), site.state()));
  const auto warn = [&](const char* field, const std::string& what) {
    listing.first_row.Warn(field, fmt::format("{} is live, and this changes {}", site.id(), what));
  };
  if (stored.jurisdiction() != site.jurisdiction()) warn("jurisdiction", "its jurisdiction");
  for (const v1::Device& was : stored.devices()) {
    const v1::Device& is = *FindDevice(site, was.id());
    if (was.endpoint() != is.endpoint()) warn("endpoint", "where " + was.id() + " is polled");
    if (was.wiring() != is.wiring()) warn("wiring", "the wiring of " + was.id());
    if (was.baseline().SerializeAsString() != is.baseline().SerializeAsString())
      warn("band", "the baseline of " + was.id());
  }
}

void WarnOfKeptEdits(const Listing& listing, const v1::Site& proposed, const v1::Site& site) {
  std::vector<std::string> paths;
  for (const v1::FieldChange& kept :
       Differences(WithoutWiredInputs(proposed), WithoutWiredInputs(site)))
    paths.push_back(kept.path());
  if (paths.empty()) return;
  listing.first_row.Warn("name", fmt::format("{} keeps what was edited since the last import: {}",
                                             site.id(), OneLine(absl::StrJoin(paths, ", "))));
}

void CheckFacts(const Listing& listing, const v1::Site& site, const v1::Site& stored,
                const KnownFleet& fleet) {
  Problems problems;
  CheckSiteFacts("site", site, stored, TodayAt(site, fleet.jurisdictions, fleet.now), problems);
  for (const auto& [place, cause] : LinesOf(problems.ToStatus()))
    ComplainAt(listing, site, place.substr(place.find('.') + 1), cause);
}

void CheckHemisphere(const Listing& listing, const jurisdictions::Jurisdiction& jurisdiction) {
  const double longitude = listing.site.location().longitude();
  if (longitude <= 0 || longitude > 170 ||
      jurisdiction.zone.At(absl::UnixEpoch()).offset > -2 * 3600)
    return;
  listing.first_row.Complain(
      listing.first_row.HasColumn("longitude") ? "longitude" : "coordinates",
      fmt::format("{0} is east of Greenwich, and {1} is west; write -{0} or {0} W", longitude,
                  jurisdiction.spec.name()));
}

}  // namespace bdawatch::inventory
