#include "lib/platform/store/fleet_config.h"

#include "lib/base/message_bytes.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::store {

const jurisdictions::Jurisdiction& FleetConfig::JurisdictionOf(const v1::Site& site) const {
  if (const auto found = jurisdictions.find(site.jurisdiction()); found != jurisdictions.end())
    return found->second;
  static const auto* const kStandIn =
      new jurisdictions::Jurisdiction(jurisdictions::StandInFor("missing"));
  return *kStandIn;
}

bool FleetConfig::JudgesSitesLike(const FleetConfig& earlier) const {
  return IsSameMessage(settings, earlier.settings) &&
         own_jurisdictions.ChangedSince(earlier.own_jurisdictions).empty();
}

std::set<std::string> FleetConfig::SitesOf(const std::string& agent) const {
  std::set<std::string> ids;
  const std::string prefix = agent + "/";
  for (auto each = sites_by_agent.lower_bound(prefix);
       each != sites_by_agent.end() && each->first.starts_with(prefix); ++each)
    ids.insert(ids.end(), each->second);
  return ids;
}

void FleetConfig::SetSite(const std::string& id, std::optional<v1::Site> site) {
  if (const auto old = sites.find(id); old != sites.end())
    sites_by_agent.erase(old->second.agent() + "/" + id);
  if (!site) return sites.erase(id);
  if (site->state() != site_state::kRetired) sites_by_agent[site->agent() + "/" + id] = id;
  sites[id] = *std::move(site);
}

absl::StatusOr<v1::Site> FindSite(const FleetConfig& config, const std::string& id) {
  if (const auto found = config.sites.find(id); found != config.sites.end()) return found->second;
  std::vector<std::string> ids;
  ids.reserve(config.sites.size());
  for (const auto& [known, site] : config.sites) ids.push_back(known);
  return NotFound("unknown site {}; {}", Quote(id), Suggest(id, ids));
}

absl::StatusOr<v1::Device> FindDevice(const v1::Site& site, const std::string& id) {
  std::vector<std::string> ids;
  for (const v1::Device& device : site.devices()) {
    if (device.id() == id) return device;
    ids.push_back(device.id());
  }
  return NotFound("{} has no device {}; {}", site.id(), Quote(id), Suggest(id, ids));
}

}  // namespace bdawatch::store
