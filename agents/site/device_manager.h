#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "agents/site/control/controller.h"
#include "agents/site/polling/device_monitor.h"
#include "agents/site/remote_reader.h"
#include "agents/site/spool/state_dir.h"

namespace bdawatch::agent {

// Owns a DeviceMonitor for each of the agent's devices. It routes traps and commands to them, and
// saves what they must remember across restarts.
class DeviceManager final : public snmp::TrapHandler {
 public:
  struct Callbacks {
    // The report queue may have something to send.
    std::function<void()> on_update;
    std::function<void(v1::CommandResult)> on_result;
  };

  // `environment` has the built-in profiles.
  DeviceManager(DriverEnvironment environment, const StateDir& state, Reporter& reports,
                bool allow_control, Callbacks callbacks);

  // Call it before Configure, with the configuration of the agent's last run. A device whose saved
  // memory was lost is then not mistaken for a new one.
  void RestorePreviousDevices(const v1::AgentConfig& config);

  // A device keeps its monitor, and so its session, schedule and any write under way, unless its
  // own configuration, the polling intervals or a profile that it may use has changed.
  void Configure(const v1::AgentConfig& config);
  void HandleCommand(const v1::Command& command);
  bool HasControl() const { return !controller_.busy_devices().empty(); }
  void OnLinkLost() { controller_.OnLinkLost(); }

  // Undoes mutes and unconfirmed changes, for five seconds at most, and then stops monitoring.
  void Stop(std::function<void()> stopped);

  std::vector<v1::SnmpCredential> CredentialsAt(const std::string& sender) override;
  int DevicesBehindManagerAt(const std::string& sender) override;
  bool OnTrap(const snmp::ReceivedTrap& received) override;
  void OnRefused(const std::string& sender, const std::string& why) override;
  void OnOverflow() override;

 private:
  // By name, the text of each profile that is not built in.
  using CustomProfiles = std::map<std::string, std::string>;

  DriverEnvironment EnvironmentFor(const v1::AgentConfig& config, CustomProfiles& custom) const;
  void OnControlEnded();
  std::vector<DeviceMonitor*> MonitorsAt(const std::string& ip) const;
  void OnChecked(const v1::Command& command, v1::DeviceCheck check);
  void RecordUnknownTrap(const snmp::ReceivedTrap& received);
  void SaveAndSend(const std::vector<std::string>& names);

  const DriverEnvironment environment_;
  const StateDir& state_;
  Reporter& reports_;
  const Callbacks callbacks_;
  // These are keyed by "SITE/DEVICE".
  std::map<std::string, MonitorState> monitor_states_;
  std::map<std::string, std::unique_ptr<DeviceMonitor>> monitors_;
  // A digest of all that each monitor was made from.
  std::map<std::string, std::string> monitor_digests_;
  storage::AgentMemory saved_;
  bool unsaved_ = false;
  log::FailureLogger save_failures_{"saving what is known of the devices"};
  std::deque<std::string> unknown_senders_;
  Controller controller_;
  RemoteReader reader_{environment_, callbacks_.on_result};
  // Set while a device that this configuration removes is still monitored, to finish a control. It
  // is applied again when the control ends.
  std::optional<v1::AgentConfig> deferred_config_;
  EventLoop::Handle timer_;
  std::function<void()> stop_;
};

}  // namespace bdawatch::agent
