#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "agents/site/spool/spool.h"
#include "bdawatch/v1/link.pb.h"
#include "lib/base/clock.h"
#include "lib/base/log.h"

namespace bdawatch::agent {

// Queues what the agent has to send to the server. It holds the current state of every device,
// spools each change, and builds the reports that Link sends. Not thread-safe.
class Reporter {
 public:
  // The approximate size of the transitions in one report.
  static constexpr size_t kBatchBytes = size_t{64} << 10;

  // `save_other_files` retries the agent's other failed writes, and returns why any still fails.
  Reporter(Spool spool, const Clock& clock,
           std::function<absl::Status()> save_other_files = absl::OkStatus)
      : spool_(std::move(spool)), clock_(clock), save_other_files_(std::move(save_other_files)) {}

  // Records a poll's result, and returns whether anything changed. A change or a `recheck` is
  // written to the spool as a transition. Each of the device's `remotes` is recorded as a device of
  // its own.
  bool Record(const v1::DeviceConfig& device, const absl::StatusOr<v1::DeviceValues>& polled,
              bool recheck, const std::set<std::string>& raised_by_trap = {});

  void RecordEvent(v1::DeviceEvent event);

  // Forgets the devices that `config` does not list, and learns how often the rest are polled.
  void Configure(const v1::AgentConfig& config);

  // Makes the next report carry a snapshot.
  void RequestSnapshot() { snapshot_wanted_ = true; }

  // Call it on each new connection, with the last sequence number that the server holds.
  void Resume(uint64_t through);

  // Null if there is nothing to send. While a backlog drains, each report also carries a snapshot.
  std::optional<v1::Report> NextReport();

  // Corrects transitions' wall times, which date them if the machine reboots before sending them.
  void NoteServerTime(absl::Time time) { server_boot_time_ = time - clock_.Uptime(); }

  // The server's time when this machine booted. Null until the server has sent its time.
  std::optional<absl::Time> server_boot_time() const { return server_boot_time_; }

  // By "SITE/DEVICE", whether each device that has been polled answered its last poll.
  std::map<std::string, bool> Answers() const;

  const std::string& log_id() const { return spool_.id(); }
  uint64_t last_sequence() const { return spool_.last_sequence(); }

  // Why the agent cannot write to its disk, as each snapshot says. It retries the failed writes.
  absl::Status CheckDisk();

  // The local wall clock, uncorrected.
  absl::Time own_time() const { return clock_.Now(); }

 private:
  v1::Observation& ObservationOf(const std::string& site, const std::string& device);
  bool RecordOne(v1::Observation& observation, const v1::LowLevels& levels,
                 absl::StatusOr<v1::DeviceValues> polled, bool recheck,
                 const std::set<std::string>& raised_by_trap = {});
  void Append(v1::Transition transition);
  v1::Moment Now() const;

  Spool spool_;
  const Clock& clock_;
  std::function<absl::Status()> save_other_files_;
  log::FailureLogger disk_failures_{"writing to the disk"};
  bool disk_failing_ = false;
  // By site and device.
  std::map<std::pair<std::string, std::string>, v1::Observation> observations_;
  std::optional<absl::Time> server_boot_time_;
  // A longer wait between two polls means that the agent was not running.
  absl::Duration longest_pause_ = absl::InfiniteDuration();
  uint64_t sent_through_ = 0;
  bool catching_up_ = true;
  bool snapshot_wanted_ = false;
};

}  // namespace bdawatch::agent
