#include "agents/site/device_manager.h"

#include <algorithm>

#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::agent {
namespace {

constexpr size_t kMaxUnknownSenders = 5;
constexpr size_t kMaxChecksPerDevice = 8;

std::string MonitorDigest(const v1::DeviceConfig& device, const PollSchedule& schedule,
                          const std::map<std::string, std::string>& custom_profiles) {
  std::string digest =
      DerivedId({device.SerializeAsString(), absl::FormatDuration(schedule.interval)});
  for (const absl::Duration delay : schedule.recheck_after)
    digest = DerivedId({digest, absl::FormatDuration(delay)});
  for (const auto& [name, yaml] : custom_profiles) {
    if (device.profile() == name || device.profile() == kAutoProfile || device.profile().empty())
      digest = DerivedId({digest, yaml});
  }
  return digest;
}

// For memory that later traps may have outdated. A fault in it may be over, and announced as over.
// UNKNOWN neither raises its alarm again nor clears one that is still active.
void DoubtLatchedFaults(storage::AgentMemory& memory) {
  for (auto& [name, device] : *memory.mutable_devices()) {
    for (storage::TrapLatch& latch : *device.mutable_latches()) {
      if (latch.state() == state::kAlarm) latch.set_state(state::kUnknown);
      latch.clear_unreported();
    }
  }
}

bool IsBehindManager(const DeviceMonitor* monitor) { return !monitor->device().key().empty(); }

// `monitor` is at the trap's address.
bool IsAuthenticFor(const snmp::ReceivedTrap& received, const DeviceMonitor& monitor) {
  const v1::SnmpCredential* credential = monitor.CredentialAt(received.sender);
  return credential != nullptr && received.AuthFailureFor(*credential).empty();
}

}  // namespace

DeviceManager::DeviceManager(DriverEnvironment environment, const StateDir& state,
                             Reporter& reports, bool allow_control, Callbacks callbacks)
    : environment_(std::move(environment)),
      state_(state),
      reports_(reports),
      callbacks_(std::move(callbacks)),
      saved_(state.LoadMemory()),
      controller_(environment_.loop, environment_.clock, state, allow_control,
                  {.find_monitor =
                       [this](const std::string& name) {
                         return monitors_.contains(name) ? monitors_.at(name).get() : nullptr;
                       },
                   .record_event =
                       [this](v1::DeviceEvent event) {
                         reports_.RecordEvent(std::move(event));
                         callbacks_.on_update();
                       },
                   .on_ended = [this] { OnControlEnded(); }}) {
  unsaved_ = !reports_.CheckDisk().ok();
  if (unsaved_) DoubtLatchedFaults(saved_);
  for (const auto& [name, memory] : saved_.devices())
    monitor_states_[name].driver.persisted = memory;
}

void DeviceManager::RestorePreviousDevices(const v1::AgentConfig& config) {
  for (const v1::DeviceConfig& device : config.devices()) {
    if (monitor_states_.contains(NameOf(device))) continue;
    storage::DeviceMemory& persisted = monitor_states_[NameOf(device)].driver.persisted;
    persisted.set_endpoint(SourceOf(device));
    persisted.set_replaced_at(device.replaced_at());
  }
}

void DeviceManager::Configure(const v1::AgentConfig& config) {
  if (stop_) return;
  CustomProfiles custom;
  const DriverEnvironment environment = EnvironmentFor(config, custom);
  PollSchedule schedule{.interval = FromProto(config.poll_interval())};
  for (const auto& delay : config.recheck_after())
    schedule.recheck_after.push_back(FromProto(delay));

  std::vector<v1::DeviceConfig> devices(config.devices().begin(), config.devices().end());
  deferred_config_.reset();
  for (const v1::DeviceConfig& busy : controller_.busy_devices()) {
    if (std::ranges::count(devices, NameOf(busy), NameOf<v1::DeviceConfig>) > 0) continue;
    devices.push_back(busy);
    deferred_config_ = config;
  }

  auto old = std::exchange(monitors_, {});
  auto old_digests = std::exchange(monitor_digests_, {});
  std::vector<std::string> created;
  for (const v1::DeviceConfig& device : devices) {
    const std::string name = NameOf(device);
    schedule.aligned = !device.key().empty();
    monitor_digests_[name] = MonitorDigest(device, schedule, custom);
    if (monitor_digests_[name] == old_digests[name]) {
      monitors_.insert(old.extract(name));
      continue;
    }
    created.push_back(name);
    monitors_[name] = std::make_unique<DeviceMonitor>(
        environment, device, schedule, monitor_states_[name], reports_,
        DeviceMonitor::Callbacks{
            .save_and_send = [this, name] { SaveAndSend({name}); },
            .on_checked = std::bind_front(&DeviceManager::OnChecked, this),
            .on_values = std::bind_front(&Controller::OnPolled, &controller_, name)});
  }
  for (const auto& [name, monitor] : old) {
    reader_.Cancel(name);
    for (const v1::Command& command : monitor->pending_checks()) HandleCommand(command);
  }
  std::erase_if(monitor_states_, [&](const auto& record) {
    // An empty digest means that the saved configuration was lost, so the device list is unknown.
    if (config.digest().empty() || monitors_.contains(record.first)) return false;
    unsaved_ = saved_.mutable_devices()->erase(record.first) > 0 || unsaved_;
    return true;
  });
  reports_.Configure(config);
  for (const std::string& name : created) controller_.Resume(name);
}

void DeviceManager::Stop(std::function<void()> stopped) {
  stop_ = [this, stopped = std::move(stopped)] {
    monitors_.clear();
    stopped();
  };
  controller_.UndoAllAndStop();
  timer_ =
      environment_.loop.After(absl::Seconds(controller_.busy_devices().empty() ? 0 : 5), stop_);
}

void DeviceManager::OnControlEnded() {
  if (!stop_ && deferred_config_) {
    timer_ = environment_.loop.After(absl::ZeroDuration(), [this] {
      if (const std::optional<v1::AgentConfig> config = deferred_config_) Configure(*config);
    });
  }
  // Leave a moment for the result to reach the server.
  if (stop_ && controller_.busy_devices().empty())
    timer_ = environment_.loop.After(absl::Milliseconds(300), stop_);
}

DriverEnvironment DeviceManager::EnvironmentFor(const v1::AgentConfig& config,
                                                CustomProfiles& custom) const {
  DriverEnvironment environment = environment_;
  environment.server_time_at_boot = reports_.server_boot_time();
  for (const std::string& yaml : config.profiles()) {
    if (std::ranges::count(profiles::BuiltInFiles(), yaml, &EmbeddedFile::text) > 0) continue;
    absl::StatusOr<profiles::Profile> profile = profiles::ParseProfile(yaml, "profile");
    if (profile.ok()) {
      custom[profile->spec.name()] = yaml;
      environment.catalog.Add(*std::move(profile));
    } else {
      log::Warning("ignoring a profile that needs a newer agent", {{"cause", profile.status()}});
    }
  }
  return environment;
}

void DeviceManager::HandleCommand(const v1::Command& command) {
  if (command.has_write() || command.has_keep() || command.has_undo()) {
    controller_.HandleCommand(NameOf(command), command);
    return;
  }
  const auto monitor = monitors_.find(NameOf(command));
  v1::CommandResult refused;
  refused.set_id(command.id());
  if (!command.has_check() && !command.has_read()) {
    refused.set_refusal("the agent is too old for that");
  } else if (monitor == monitors_.end()) {
    refused.set_refusal("the agent does not poll that device");
  } else if (command.has_read()) {
    reader_.Read(monitor->first, monitor->second->device(), command);
    return;
  } else if (monitor->second->pending_checks().size() >= kMaxChecksPerDevice) {
    refused.set_refusal("the device is already being checked");
  } else {
    monitor->second->Check(command);
    return;
  }
  callbacks_.on_result(std::move(refused));
}

void DeviceManager::OnChecked(const v1::Command& command, v1::DeviceCheck check) {
  if (!command.check().intended().empty()) controller_.OfferTicket(NameOf(command), check);
  if (check.has_traps()) {
    check.mutable_traps()->set_listening(environment_.listens_for_traps);
    check.mutable_traps()->mutable_strangers()->Add(unknown_senders_.begin(),
                                                    unknown_senders_.end());
  }
  v1::CommandResult result;
  result.set_id(command.id());
  *result.mutable_check() = std::move(check);
  callbacks_.on_result(std::move(result));
}

std::vector<DeviceMonitor*> DeviceManager::MonitorsAt(const std::string& ip) const {
  std::vector<DeviceMonitor*> found;
  for (const auto& [name, monitor] : monitors_) {
    if (monitor->CredentialAt(ip) != nullptr) found.push_back(monitor.get());
  }
  return found;
}

std::vector<v1::SnmpCredential> DeviceManager::CredentialsAt(const std::string& sender) {
  std::vector<v1::SnmpCredential> credentials;
  for (const DeviceMonitor* monitor : MonitorsAt(sender))
    credentials.push_back(*monitor->CredentialAt(sender));
  std::erase(unknown_senders_, sender);
  if (credentials.empty()) unknown_senders_.push_back(sender);
  if (unknown_senders_.size() > kMaxUnknownSenders) unknown_senders_.pop_front();
  return credentials;
}

int DeviceManager::DevicesBehindManagerAt(const std::string& sender) {
  return static_cast<int>(std::ranges::count_if(MonitorsAt(sender), IsBehindManager));
}

// Devices behind a gateway or a manager share an address. A trap goes to each whose profile knows
// it, unless it has another's key.
bool DeviceManager::OnTrap(const snmp::ReceivedTrap& received) {
  bool authenticated = false;
  std::vector<std::string> knew_it;
  for (DeviceMonitor* monitor : MonitorsAt(received.sender)) {
    const bool is_authentic = IsAuthenticFor(received, *monitor);
    authenticated = authenticated || is_authentic;
    if (monitor->SubjectOf(received) == Driver::TrapSubject::kAnother) continue;
    const std::string name = NameOf(monitor->device());
    if (is_authentic) reader_.AddTrap(name, monitor->device(), received.trap);
    if (monitor->HandleTrap(received)) knew_it.push_back(name);
  }
  if (knew_it.empty()) RecordUnknownTrap(received);
  SaveAndSend(knew_it);
  return authenticated && !unsaved_;
}

// A manager's trap is logged once: for the device that it names, or else for the first one.
void DeviceManager::RecordUnknownTrap(const snmp::ReceivedTrap& received) {
  std::vector<DeviceMonitor*> monitors = MonitorsAt(received.sender);
  const auto authentic = [&](const DeviceMonitor* each) { return IsAuthenticFor(received, *each); };
  if (std::ranges::any_of(monitors, authentic)) std::erase_if(monitors, std::not_fn(authentic));
  DeviceMonitor* chosen = nullptr;
  for (DeviceMonitor* monitor : monitors) {
    if (!IsBehindManager(monitor)) {
      monitor->RecordUnknownTrap(received);
    } else if (chosen == nullptr ||
               monitor->SubjectOf(received) == Driver::TrapSubject::kThisDevice) {
      chosen = monitor;
    }
  }
  if (chosen == nullptr) return;
  chosen->RecordUnknownTrap(received);
  // A check of any of its devices must say why the manager's traps do not count.
  for (DeviceMonitor* monitor : monitors) {
    if (monitor != chosen && IsBehindManager(monitor)) monitor->CountIfRefused(received);
  }
}

void DeviceManager::OnRefused(const std::string& sender, const std::string& why) {
  for (DeviceMonitor* monitor : MonitorsAt(sender)) monitor->CountRefusedTrap(why);
}

// A manager is the one sender that can fill the buffer within its rate limit.
void DeviceManager::OnOverflow() {
  for (const auto& [name, monitor] : monitors_) monitor->NoteOverflow();
}

// Saves before sending, so that a restart cannot lose a state that the server has already received.
void DeviceManager::SaveAndSend(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const storage::DeviceMemory& memory = monitor_states_.at(name).driver.persisted;
    storage::DeviceMemory& saved = (*saved_.mutable_devices())[name];
    if (saved.SerializeAsString() != memory.SerializeAsString()) {
      saved = memory;
      unsaved_ = true;
    }
  }
  if (unsaved_) unsaved_ = !save_failures_.Note(state_.SaveMemory(saved_));
  callbacks_.on_update();
}

}  // namespace bdawatch::agent
