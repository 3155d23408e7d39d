#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "agents/drivers/address_resolver.h"
#include "agents/drivers/device_session.h"
#include "agents/drivers/driver_state.h"
#include "agents/drivers/manager_sessions.h"
#include "agents/drivers/shared_lines.h"
#include "lib/base/clock.h"
#include "lib/profiles/catalog.h"
#include "lib/profiles/control.h"
#include "lib/profiles/traps.h"

namespace bdawatch {

// What all of an agent's drivers share.
struct DriverEnvironment {
  EventLoop& loop;
  const Clock& clock;
  profiles::Catalog catalog;
  std::string neighbor_table = kKernelNeighborTable;
  // Whether the agent was started with --trap-listen.
  bool listens_for_traps = false;
  std::function<SessionOpener> open_session = OpenSession;
  // The server's time when this machine booted, to date closures. Null until the server sends it.
  std::optional<absl::Time> server_time_at_boot;
  LocalFolders folders;
  std::shared_ptr<SharedLines> serial_lines = std::make_shared<SharedLines>();
  // Set for `probe`, which reads a manager's table without waiting for its heartbeat.
  bool polls_once = false;
  std::shared_ptr<ManagerSessions> managers = std::make_shared<ManagerSessions>();
};

// What DeviceMemory::endpoint holds. Behind a manager, another key is another unit.
std::string SourceOf(const v1::DeviceConfig& device);

// Reads and writes one device's signals, readings and settings, whatever its protocol. After a
// failed poll it resolves the address again and, for `profile: auto`, matches the profile again.
//
// Run one Poll, Peek or Write at a time. Each calls back once, asynchronously, unless the driver is
// destroyed first.
class Driver {
 public:
  // An error is worded for users, and says why there are no values.
  using PollDone = std::function<void(absl::StatusOr<v1::DeviceValues>)>;

  // Whom a trap from the device's address is about. Only a manager's can be about another device.
  enum class TrapSubject { kThisDevice, kItsManager, kAnother };

  // `driver_state` must outlive the driver.
  static absl::StatusOr<std::unique_ptr<Driver>> Create(const DriverEnvironment& environment,
                                                        v1::DeviceConfig device,
                                                        DriverState& driver_state);

  void Poll(PollDone done);

  // Sets what to call when the device is known to have changed, and should be polled.
  void OnChange(std::function<void()> callback) { on_change_ = std::move(callback); }

  // A poll whose values will not be reported. It leaves one-time facts, such as a restart or a
  // fault that traps raised and cleared, for the next Poll.
  void Peek(const DeviceSession::WriteDone& done);

  // Checks that this is the right unit, writes, and reads the setting back for up to three seconds,
  // since some units are slow to show it. OK only if the new value is read back.
  void Write(const profiles::Setting& setting, DeviceSession::WriteDone done);

  // Latches the state in an authenticated trap. The next poll reports it. A trap that
  // `may_be_replay` can raise a signal, but cannot clear one.
  profiles::TrapKind HandleTrap(const profiles::Trap& trap, bool may_be_replay = false);

  TrapSubject SubjectOf(const profiles::Trap& trap) const;

  // The key in a manager's trap. Empty if it has none.
  std::string KeyIn(const profiles::Trap& trap) const;

  // Makes the signals that only traps report UNKNOWN; see profiles::OpenGap.
  void MarkTrapsLost();

  // Whether a packet from this IP address comes from this device.
  bool IsAt(const std::string& ip) const;

  // These use the values of the last poll.
  absl::StatusOr<double> ReadBack(const profiles::Setting& setting) const;
  absl::Status CanWrite(const profiles::Setting& setting) const;
  std::optional<profiles::Setting> TimerWrite(const profiles::Setting& setting) const;
  std::vector<v1::RawPoint> Explain() const;
  // Each input that is "open" or "closed", by name, whether it is wired or not.
  std::map<std::string, std::string> InputPositions() const;
  // After a failed poll: the signals that the device's traps have raised meanwhile.
  std::set<std::string> RaisedByTraps() const;
  bool restarted() const { return restarted_; }
  const std::string& address() const { return address_; }

  // With its credential normalized.
  const v1::DeviceConfig& device() const { return device_; }
  bool IsBehindManager() const { return !device_.key().empty(); }
  const Protocol* protocol() const { return endpoint_.protocol; }
  int port() const { return endpoint_.address.port; }

 private:
  Driver(const DriverEnvironment& environment, v1::DeviceConfig device, Endpoint endpoint,
         DriverState& driver_state);

  void StartPoll(bool peeking, PollDone done);
  void OnResolved(const absl::StatusOr<std::string>& ip);
  std::unique_ptr<DeviceSession> NewSession() const;
  void Identify();
  void Read();
  absl::StatusOr<v1::DeviceValues> Decode(absl::StatusOr<profiles::RawValues> raw);
  absl::StatusOr<v1::DeviceValues> DecodeTrapsOnly();
  bool OnlySendsTraps() const { return profile_ && profile_->only_traps(); }
  bool IsKeepAliveOverdue() const;
  bool HasEverSentKeepAlive() const;
  void CheckKeepAlives();
  profiles::TrapKind RecordTrapArrival(const profiles::Trap& trap);
  profiles::TrapKind RecordManagerTrap(const profiles::Trap& trap);
  absl::Status CheckManagerHeartbeat() const;
  absl::Status CheckManagerRows(const profiles::RawValues& raw);
  void RequireManagerEvidence(v1::DeviceValues& values) const;
  void ApplyClosures();
  void ApplyClosure(const std::string& subject, absl::Duration closed_at);
  void FinishPoll(absl::StatusOr<v1::DeviceValues> values);
  void Verify(const profiles::Setting& setting, int attempts_left, DeviceSession::WriteDone done);

  const DriverEnvironment environment_;
  const v1::DeviceConfig device_;
  const Endpoint endpoint_;
  DriverState& state_;
  AddressResolver resolver_;
  // Null until `profile: auto` has found one. It is kept after a failed poll, to decode traps.
  std::shared_ptr<const profiles::Profile> profile_;
  std::string address_;
  std::unique_ptr<DeviceSession> session_;
  profiles::RawValues raw_;
  // The profile was matched on part of an answer, so the next poll matches it again.
  bool match_uncertain_ = false;
  bool peeking_ = false;
  bool restarted_ = false;
  PollDone done_;
  std::function<void()> on_change_;
  absl::Status last_failure_;
  int auth_failures_ = 0;
  // An uptime.
  absl::Duration paused_until_;
  EventLoop::Handle paused_reply_;
  EventLoop::Handle verifying_;
};

}  // namespace bdawatch
