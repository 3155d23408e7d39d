#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "agents/drivers/driver.h"
#include "agents/loop/event_loop.h"
#include "lib/clock.h"

namespace bdawatch::agent {

struct PollSchedule {
  absl::Duration interval;
  // See v1::AgentConfig::recheck_after.
  std::vector<absl::Duration> recheck_after;
};

// Decides when one device is polled: at once, then on its interval, after a trap, and when a change
// has stood long enough to be worth confirming. Each device has its own, so none waits for another.
class Poller {
 public:
  // Gets each result, and whether that poll was a recheck. Returns whether the result was a change.
  using Handler = std::function<bool(const absl::StatusOr<v1::DeviceValues>&, bool recheck)>;

  // However many traps come, polls start at least this far apart.
  static constexpr absl::Duration kMinGap = absl::Milliseconds(100);

  // An error for `driver` is reported as the result of every poll.
  Poller(EventLoop& loop, const Clock& clock, absl::StatusOr<std::unique_ptr<Driver>> driver,
         PollSchedule schedule, Handler handler);

  // Polls now or, if a poll is under way and may have missed the news, right after it.
  void PollSoon();

  std::string address() const { return driver_.ok() ? (*driver_)->address() : ""; }

 private:
  void Start();
  void Finish(const absl::StatusOr<v1::DeviceValues>& polled);
  void ScheduleNext();

  EventLoop& loop_;
  const Clock& clock_;
  absl::StatusOr<std::unique_ptr<Driver>> driver_;
  PollSchedule schedule_;
  Handler handler_;
  bool polling_ = false;
  bool prompted_ = false;
  // These are uptimes.
  absl::Duration last_start_ = -absl::InfiniteDuration();
  absl::Duration next_regular_;
  std::vector<absl::Duration> rechecks_;
  EventLoop::Handle timer_;
};

}  // namespace bdawatch::agent
