#include "services/collector/assignments.h"

#include "lib/crypto/crypto.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/catalog.h"

namespace bdawatch::collector {
namespace {

v1::DeviceConfig ToConfig(const v1::Site& site, const v1::Device& device) {
  v1::DeviceConfig config;
  config.set_site(site.id());
  config.set_device(device.id());
  config.set_endpoint(device.endpoint());
  config.set_profile(device.profile());
  config.set_key(device.key());
  config.set_serial(device.serial());
  config.set_certificate_sha256(device.certificate_sha256());
  config.set_allow_old_tls(device.allow_old_tls());
  *config.mutable_closures() = device.closures();
  config.set_replaced_at(device.replacement().at());
  *config.mutable_inputs() = device.inputs();
  *config.mutable_also_at() = device.also_at();
  if (device.has_keep_alive()) *config.mutable_keep_alive() = device.keep_alive();
  for (const v1::Device& other : site.devices()) {
    if (other.parent() != device.id() || other.unit().empty()) continue;
    v1::RemoteConfig& remote = *config.add_remotes();
    remote.set_device(other.id());
    remote.set_unit(other.unit());
    // Named "UNIT/SIGNAL", so that it does not affect the parent or its other remotes.
    for (const v1::Closure& closure : other.closures()) {
      v1::Closure& passed = *config.add_closures() = closure;
      passed.set_signal(other.unit() + "/" + closure.signal());
    }
  }
  return config;
}

}  // namespace

std::optional<std::set<std::string>> Assignments::Update(
    std::shared_ptr<const store::FleetConfig> next) {
  const auto before = std::exchange(fleet_config_, std::move(next));
  const store::FleetConfig& after = *fleet_config_;
  if (before == fleet_config_) return std::set<std::string>();
  if (profiles_.empty() || !after.profiles.ChangedSince(before->profiles).empty()) {
    profiles_.clear();
    profiles_digest_.clear();
    for (const EmbeddedFile& file : profiles::BuiltInFiles()) profiles_.emplace_back(file.text);
    for (const auto& [name, profile] : after.profiles) profiles_.push_back(profile.yaml());
    for (const std::string& yaml : profiles_)
      profiles_digest_ = DerivedId({profiles_digest_, yaml});
    return std::nullopt;
  }
  if (!after.JudgesSitesLike(*before) ||
      !after.credentials.ChangedSince(before->credentials).empty())
    return std::nullopt;
  std::set<std::string> agents;
  for (const std::string& id : after.sites.ChangedSince(before->sites)) {
    for (const store::FleetConfig* config : {before.get(), &after}) {
      if (config->sites.contains(id)) agents.insert(config->sites.at(id).agent());
    }
  }
  return agents;
}

std::optional<v1::AgentConfig> Assignments::ConfigFor(const std::set<std::string>& sites,
                                                      const std::string& known_digest) const {
  const v1::Settings& settings = fleet_config_->settings;
  v1::AgentConfig config;
  *config.mutable_poll_interval() = settings.poll_interval();
  *config.mutable_heartbeat_interval() = settings.heartbeat_interval();
  *config.mutable_unreachable_after() = settings.unreachable_after();
  *config.add_recheck_after() = settings.clear_after();
  *config.add_recheck_after() = settings.drift_after();
  *config.add_recheck_after() = settings.unreachable_after();

  for (const std::string& id : sites) {
    const v1::Site& site = fleet_config_->sites.at(id);
    for (const v1::Device& device : site.devices()) {
      if (device.endpoint().empty()) continue;
      v1::DeviceConfig& polled = *config.add_devices() = ToConfig(site, device);
      *polled.mutable_low_levels() = fleet_config_->JurisdictionOf(site).low_levels();
      const auto credential = fleet_config_->credentials.find(device.credential());
      if (credential == fleet_config_->credentials.end()) continue;
      *polled.mutable_credential() = credential->second;
      if (credential->second.has_snmp() && !IsBoosterRole(device.role()))
        polled.mutable_credential()->mutable_snmp()->clear_write_community();
    }
  }
  config.set_digest(DerivedId({config.SerializeAsString(), profiles_digest_}));
  if (config.digest() == known_digest) return std::nullopt;
  config.mutable_profiles()->Add(profiles_.begin(), profiles_.end());
  return config;
}

}  // namespace bdawatch::collector
