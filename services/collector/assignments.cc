#include "services/collector/assignments.h"

#include "agents/profiles/catalog.h"
#include "lib/crypto.h"
#include "lib/levels.h"
#include "lib/vocabulary.h"

namespace bdawatch::collector {

Assignments::Assignments(std::shared_ptr<const store::Registry> registry,
                         const jurisdictions::Jurisdictions& jurisdictions)
    : registry_(std::move(registry)), jurisdictions_(jurisdictions) {
  for (const auto& [id, site] : registry_->sites) {
    if (site.state() != site_state::kRetired) sites_by_agent_[site.agent()].insert(id);
  }
  for (const EmbeddedFile& file : profiles::BuiltInFiles()) profiles_.emplace_back(file.text);
  for (const auto& [name, profile] : registry_->profiles) profiles_.push_back(profile.yaml());
  for (const std::string& yaml : profiles_) profiles_digest_ = DerivedId({profiles_digest_, yaml});
}

const std::set<std::string>& Assignments::SitesOf(const std::string& agent) const {
  const auto found = sites_by_agent_.find(agent);
  return found != sites_by_agent_.end() ? found->second : no_sites_;
}

std::optional<v1::AgentConfig> Assignments::ConfigFor(const std::string& agent,
                                                      const std::string& known_digest) const {
  const v1::Settings& settings = registry_->settings;
  v1::AgentConfig config;
  *config.mutable_poll_interval() = settings.poll_interval();
  *config.mutable_heartbeat_interval() = settings.heartbeat_interval();
  *config.mutable_unreachable_after() = settings.unreachable_after();
  *config.add_recheck_after() = settings.clear_after();
  *config.add_recheck_after() = settings.drift_after();
  *config.add_recheck_after() = settings.unreachable_after();

  for (const std::string& id : SitesOf(agent)) {
    const v1::Site& site = registry_->sites.at(id);
    const auto jurisdiction = jurisdictions_.find(site.jurisdiction());
    for (const v1::Device& device : site.devices()) {
      if (device.endpoint().empty()) continue;
      v1::DeviceConfig& polled = *config.add_devices();
      polled.set_site(id);
      polled.set_device(device.id());
      polled.set_endpoint(device.endpoint());
      polled.set_profile(device.profile());
      *polled.mutable_inputs() = device.inputs();
      *polled.mutable_low_levels() = jurisdiction != jurisdictions_.end()
                                         ? jurisdiction->second.low_levels()
                                         : DefaultLowLevels();
      const auto credential = registry_->credentials.find(device.credential());
      if (credential == registry_->credentials.end()) continue;
      *polled.mutable_credential() = credential->second;
      polled.mutable_credential()->mutable_snmp()->clear_write_community();
    }
  }
  config.set_digest(DerivedId({config.SerializeAsString(), profiles_digest_}));
  if (config.digest() == known_digest) return std::nullopt;
  config.mutable_profiles()->Add(profiles_.begin(), profiles_.end());
  return config;
}

}  // namespace bdawatch::collector
