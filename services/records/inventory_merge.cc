#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/jurisdictions/limits.h"
#include "services/records/calendar.h"
#include "services/records/inventory_row.h"
#include "services/sheets/words.h"

namespace bdawatch::records {
namespace {

// A line break on record is no difference, since a cell is read without them.
void KeepIfSame(const std::string& stored, std::string& given) {
  if (!stored.empty() && sheets::Tidy(stored) == given) given = stored;
}

// The file's contacts replace those of their roles. What it leaves out of one that stays is kept.
void MergeContacts(const v1::Site& given, v1::Site& site) {
  google::protobuf::RepeatedPtrField<v1::Contact> merged;
  for (const v1::Contact& contact : given.contacts()) {
    const auto old = std::ranges::find_if(site.contacts(), [&](const v1::Contact& other) {
      return other.role() == contact.role() &&
             (contact.name().empty() || other.name() == contact.name());
    });
    const bool one_of_its_role =
        std::ranges::count(given.contacts(), contact.role(), &v1::Contact::role) == 1;
    merged.Add()->MergeFrom(old != site.contacts().end() && one_of_its_role ? *old : contact);
    merged.rbegin()->MergeFrom(contact);
  }
  for (const v1::Contact& old : site.contacts()) {
    if (std::ranges::count(given.contacts(), old.role(), &v1::Contact::role) == 0)
      *merged.Add() = old;
  }
  site.mutable_contacts()->Swap(&merged);
}

// The file's list replaces the one on record. An empty cell keeps it.
void MergeOtherNames(const v1::Site& given, v1::Site& site) {
  if (!given.other_names().empty() &&
      !std::ranges::equal(site.other_names(), given.other_names(), {}, sheets::Tidy))
    *site.mutable_other_names() = given.other_names();
}

void MergeDevice(v1::Device given, const sheets::Entry& row, v1::Device& device) {
  if (const auto accepted = ParseDate(given.baseline().accepted_on());
      accepted && accepted < ParseDate(device.baseline().accepted_on())) {
    row.Warn("accepted_on",
             fmt::format("{} keeps its later baseline, of {}; `bdawatch apply` corrects one",
                         device.id(), device.baseline().accepted_on()));
    given.clear_baseline();
  }
  KeepIfSame(device.covers(), *given.mutable_covers());
  if (given.has_baseline()) {
    auto& bands = *device.mutable_baseline()->mutable_bands();
    for (v1::BandBaseline band : given.baseline().bands()) {
      auto old = std::ranges::find_if(bands, [&](const v1::BandBaseline& other) {
        return SameBand(other.band(), band.band());
      });
      if (old == bands.end()) {
        // One on record has the name that its unit reports, such as "800 MHz".
        old = std::ranges::find_if(bands, [&](const v1::BandBaseline& other) {
          return std::ranges::count(BandsNamed(other.band()), band.band()) > 0;
        });
      }
      if (old != bands.end()) band.clear_band();
      (old != bands.end() ? *old : *bands.Add()).MergeFrom(band);
    }
    given.mutable_baseline()->clear_bands();
  }
  device.MergeFrom(given);
}

// It is somewhere else, and has none of the same bands.
bool IsAnotherUnit(const v1::Device& given, const v1::Device& old) {
  const auto& bands = given.baseline().bands();
  return !given.endpoint().empty() && !old.endpoint().empty() && !bands.empty() &&
         !old.baseline().bands().empty() &&
         std::ranges::all_of(bands, [&](const v1::BandBaseline& band) {
           return jurisdictions::BaselineOf(old, band.band()).band().empty();
         });
}

// The device on record with the same endpoint; or else the first of its role that no row claims; or
// else a new one.
void NameDevices(v1::Site& given, const v1::Site& site) {
  const auto unclaimed = [&](const std::string& id) {
    return std::ranges::count(given.devices(), id, &v1::Device::id) == 0;
  };
  const auto adopt = [&](const auto& matches) {
    for (v1::Device& device : *given.mutable_devices()) {
      const auto old = std::ranges::find_if(site.devices(), [&](const v1::Device& other) {
        return matches(device, other) && unclaimed(other.id());
      });
      if (device.id().empty() && old != site.devices().end()) device.set_id(old->id());
    }
  };
  const auto role_of = [](const v1::Device& device) {
    return device.role().empty() ? "bda" : device.role();
  };
  adopt([](const v1::Device& device, const v1::Device& old) {
    return !old.endpoint().empty() && old.endpoint() == device.endpoint();
  });
  adopt([&](const v1::Device& device, const v1::Device& old) {
    return old.role() == role_of(device) && !IsAnotherUnit(device, old);
  });
  for (v1::Device& device : *given.mutable_devices()) {
    for (int n = 1; device.id().empty(); ++n) {
      const std::string id = n == 1 ? role_of(device) : fmt::format("{}-{}", role_of(device), n);
      if (unclaimed(id) && std::ranges::count(site.devices(), id, &v1::Device::id) == 0)
        device.set_id(id);
    }
  }
}

}  // namespace

void Merge(Listing& listing, v1::Site& site) {
  NameDevices(listing.site, site);
  v1::Site given = listing.site;
  for (int i = 0; i < given.devices_size(); ++i) {
    const v1::Device& device = given.devices(i);
    auto& devices = *site.mutable_devices();
    const auto old = std::ranges::find(devices, device.id(), &v1::Device::id);
    v1::Device& merged = old != devices.end() ? *old : *devices.Add();
    MergeDevice(device, listing.device_rows[i], merged);
    if (merged.role().empty()) merged.set_role("bda");
  }
  for (const v1::Paper& paper : given.papers()) {
    const v1::Paper* old = FindPaper(site, paper.kind());
    if (old == nullptr || old->date() != paper.date()) PutPaperUnlessOlder(paper, site);
  }
  MergeContacts(given, site);
  MergeOtherNames(given, site);
  if (listing.generator && *listing.generator != site.standby().generator())
    site.mutable_standby()->set_generator(*listing.generator);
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
  site.MergeFrom(given);
}

}  // namespace bdawatch::records
