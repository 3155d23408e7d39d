#pragma once

#include <functional>

#include "agents/site/device_manager.h"
#include "agents/site/link/link.h"
#include "agents/site/update/updater.h"

namespace bdawatch::agent {

// The site agent. It connects the devices, the reporter and the link to the server, all on the
// environment's event loop.
//
// A trap takes this path. It prompts a poll, and the poll reports the fault:
//
//   SnmpSocket                 receives the datagram
//   TrapListener               limits the rate, and decodes it into a ReceivedTrap
//   DeviceManager::OnTrap      finds the devices at the sender's address
//   DeviceMonitor::HandleTrap  authenticates it, asks the ReplayFilter, and calls PollSoon
//   Driver::HandleTrap         latches a signal, if the profile says so (profiles::LatchTrap)
//   Driver::Poll               reads the device, and adds the latches (profiles::ApplyLatches)
//   Reporter::Record           turns a change into a numbered transition
//   Spool::Append              writes the transition to disk
//   Link::SendPending          sends it to the server's collector
class Agent {
 public:
  struct Wiring {
    Stream::Opener streams;
    // Null to rely on polling alone.
    snmp::TrapListener* traps = nullptr;
    bool allow_control = true;
    Backoff backoff;
    std::function<void()> on_renewal_due = [] {};
    std::function<void()> on_link_closed = [] {};
    std::string version;
    // Null if the box takes no updates.
    std::optional<UpdateFolder> updates;
    // An update is ready to be tried. Stop the agent, but not from within this call.
    std::function<void()> on_update_ready;
  };

  Agent(const DriverEnvironment& environment, const StateDir& state, Spool spool, Wiring wiring);

  // Starts monitoring with the last saved configuration, and connects to the server.
  void Start();

  // Undoes any control under way, closes the link, and then calls `stopped`.
  void Stop(std::function<void()> stopped);
  // Call it first if a person or the system asked for that.
  void OnStopRequested();

 private:
  void OnAck(const v1::Ack& ack);
  v1::BoxStatus DescribeBox() const;
  void OnConfig(const v1::AgentConfig& config);
  void Configure(const v1::AgentConfig& config);

  const StateDir& state_;
  const Wiring wiring_;
  Reporter reports_;
  Link link_;
  DeviceManager devices_;
  std::optional<Updater> updater_;
};

}  // namespace bdawatch::agent
