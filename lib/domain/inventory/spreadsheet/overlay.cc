#include "lib/domain/inventory/spreadsheet/overlay.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "lib/base/message_bytes.h"
#include "lib/base/times.h"
#include "lib/domain/inspections/calendar/papers.h"
#include "lib/domain/inventory/merge/site_merge.h"
#include "lib/domain/inventory/spreadsheet/record_matching.h"
#include "lib/model/devices.h"
#include "lib/model/floors.h"
#include "lib/model/vocabulary.h"
#include "lib/sheets/words.h"

namespace bdawatch::inventory {
namespace {

// Keeps the stored text if it differs only in line breaks, which are dropped from cells.
void KeepIfSame(const std::string& stored, std::string& given) {
  if (!stored.empty() && sheets::Tidy(stored) == given) given = stored;
}

bool IsSameText(const std::string& given, const std::string& stored) {
  return !given.empty() && sheets::Fold(given) == sheets::Fold(sheets::Tidy(stored));
}

// For each contact of `site`, the one of `given` that corrects it; or null.
std::vector<const v1::Contact*> MatchContacts(const v1::Site& given, const v1::Site& site) {
  using Rule = std::function<bool(const v1::Contact&, const v1::Contact&)>;
  const auto alone = [&](const v1::Contact& row) {
    return std::ranges::count(given.contacts(), row.role(), &v1::Contact::role) == 1;
  };
  const auto may_be = [](const v1::Contact& row, const v1::Contact& old) {
    return row.role().empty() || old.role().empty() || IsSameText(row.role(), old.role());
  };
  const std::vector<Rule> surest_first = {
      IsSameMessage,
      [&](const auto& row, const auto& old) {
        return may_be(row, old) && IsSameText(row.name(), old.name());
      },
      [&](const auto& row, const auto& old) {
        return may_be(row, old) && IsSameText(row.phone(), old.phone()) &&
               (row.name().empty() || old.name().empty() || row.role() != old.role());
      },
      [&](const auto& row, const auto& old) {
        return row.role() == old.role() && row.name().empty() && alone(row);
      },
      [&](const auto& row, const auto& old) {
        return may_be(row, old) && (row.name().empty() || old.name().empty()) &&
               given.contacts_size() == 1 && site.contacts_size() == 1;
      }};
  std::vector<const v1::Contact*> matches(site.contacts_size());
  for (const Rule& rule : surest_first) {
    for (const v1::Contact& row : given.contacts()) {
      for (int i = 0; i < site.contacts_size() && std::ranges::count(matches, &row) == 0; ++i) {
        if (matches[i] == nullptr && rule(row, site.contacts(i))) matches[i] = &row;
      }
    }
  }
  return matches;
}

// The file's contacts replace the stored ones of the same roles. A matched contact keeps the fields
// that the file leaves out.
void MergeContacts(const v1::Site& given, v1::Site& site) {
  const std::vector<const v1::Contact*> matches = MatchContacts(given, site);
  std::vector<const v1::Contact*> added;
  for (const v1::Contact& row : given.contacts()) {
    if (std::ranges::count(matches, &row) == 0) added.push_back(&row);
  }
  google::protobuf::RepeatedPtrField<v1::Contact> merged;
  for (int i = 0; i < site.contacts_size(); ++i) {
    const v1::Contact& old = site.contacts(i);
    const auto successor = std::ranges::find(added, old.role(), &v1::Contact::role);
    if (matches[i] != nullptr) {
      (*merged.Add() = old).MergeFrom(*matches[i]);
    } else if (successor != added.end()) {
      *merged.Add() = **successor;
      added.erase(successor);
    } else if (std::ranges::count(given.contacts(), old.role(), &v1::Contact::role) == 0) {
      *merged.Add() = old;
    }
  }
  for (const v1::Contact* row : added) *merged.Add() = *row;
  site.mutable_contacts()->Swap(&merged);
}

// The file's lists replace the stored ones. An empty cell keeps them.
void MergeLists(const v1::Site& given, v1::Site& site) {
  if (!given.other_names().empty() &&
      !std::ranges::equal(site.other_names(), given.other_names(), {}, sheets::Tidy))
    *site.mutable_other_names() = given.other_names();
  if (!given.notify_contacts().empty()) *site.mutable_notify_contacts() = given.notify_contacts();
  const auto floors = FloorsOf(given);
  if (!given.floors().empty() && (!floors.ok() || floors != FloorsOf(site)))
    *site.mutable_floors() = given.floors();
}

// A heading that was retyped in another case is still the same field.
void MergeFields(const v1::Site& given, v1::Site& site) {
  std::map<std::string, std::string> stored_names;
  for (const auto& [name, text] : site.fields()) {
    if (!given.fields().contains(name)) stored_names[sheets::Fold(name)] = name;
  }
  for (const auto& [name, text] : given.fields()) {
    const auto stored = stored_names.find(sheets::Fold(name));
    std::string& kept =
        (*site.mutable_fields())[stored != stored_names.end() ? stored->second : name];
    if (sheets::Tidy(kept) != text) kept = text;
  }
}

void MergeDevice(const Listing& listing, v1::Device given, v1::Device& device) {
  KeepIfSame(device.covers(), *given.mutable_covers());
  if (given.has_keep_alive()) device.clear_keep_alive();
  if (given.has_baseline()) {
    auto& bands = *device.mutable_baseline()->mutable_bands();
    const auto is_replaced = [&](const v1::BandBaseline& band) {
      return listing.replaced_bands.contains({given.id(), BandKey(band.band())});
    };
    bands.erase(std::remove_if(bands.begin(), bands.end(), is_replaced), bands.end());
    for (v1::BandBaseline band : given.baseline().bands()) {
      const v1::BandBaseline* known = FindBand(device, band.band());
      const auto old =
          std::ranges::find_if(bands, [&](const v1::BandBaseline& each) { return &each == known; });
      if (known != nullptr) band.clear_band();
      (known != nullptr ? *old : *bands.Add()).MergeFrom(band);
    }
    given.mutable_baseline()->clear_bands();
  }
  device.MergeFrom(given);
  if (device.role().empty()) device.set_role("bda");
}

}  // namespace

void DropSuperseded(const v1::Site& stored, const v1::Site& last, absl::CivilDay today,
                    Listing& listing) {
  for (int i = 0; i < listing.site.devices_size(); ++i) {
    v1::Device& given = *listing.site.mutable_devices(i);
    const v1::Device* old = FindDevice(stored, given.id());
    const v1::Device* imported = FindDevice(last, given.id());
    if (old == nullptr || given.baseline().accepted_on().empty() ||
        !HasLaterBaseline(*old, given, today) ||
        (imported != nullptr && !imported->baseline().accepted_on().empty()))
      continue;
    listing.device_rows[i].Warn(
        "accepted_on",
        fmt::format("{} keeps its later baseline, of {}; `bdawatch apply` corrects one", old->id(),
                    old->baseline().accepted_on()));
    given.clear_baseline();
  }
  auto& papers = *listing.site.mutable_papers();
  const auto is_superseded = [&](const v1::Paper& paper) {
    const v1::Paper* old = inspections::FindPaper(stored, paper.kind());
    const v1::Paper* imported = inspections::FindPaper(last, paper.kind());
    return old != nullptr && ParseDate(paper.date()) < ParseDate(old->date()) &&
           ParseDate(old->date()) <= today &&
           (imported == nullptr || imported->date() != old->date());
  };
  papers.erase(std::remove_if(papers.begin(), papers.end(), is_superseded), papers.end());
}

v1::Site Overlaid(const Listing& listing, v1::Site site) {
  v1::Site given = listing.site;
  for (const v1::Device& device : given.devices()) {
    auto& devices = *site.mutable_devices();
    const auto old = std::ranges::find(devices, device.id(), &v1::Device::id);
    MergeDevice(listing, device, old != devices.end() ? *old : *devices.Add());
  }
  for (const v1::Paper& paper : given.papers()) {
    const v1::Paper* old = inspections::FindPaper(site, paper.kind());
    if (old == nullptr || old->date() != paper.date()) inspections::PutPaper(paper, site);
  }
  MergeContacts(given, site);
  MergeLists(given, site);
  if (listing.generator && *listing.generator != site.standby().generator())
    site.mutable_standby()->set_generator(*listing.generator);
  if (listing.p25) site.set_p25(*listing.p25);
  if (listing.agent_optional) site.set_agent_optional(*listing.agent_optional);
  MergeFields(given, site);
  KeepIfSame(site.name(), *given.mutable_name());
  KeepIfSame(site.address(), *given.mutable_address());
  KeepIfSame(site.access_notes(), *given.mutable_access_notes());
  const bool same_place =
      std::abs(given.location().latitude() - site.location().latitude()) < 1e-7 &&
      std::abs(given.location().longitude() - site.location().longitude()) < 1e-7;
  if (same_place) given.clear_location();
  given.clear_devices();
  given.clear_papers();
  given.clear_contacts();
  given.clear_other_names();
  given.clear_notify_contacts();
  given.clear_floors();
  given.clear_fields();
  site.MergeFrom(given);
  return site;
}

}  // namespace bdawatch::inventory
