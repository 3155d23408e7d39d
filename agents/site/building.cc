#include "agents/site/building.h"

#include <algorithm>

#include "lib/times.h"

namespace bdawatch::agent {
namespace {

constexpr size_t kStrangersRemembered = 5;
constexpr size_t kMaxChecksPerDevice = 8;

std::string NameOf(const auto& subject) { return subject.site() + "/" + subject.device(); }

}  // namespace

Building::Building(DriverEnvironment environment, const StateDir& state, Reporter& reporter,
                   Callbacks callbacks)
    : environment_(std::move(environment)),
      state_(state),
      reporter_(reporter),
      callbacks_(std::move(callbacks)),
      saved_(state.LoadMemory()) {
  for (const auto& [name, memory] : saved_.devices()) records_[name].recall.kept = memory;
}

void Building::Configure(const v1::AgentConfig& config) {
  const DriverEnvironment environment = EnvironmentFor(config);
  PollSchedule schedule{.interval = FromProto(config.poll_interval())};
  for (const auto& delay : config.recheck_after())
    schedule.recheck_after.push_back(FromProto(delay));

  const auto old = std::exchange(watches_, {});
  for (const v1::DeviceConfig& device : config.devices()) {
    const std::string name = NameOf(device);
    watches_[name] = std::make_unique<Watch>(
        environment, device, schedule, records_[name], reporter_,
        Watch::Callbacks{.on_news = [this, name] { NoteNews(name); },
                         .on_checked = std::bind_front(&Building::OnChecked, this)});
  }
  for (const auto& [name, watch] : old) {
    for (const v1::Command& command : watch->unanswered()) Carry(command);
  }
  std::erase_if(records_, [&](const auto& record) {
    if (watches_.contains(record.first)) return false;
    unsaved_ = saved_.mutable_devices()->erase(record.first) > 0 || unsaved_;
    return true;
  });
  reporter_.KeepOnly(config);
}

DriverEnvironment Building::EnvironmentFor(const v1::AgentConfig& config) const {
  DriverEnvironment environment = environment_;
  for (const std::string& yaml : config.profiles()) {
    absl::StatusOr<profiles::Profile> profile = profiles::ParseProfile(yaml, "profile");
    if (profile.ok()) {
      environment.catalog.Add(*std::move(profile));
    } else {
      log::Warning("ignoring a profile that needs a newer agent", {{"cause", profile.status()}});
    }
  }
  return environment;
}

void Building::Carry(const v1::Command& command) {
  const auto watch = watches_.find(NameOf(command));
  v1::CommandResult refused;
  refused.set_id(command.id());
  if (!command.has_check()) {
    refused.set_refusal("the agent is too old for that");
  } else if (watch == watches_.end()) {
    refused.set_refusal("the agent does not poll that device");
  } else if (watch->second->unanswered().size() >= kMaxChecksPerDevice) {
    refused.set_refusal("the device is already being checked");
  } else {
    watch->second->Check(command);
    return;
  }
  callbacks_.on_result(std::move(refused));
}

void Building::OnChecked(const v1::Command& command, v1::DeviceCheck check) const {
  if (check.has_traps()) {
    check.mutable_traps()->set_listening(environment_.hears_traps);
    check.mutable_traps()->mutable_strangers()->Add(strangers_.begin(), strangers_.end());
  }
  v1::CommandResult result;
  result.set_id(command.id());
  *result.mutable_check() = std::move(check);
  callbacks_.on_result(std::move(result));
}

std::vector<Watch*> Building::WatchesAt(const std::string& ip) const {
  std::vector<Watch*> found;
  for (const auto& [name, watch] : watches_) {
    if (watch->CredentialAt(ip) != nullptr) found.push_back(watch.get());
  }
  return found;
}

std::vector<v1::SnmpCredential> Building::CredentialsAt(const std::string& sender) {
  std::vector<v1::SnmpCredential> credentials;
  for (const auto& [name, watch] : watches_) {
    if (const v1::SnmpCredential* credential = watch->CredentialAt(sender))
      credentials.push_back(*credential);
  }
  std::erase(strangers_, sender);
  if (credentials.empty()) strangers_.push_back(sender);
  if (strangers_.size() > kStrangersRemembered) strangers_.pop_front();
  return credentials;
}

// Several devices can be at one address, behind a gateway. A trap is for those that know it.
bool Building::OnTrap(const snmp::HeardTrap& heard) {
  std::vector<Watch*> believers;
  bool known = false;
  for (const auto& [name, watch] : watches_) {
    const v1::SnmpCredential* credential = watch->CredentialAt(heard.sender);
    if (credential == nullptr) continue;
    if (heard.DoubtFor(*credential).empty()) believers.push_back(watch.get());
    if (!watch->Hear(heard)) continue;
    known = true;
    NoteNews(name);
  }
  if (!known) {
    for (Watch* watch : believers.empty() ? WatchesAt(heard.sender) : believers)
      watch->KeepUnknown(heard);
    callbacks_.on_news();
  }
  return !believers.empty() && !unsaved_;
}

void Building::OnRefused(const std::string& sender, const std::string& why) {
  for (Watch* watch : WatchesAt(sender)) watch->NoteRefusal(why);
}

// The memory is saved before the news is sent, so that a restart cannot take back what was told.
void Building::NoteNews(const std::string& name) {
  const v1::DeviceMemory& memory = records_.at(name).recall.kept;
  v1::DeviceMemory& saved = (*saved_.mutable_devices())[name];
  if (saved.SerializeAsString() != memory.SerializeAsString()) {
    saved = memory;
    unsaved_ = true;
  }
  if (unsaved_) unsaved_ = !save_trouble_.Note(state_.SaveMemory(saved_));
  callbacks_.on_news();
}

}  // namespace bdawatch::agent
