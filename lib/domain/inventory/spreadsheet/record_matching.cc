#include "lib/domain/inventory/spreadsheet/record_matching.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "lib/base/text.h"
#include "lib/domain/lookup/spelling.h"
#include "lib/model/devices.h"
#include "lib/model/endpoint.h"
#include "lib/sheets/words.h"

namespace bdawatch::inventory {
namespace {

using Words = std::vector<std::string>;

// Many units keep their factory IP address, so a key that more sites than this share is ignored.
constexpr size_t kMostSharing = 20;

// Such as "B", "2" or "north", which tell the buildings of one complex apart.
bool IsDesignator(const std::string& word) {
  return word.size() <= 2 || std::ranges::any_of(word, absl::ascii_isdigit) ||
         sheets::IsAmong(word, "north|south|east|west|iii|one|two|three|four|annex|garage");
}

enum class Likeness { kTypo, kSibling, kNone };

Likeness CompareNames(const std::string& a, const std::string& b) {
  Words first = sheets::Words(a);
  Words second = sheets::Words(b);
  if (absl::StrJoin(first, "") == absl::StrJoin(second, "")) return Likeness::kTypo;
  const auto is_typo = [](const std::string& x, const std::string& y) {
    return x == y || (!(IsDesignator(x) && IsDesignator(y)) &&
                      lookup::Spelling(x).IsTypoOf(lookup::Spelling(y)));
  };
  if (std::ranges::equal(first, second, is_typo)) return Likeness::kTypo;
  std::erase_if(first, IsDesignator);
  std::erase_if(second, IsDesignator);
  return first == second ? Likeness::kSibling : Likeness::kNone;
}

std::string AddressKey(const v1::Site& site) {
  return absl::StrJoin(sheets::Words(site.address()), " ");
}

// Only those that tell buildings apart: every box has a ttyUSB0, and a manager has many sites.
std::set<std::string> EndpointsOf(const v1::Site& site) {
  std::set<std::string> endpoints;
  for (const v1::Device& device : site.devices()) {
    const absl::StatusOr<Endpoint> parsed = ParseEndpoint(device.endpoint());
    if (device.key().empty() && (!parsed.ok() || parsed->location == Location::kNetwork))
      endpoints.insert(device.endpoint());
  }
  endpoints.erase("");
  return endpoints;
}

// Both have something, and nothing in common.
bool AreDisjoint(const std::set<std::string>& a, const std::set<std::string>& b) {
  return !a.empty() && !b.empty() &&
         std::ranges::none_of(a, [&](const std::string& each) { return b.contains(each); });
}

enum class Match { kSame, kDoubtful, kNeighbor, kOther };

// Whether both name contacts, or both have bands, and they have none in common.
bool DiffersOtherwise(const v1::Site& given, const v1::Site& stored) {
  const auto people = [](const v1::Site& site) {
    std::set<std::string> names;
    for (const v1::Contact& contact : site.contacts()) names.insert(sheets::Fold(contact.name()));
    names.erase("");
    return names;
  };
  const auto bands = [](const v1::Site& site) {
    std::set<std::string> keys;
    for (const v1::Device& device : site.devices()) {
      for (const v1::BandBaseline& band : device.baseline().bands())
        keys.insert(BandKey(band.band()));
    }
    return keys;
  };
  return AreDisjoint(people(given), people(stored)) || AreDisjoint(bands(given), bands(stored));
}

Match CompareSites(const v1::Site& given, const v1::Site& stored) {
  const Likeness names = CompareNames(given.name(), stored.name());
  if (names == Likeness::kSibling) return Match::kOther;
  const bool other_unit = AreDisjoint(EndpointsOf(given), EndpointsOf(stored));
  const bool same_unit = !other_unit && !EndpointsOf(given).empty() && !EndpointsOf(stored).empty();
  const bool addressed = !AddressKey(given).empty() && !AddressKey(stored).empty();
  const bool same_address = addressed && AddressKey(given) == AddressKey(stored);
  if (names == Likeness::kNone) {
    if (!same_address || other_unit) return Match::kOther;
    return same_unit ? Match::kDoubtful : Match::kNeighbor;
  }
  if (addressed && !same_address) {
    const bool near = CompareNames(given.address(), stored.address()) == Likeness::kTypo;
    return near || same_unit ? Match::kDoubtful : Match::kOther;
  }
  return (same_address || same_unit) && !other_unit && !DiffersOtherwise(given, stored)
             ? Match::kSame
             : Match::kDoubtful;
}

// The sites that no listing names, by address, endpoint and name.
class UnlistedSites {
 public:
  UnlistedSites(const KnownFleet& fleet, const std::vector<Listing>& listings) {
    for (const Listing& listing : listings) listed_.insert(listing.site.id());
    for (const auto& [id, site] : fleet.sites) {
      if (listed_.contains(id) || site.state() == site_state::kRetired) continue;
      for (const std::string& key : KeysOf(site)) by_key_[key].push_back(&site);
    }
  }

  void MatchTo(Listing& listing) {
    std::map<Match, std::map<std::string, const v1::Site*>> found;
    for (const std::string& key : KeysOf(listing.site)) {
      if (!by_key_.contains(key) || by_key_.at(key).size() > kMostSharing) continue;
      for (const v1::Site* site : by_key_.at(key)) {
        if (!listed_.contains(site->id()))
          found[CompareSites(listing.site, *site)][site->id()] = site;
      }
    }
    const sheets::Entry& row = listing.first_row;
    if (found[Match::kSame].size() == 1) {
      const v1::Site& site = *found[Match::kSame].begin()->second;
      row.Warn("name", fmt::format("{} is read as a new name for {}, in place of {}",
                                   Quote(listing.site.name()), site.id(), Quote(site.name())));
      listing.site.set_id(site.id());
      listed_.insert(site.id());
      return;
    }
    found[Match::kDoubtful].merge(found[Match::kSame]);
    const auto advice = [&](const v1::Site& site) {
      return fmt::format(
          "this may be {}, which is {} at {}; put that id, or a new one, in a "
          "column called id",
          site.id(), Quote(site.name()), Quote(site.address()));
    };
    if (!found[Match::kDoubtful].empty()) {
      row.Complain("name", advice(*found[Match::kDoubtful].begin()->second));
    } else if (!found[Match::kNeighbor].empty()) {
      row.Warn("name", "it is added as a new site, but " +
                           advice(*found[Match::kNeighbor].begin()->second));
    }
  }

 private:
  static std::set<std::string> KeysOf(const v1::Site& site) {
    std::set<std::string> keys = EndpointsOf(site);
    keys.insert(AddressKey(site));
    keys.erase("");
    // Two names that differ by one typo become equal when each drops at most one letter.
    const std::string name = absl::StrJoin(sheets::Words(site.name()), "");
    for (size_t i = 0; i <= name.size(); ++i) {
      if (i == name.size() || !absl::ascii_isdigit(name[i]))
        keys.insert("=" + std::string(name).erase(i, 1));
    }
    return keys;
  }

  std::set<std::string> listed_;
  std::map<std::string, std::vector<const v1::Site*>> by_key_;
};

std::string RoleOf(const v1::Device& device) {
  return device.role().empty() ? "bda" : device.role();
}

bool SharesBand(const v1::Device& given, const v1::Device& old) {
  return std::ranges::any_of(given.baseline().bands(), [&](const v1::BandBaseline& band) {
    return FindBand(old, band.band()) != nullptr;
  });
}

// True if it has a different endpoint and shares no band.
bool IsUnlike(const v1::Device& given, const v1::Device& old) {
  return !given.endpoint().empty() && !old.endpoint().empty() &&
         given.endpoint() != old.endpoint() && !given.baseline().bands().empty() &&
         !old.baseline().bands().empty() && !SharesBand(given, old);
}

class DeviceMatcher {
 public:
  DeviceMatcher(const v1::Site& stored, const v1::Site& last, Listing& listing)
      : stored_(stored), last_(last), listing_(listing), given_(*listing.site.mutable_devices()) {}

  void Run() {
    for (const v1::Site* known : {&stored_, &last_}) {
      AssignIds(*known, [](const v1::Device& device, const v1::Device& old) {
        return !old.endpoint().empty() && old.endpoint() == device.endpoint();
      });
    }
    AssignIds(stored_, [](const v1::Device& device, const v1::Device& old) {
      return old.role() == RoleOf(device) && SharesBand(device, old);
    });
    const auto could_be = [&](const v1::Device& device, const v1::Device& old) {
      return old.role() == RoleOf(device) && !IsAdditionalUnit(device, old);
    };
    AssignIds(stored_, could_be);
    for (int i = 0; i < given_.size(); ++i) {
      if (given_[i].id().empty()) NameNew(i, Unclaimed(stored_, given_[i], could_be));
      MarkReplacedBands(i);
    }
  }

 private:
  // True if the row describes an additional unit: it is unlike a live one that no import entered.
  bool IsAdditionalUnit(const v1::Device& device, const v1::Device& old) const {
    const v1::Device* imported = FindDevice(last_, old.id());
    return IsUnlike(device, old) && stored_.state() == site_state::kLive &&
           (imported == nullptr || imported->endpoint().empty());
  }

  bool IsClaimed(const std::string& id) const {
    return std::ranges::count(given_, id, &v1::Device::id) > 0;
  }

  std::vector<std::string> Unclaimed(const v1::Site& known, const v1::Device& device,
                                     const auto& matches) const {
    std::vector<std::string> ids;
    for (const v1::Device& old : known.devices()) {
      if (matches(device, old) && !IsClaimed(old.id())) ids.push_back(old.id());
    }
    return ids;
  }

  // Gives each row with no id that of a matching device. If several match, they are assigned in
  // order, but only if there are enough rows for all of them.
  void AssignIds(const v1::Site& known, const auto& matches) {
    for (v1::Device& device : given_) {
      if (!device.id().empty()) continue;
      const std::vector<std::string> ids = Unclaimed(known, device, matches);
      if (!ids.empty() && std::ssize(ids) <= std::ranges::count(given_, "", &v1::Device::id))
        device.set_id(ids.front());
    }
  }

  void NameNew(int index, const std::vector<std::string>& could_be) {
    v1::Device& device = given_[index];
    const std::string role = RoleOf(device);
    for (int n = 1; device.id().empty(); ++n) {
      const std::string id = n == 1 ? role : fmt::format("{}-{}", role, n);
      if (!IsClaimed(id) && FindDevice(stored_, id) == nullptr) device.set_id(id);
    }
    const sheets::Entry& row = listing_.device_rows[index];
    if (!could_be.empty()) {
      row.Complain("device", fmt::format("this could be {} of {}; name one, or a new one, in a "
                                         "column called device",
                                         absl::StrJoin(could_be, " or "), stored_.id()));
    } else if (std::ranges::count(stored_.devices(), role, &v1::Device::role) > 0) {
      row.Warn("endpoint", fmt::format("{} gets another device, {}; to correct one that it has, "
                                       "name that in a column called device",
                                       stored_.id(), device.id()));
    }
  }

  // When a row's band was corrected, marks the old band for removal.
  void MarkReplacedBands(int index) {
    const v1::Device& device = given_[index];
    const v1::Device* old = FindDevice(stored_, device.id());
    const v1::Device* imported = FindDevice(last_, device.id());
    const auto is_known = [&](const v1::BandBaseline& band) {
      return FindBand(*old, band.band()) != nullptr;
    };
    if (old == nullptr || std::ranges::all_of(device.baseline().bands(), is_known)) return;
    for (const v1::BandBaseline& band : old->baseline().bands()) {
      const auto means_it = [&](const v1::BandBaseline& row) {
        return FindBand(*old, row.band()) == &band;
      };
      const bool was_listed =
          imported != nullptr && std::ranges::any_of(imported->baseline().bands(), means_it);
      if (std::ranges::any_of(device.baseline().bands(), means_it) ||
          !(was_listed || IsUnlike(device, *old)))
        continue;
      listing_.replaced_bands.emplace(device.id(), BandKey(band.band()));
      listing_.device_rows[index].Warn(
          "band",
          fmt::format("this is read as correcting band {} of {}/{}; to keep that band, give "
                      "it a row too",
                      band.band(), stored_.id(), device.id()));
    }
  }

  const v1::Site& stored_;
  const v1::Site& last_;
  Listing& listing_;
  google::protobuf::RepeatedPtrField<v1::Device>& given_;
};

}  // namespace

void MatchRenamedSites(const KnownFleet& fleet, std::vector<Listing>& listings) {
  const auto is_unknown = [&](const Listing& listing) {
    return !fleet.sites.contains(listing.site.id()) && listing.first_row.Text("id").empty();
  };
  if (fleet.sites.empty() || std::ranges::none_of(listings, is_unknown)) return;
  UnlistedSites unlisted(fleet, listings);
  for (Listing& listing : listings) {
    if (is_unknown(listing)) unlisted.MatchTo(listing);
  }
}

void MatchDevices(const v1::Site& stored, const v1::Site& last, Listing& listing) {
  DeviceMatcher(stored, last, listing).Run();
}

const v1::BandBaseline* FindBand(const v1::Device& device, const std::string& band) {
  const auto& bands = device.baseline().bands();
  auto found = std::ranges::find_if(
      bands, [&](const v1::BandBaseline& other) { return SameBand(other.band(), band); });
  if (found == bands.end()) {
    // A stored band has the name that its unit reports, such as "VHF/UHF".
    found = std::ranges::find_if(bands, [&](const v1::BandBaseline& other) {
      return std::ranges::count(BandsNamed(other.band()), band) > 0;
    });
  }
  return found != bands.end() ? &*found : nullptr;
}

}  // namespace bdawatch::inventory
