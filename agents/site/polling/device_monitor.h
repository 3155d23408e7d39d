#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "agents/drivers/driver.h"
#include "agents/drivers/snmp/trap_listener.h"
#include "agents/site/link/reporter.h"
#include "agents/site/polling/poll_scheduler.h"
#include "agents/site/polling/replay_filter.h"
#include "lib/base/token_bucket.h"

namespace bdawatch::agent {

// Returns "SITE/DEVICE".
std::string NameOf(const auto& subject) { return subject.site() + "/" + subject.device(); }

// The state of a DeviceMonitor that outlives a change of configuration.
struct MonitorState {
  // The rate limit on each kind of event that one device can add to the server's log.
  static constexpr int kEventBurst = 30;
  static constexpr absl::Duration kEventEvery = absl::Minutes(2);

  struct EventLimit {
    TokenBucket events{kEventBurst, kEventEvery};
    uint64_t skipped = 0;
  };

  DriverState driver;
  v1::TrapTally tally;
  // By kind of event, so that a flood of one kind hides no other.
  std::map<std::string, EventLimit> event_limits;
};

// Settings to write, one after another.
struct WriteJob {
  std::vector<profiles::Setting> settings;
  // Called with a setting's value just before its write. False skips it, and an error fails it.
  std::function<absl::StatusOr<bool>(size_t index, double now)> should_write;
  // If false, the first failure ends the job.
  bool keep_going = false;
  // Called with the first failure, or OK, after the poll that follows the job has been recorded.
  std::function<void(absl::Status)> done;
};

// Monitors one device under one configuration. It polls the device, handles its traps, runs checks
// and writes between polls, and records the results in the report queue.
class DeviceMonitor {
 public:
  struct Callbacks {
    // The reporter may have something to send, or the device's memory may have changed.
    std::function<void()> save_and_send;
    std::function<void(const v1::Command&, v1::DeviceCheck)> on_checked;
    std::function<void(const v1::DeviceValues&)> on_values;
  };

  DeviceMonitor(const DriverEnvironment& environment, const v1::DeviceConfig& device,
                PollSchedule schedule, MonitorState& state, Reporter& reports, Callbacks callbacks);

  // Null unless the device uses SNMP and is at that IP address.
  const v1::SnmpCredential* CredentialAt(const std::string& ip) const;

  // Only for a trap from the device's address.
  Driver::TrapSubject SubjectOf(const snmp::ReceivedTrap& received) const {
    return (*driver_)->SubjectOf(received.trap);
  }

  // Handles a trap from the device's address. Any trap prompts a poll, even one that fails
  // authentication. Returns true if it is authentic and either known to the profile or held by the
  // replay filter.
  bool HandleTrap(const snmp::ReceivedTrap& received);

  // Logs a trap that no device at that address recognized, or whose key none of them has.
  void RecordUnknownTrap(const snmp::ReceivedTrap& received);

  void CountRefusedTrap(const std::string& why);

  // Counts a trap from the device's address, if it fails authentication.
  void CountIfRefused(const snmp::ReceivedTrap& received);

  // The listener lost packets. Behind a manager that sends traps, that is a gap.
  void NoteOverflow();

  // Answers a check command from a poll that begins after this call.
  void Check(v1::Command command);

  std::vector<v1::Command> pending_checks() const;

  // Runs `job` between two polls. Give it one at a time. Destroying the monitor abandons the job.
  void Write(WriteJob job);

  const v1::DeviceConfig& device() const { return device_; }

 private:
  void Poll(const PollScheduler::Done& done);
  // Calls `then` with the first failure.
  void RunJob(size_t index, const absl::Status& so_far, const DeviceSession::WriteDone& then);
  // Unless `should_write`, this writes only the switch's timer, if it has one.
  void WriteWithTimer(const profiles::Setting& setting, bool should_write,
                      const DeviceSession::WriteDone& then);
  void Read(const PollScheduler::Done& done);
  void AnswerChecks(const absl::StatusOr<v1::DeviceValues>& polled);
  bool AcceptTrap(const snmp::ReceivedTrap& received);
  void NoteStrayKey(const snmp::ReceivedTrap& received, v1::DeviceEvent& event) const;
  ReplayFilter::Callbacks ReplayCallbacks();
  void RecordEvent(const char* kind, const snmp::ReceivedTrap* received);
  void Warn(const char* message, const std::string& cause) const;
  std::string AuthFailureOf(const snmp::ReceivedTrap& received) const;

  const Clock& clock_;
  const v1::DeviceConfig device_;
  MonitorState& state_;
  Reporter& reports_;
  const Callbacks callbacks_;
  // If the driver could not be created, every poll fails with that error.
  absl::StatusOr<std::unique_ptr<Driver>> driver_;
  std::vector<v1::Command> checks_waiting_;
  std::vector<v1::Command> checks_in_poll_;
  // There is no job while `done` is null.
  WriteJob job_;
  ReplayFilter replay_filter_;
  PollScheduler scheduler_;
};

}  // namespace bdawatch::agent
