#include "lib/domain/fcc/matching.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "lib/base/text.h"
#include "lib/domain/coverage/boosters.h"
#include "lib/domain/lookup/site_index.h"
#include "lib/model/distance.h"
#include "lib/model/vocabulary.h"
#include "lib/sheets/words.h"

namespace bdawatch::fcc {
namespace {

constexpr double kSameSpotKm = 0.03;
constexpr double kNextDoorKm = 0.075;
constexpr double kWorthALookKm = 0.25;
// Past this, the same street address may be another town's.
constexpr double kSameAddressKm = 2;
// Within this, a position in the same town is taken for a poor one.
constexpr double kSameTownKm = 25;
constexpr double kNearTowerKm = 25;
constexpr size_t kMaxSuspects = 20;
constexpr double kKmPerDegreeOfLatitude = 110;

std::string Joined(std::vector<std::string> parts, const char* separator) {
  std::erase(parts, "");
  return absl::StrJoin(parts, separator);
}

std::string AddressOf(const v1::RegisteredBooster& booster) {
  return Joined({booster.address(), booster.address2(), booster.city()}, ", ");
}

std::optional<double> KmTo(const v1::RegisteredBooster& booster, const auto& place) {
  if (!booster.has_location() || !place.has_location()) return std::nullopt;
  return KilometersBetween(booster.location(), place.location());
}

std::string DistanceText(double km) {
  return km < 1 ? fmt::format("{:.0f} m", km * 1000) : fmt::format("{:.1f} km", km);
}

// The likeliest reading of an address.
lookup::StreetAddress ReadAddress(const std::string& text) {
  const std::vector<lookup::StreetAddress> readings = lookup::ParseAddress(lookup::Tokenize(text));
  return readings.empty() ? lookup::StreetAddress() : readings[0];
}

std::string TownOf(const v1::RegisteredBooster& booster) {
  return Joined({booster.city(), booster.state()}, ", ");
}

bool NamesItsTown(const v1::Site& site, const v1::RegisteredBooster& booster) {
  const std::string city = lookup::JoinWords(lookup::Tokenize(booster.city()));
  return std::ranges::any_of(
      lookup::ParseAddress(lookup::Tokenize(site.address())),
      [&](const lookup::StreetAddress& each) {
        return (!city.empty() && each.city == city) ||
               (!each.zip.empty() && booster.zipcode().starts_with(each.zip));
      });
}

// As "Bldg A" and "Bldg B" are, at one street address.
bool IsAnotherBuilding(const v1::Site& site, const v1::RegisteredBooster& booster) {
  const std::string ours = ReadAddress(site.address()).building;
  const std::string theirs =
      ReadAddress(Joined({booster.address(), booster.address2()}, " ")).building;
  return !ours.empty() && !theirs.empty() && ours != theirs;
}

bool NeedsRegistration(const v1::Site& site) {
  const auto is = [](bool class_a) {
    return [class_a](const v1::Device& device) {
      return IsBoosterRole(device.role()) && (device.booster_class() == "A") == class_a;
    };
  };
  return std::ranges::any_of(site.devices(), is(false)) ||
         std::ranges::none_of(site.devices(), is(true));
}

struct Verdict {
  // The booster's site if `is_known`, and otherwise one that is worth a look, or null.
  const v1::Site* site = nullptr;
  bool is_known = false;
  std::string because;
};

class Matcher {
 public:
  explicit Matcher(const RecordMap<v1::Site>& sites) : index_(sites) {
    for (const auto& [id, site] : sites) {
      if (site.has_location() && site.state() != site_state::kRetired && coverage::IsBuilding(site))
        by_latitude_.emplace(site.location().latitude(), &site);
    }
  }

  Verdict Judge(const v1::RegisteredBooster& booster) const {
    const bool has_number = ReadAddress(booster.address()).has_number();
    const Sites near = SitesNear(booster);
    Sites same = has_number ? SitesAtAddress(booster, TownOf(booster)) : Sites();
    if (has_number && same.empty() && !near.empty()) {
      // One town has several names, as Hollywood and Los Angeles are.
      same = SitesAtAddress(booster, "");
      std::erase_if(same,
                    [&](const v1::Site* site) { return std::ranges::count(near, site) == 0; });
    }
    Verdict verdict = {nullptr, false, "no site is at its address or near it"};
    if (!same.empty()) {
      verdict = JudgeByAddress(booster, same);
    } else if (!near.empty()) {
      verdict = JudgeByPosition(booster, near, has_number);
    }
    if (!verdict.is_known || NeedsRegistration(*verdict.site)) return verdict;
    return {verdict.site, false,
            fmt::format("at {}, whose boosters are all Class A", verdict.site->name())};
  }

 private:
  // The nearest first.
  using Sites = std::vector<const v1::Site*>;

  static Verdict JudgeByAddress(const v1::RegisteredBooster& booster, const Sites& same) {
    const v1::Site& site = *same[0];
    const std::optional<double> km = KmTo(booster, site);
    const auto in_doubt = [&](const std::string& why) {
      return Verdict{&site, false,
                     fmt::format("the street address of {}, but {}", site.name(), why)};
    };
    if (same.size() > 1 && !IsAloneAt(booster, same)) return in_doubt("other sites have it too");
    if (!km && !NamesItsTown(site, booster))
      return in_doubt("no position, city or ZIP code shows that it is the same town");
    if (!km) return {&site, true, "the same address"};
    if (*km > (NamesItsTown(site, booster) ? kSameTownKm : kSameAddressKm))
      return in_doubt(DistanceText(*km) + " away");
    return {&site, true, fmt::format("the same address, {} apart", DistanceText(*km))};
  }

  static Verdict JudgeByPosition(const v1::RegisteredBooster& booster, const Sites& near,
                                 bool has_number) {
    const v1::Site& site = *near[0];
    const std::string apart = DistanceText(KmTo(booster, site).value_or(0));
    if (has_number && ReadAddress(site.address()).has_number())
      return {&site, false, fmt::format("{} from {}, at another address", apart, site.name())};
    if (IsAloneAt(booster, near))
      return {&site, true, apart + " apart, with no address to compare"};
    return {&site, false,
            fmt::format("{} from {}, with no address to compare", apart, site.name())};
  }

  // Whether its position is that of the first site, and could be no other's.
  static bool IsAloneAt(const v1::RegisteredBooster& booster, const Sites& sites) {
    return KmTo(booster, *sites[0]).value_or(kNextDoorKm) <= kSameSpotKm &&
           std::all_of(sites.begin() + 1, sites.end(), [&](const v1::Site* other) {
             return KmTo(booster, *other).value_or(0) > kNextDoorKm;
           });
  }

  static Sites NearestFirst(const v1::RegisteredBooster& booster, Sites sites) {
    std::ranges::stable_sort(sites, {}, [&](const v1::Site* site) {
      return KmTo(booster, *site).value_or(kSameAddressKm);
    });
    return sites;
  }

  // A suite or a floor in `address2` makes no other building.
  Sites SitesAtAddress(const v1::RegisteredBooster& booster, const std::string& town) const {
    Sites sites;
    for (const lookup::Match& match : index_.Find(Joined({booster.address(), town}, ", "))) {
      if (match.exact && coverage::IsBuilding(*match.site) &&
          !IsAnotherBuilding(*match.site, booster))
        sites.push_back(match.site);
    }
    return NearestFirst(booster, std::move(sites));
  }

  Sites SitesNear(const v1::RegisteredBooster& booster) const {
    if (!booster.has_location()) return {};
    const double latitude = booster.location().latitude();
    const double reach = kWorthALookKm / kKmPerDegreeOfLatitude;
    Sites sites;
    for (auto each = by_latitude_.lower_bound(latitude - reach);
         each != by_latitude_.end() && each->first <= latitude + reach; ++each) {
      if (KilometersBetween(booster.location(), each->second->location()) < kWorthALookKm)
        sites.push_back(each->second);
    }
    return NearestFirst(booster, std::move(sites));
  }

  const lookup::SiteIndex index_;
  std::multimap<double, const v1::Site*> by_latitude_;
};

// False only if its frequencies can be read, and are all outside the band.
bool MayAmplify(const v1::RegisteredBooster& booster, const std::string& band) {
  const std::string key = BandKey(band);
  const double mhz = ParseNumber(key).value_or(0);
  std::pair<double, double> wanted = {mhz, mhz + 99};
  if (SameBand(band, "vhf")) wanted = {136, 174};
  if (SameBand(band, "uhf")) wanted = {380, 512};
  if (wanted.first == 0 || booster.frequencies().empty()) return true;
  return std::ranges::any_of(booster.frequencies(), [&](const std::string& range) {
    const std::vector<std::string> ends =
        absl::StrSplit(sheets::Fold(range), absl::ByAnyChar("- mhz"), absl::SkipEmpty());
    const auto low = ends.empty() ? std::nullopt : ParseNumber(ends.front());
    const auto high = ends.empty() ? std::nullopt : ParseNumber(ends.back());
    return !low || !high || (*low <= wanted.second && *high >= wanted.first);
  });
}

}  // namespace

v1::GetRegistryMatchesResponse MatchRegistry(const v1::Registry& registry,
                                             const RecordMap<v1::Site>& sites) {
  const Matcher matcher(sites);
  const auto name_of = [](const v1::Site& site) {
    return Joined({site.name(), site.address()}, ", ");
  };
  std::map<std::string, v1::RegistryMatch> known;
  std::map<std::vector<std::string>, v1::RegistryMatch> unknown;
  for (const v1::RegisteredBooster& booster : registry.boosters()) {
    const Verdict verdict = matcher.Judge(booster);
    // With no house number, nothing shows that two rows are of one building.
    const std::string place =
        ReadAddress(booster.address()).has_number() ? booster.address() : booster.booster_id();
    v1::RegistryMatch& match = verdict.is_known
                                   ? known[verdict.site->id()]
                                   : unknown[sheets::Words(TownOf(booster) + " " + place)];
    *match.add_boosters() = booster;
    if (match.boosters_size() > 1) continue;
    if (verdict.site != nullptr) match.set_site(verdict.site->id());
    match.set_because(verdict.because);
    match.set_building(verdict.is_known
                           ? name_of(*verdict.site)
                           : Joined({booster.company_name(), AddressOf(booster)}, ", "));
  }
  v1::GetRegistryMatchesResponse response;
  *response.mutable_imported_at() = registry.imported_at();
  for (const auto& [id, site] : sites) {
    if (known.contains(id) || site.state() == site_state::kRetired || !coverage::IsBuilding(site) ||
        !NeedsRegistration(site))
      continue;
    v1::RegistryMatch& match = *response.add_unregistered();
    match.set_site(id);
    match.set_building(name_of(site));
    const bool is_class_b = std::ranges::count(site.devices(), "B", &v1::Device::booster_class) > 0;
    match.set_because(is_class_b ? "it has a Class B booster"
                                 : "its booster's class is not on record");
    if (site.address().empty() && !site.has_location())
      *match.mutable_because() += "; it has no address or location to match by";
  }
  for (auto& [id, match] : known) *response.add_known() = std::move(match);
  for (auto& [place, match] : unknown) *response.add_unknown() = std::move(match);
  return response;
}

std::vector<v1::Suspect> UnknownSuspects(const v1::Registry& registry,
                                         const RecordMap<v1::Site>& sites,
                                         const v1::DonorSite& donor, const std::string& band) {
  v1::Registry near;
  for (const v1::RegisteredBooster& booster : registry.boosters()) {
    if (KmTo(booster, donor).value_or(kNearTowerKm) < kNearTowerKm && MayAmplify(booster, band))
      *near.add_boosters() = booster;
  }
  if (near.boosters().empty()) return {};
  std::multimap<double, v1::Suspect> by_distance;
  const v1::GetRegistryMatchesResponse matches = MatchRegistry(near, sites);
  for (const v1::RegistryMatch& match : matches.unknown()) {
    const v1::RegisteredBooster& booster = match.boosters(0);
    const double km = KmTo(booster, donor).value_or(0);
    v1::Suspect& suspect = by_distance.emplace(km, v1::Suspect())->second;
    suspect.set_unknown(true);
    suspect.set_site("(fcc)");
    suspect.set_device(booster.booster_id());
    suspect.set_building(match.building());
    suspect.add_reasons(
        fmt::format("registered with the FCC, {} from the tower", DistanceText(km)));
    suspect.set_cannot_mute("it is not in the fleet");
  }
  std::vector<v1::Suspect> suspects;
  for (auto& [km, suspect] : by_distance) {
    if (suspects.size() < kMaxSuspects) suspects.push_back(std::move(suspect));
  }
  return suspects;
}

}  // namespace bdawatch::fcc
