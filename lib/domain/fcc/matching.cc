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

constexpr double kSameBuildingKm = 0.075;
constexpr double kWorthALookKm = 0.25;
// Past this, the same street address may be another town's.
constexpr double kSameAddressKm = 2;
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

bool HasHouseNumber(const std::string& address) {
  return std::ranges::any_of(lookup::ParseAddress(lookup::Tokenize(address)),
                             &lookup::StreetAddress::has_number);
}

bool NamesItsTown(const v1::Site& site, const v1::RegisteredBooster& booster) {
  const std::vector<std::string> words = sheets::Words(site.address());
  return !std::ranges::search(words, sheets::Words(booster.city())).empty() ||
         std::ranges::count(words, booster.zipcode().substr(0, 5)) > 0;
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
    const v1::Site* same = SiteAtAddress(booster);
    const std::optional<double> km = same != nullptr ? KmTo(booster, *same) : std::nullopt;
    if (same != nullptr && (km.value_or(0) <= kSameAddressKm || NamesItsTown(*same, booster)))
      return {same, true,
              km ? "the same address, " + DistanceText(*km) + " apart" : "the same address"};
    if (const v1::Site* near = NearestSite(booster)) {
      const double apart = KmTo(booster, *near).value_or(0);
      if (apart <= kSameBuildingKm &&
          (!HasHouseNumber(booster.address()) || !HasHouseNumber(near->address())))
        return {near, true, DistanceText(apart) + " apart, with no address to compare"};
      return {near, false,
              fmt::format("{} from {}, at another address", DistanceText(apart), near->name())};
    }
    if (same == nullptr) return {nullptr, false, "no site is at its address or near it"};
    return {same, false,
            fmt::format("the street address of {}, but {} away", same->name(),
                        DistanceText(km.value_or(0)))};
  }

 private:
  // The nearest, if several share the address.
  const v1::Site* SiteAtAddress(const v1::RegisteredBooster& booster) const {
    if (!HasHouseNumber(booster.address())) return nullptr;
    for (const std::string& street :
         {Joined({booster.address(), booster.address2()}, " "), booster.address()}) {
      std::vector<lookup::Match> found = index_.Find(Joined({street, booster.city()}, ", "));
      std::erase_if(found, std::not_fn(&lookup::Match::exact));
      const auto best = std::ranges::min_element(found, {}, [&](const lookup::Match& match) {
        return std::pair(match.rank, KmTo(booster, *match.site).value_or(kSameAddressKm));
      });
      if (best != found.end()) return best->site;
    }
    return nullptr;
  }

  const v1::Site* NearestSite(const v1::RegisteredBooster& booster) const {
    if (!booster.has_location()) return nullptr;
    const double latitude = booster.location().latitude();
    const double reach = kWorthALookKm / kKmPerDegreeOfLatitude;
    const v1::Site* nearest = nullptr;
    double least = kWorthALookKm;
    for (auto each = by_latitude_.lower_bound(latitude - reach);
         each != by_latitude_.end() && each->first <= latitude + reach; ++each) {
      const double km = KilometersBetween(booster.location(), each->second->location());
      if (km < least) std::tie(nearest, least) = std::pair(each->second, km);
    }
    return nearest;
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
    const std::string place = booster.address().empty() ? booster.booster_id() : booster.address();
    v1::RegistryMatch& match = verdict.is_known
                                   ? known[verdict.site->id()]
                                   : unknown[sheets::Words(booster.city() + " " + place)];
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
