#pragma once

#include <functional>
#include <vector>

#include "agents/loop/event_loop.h"
#include "lib/base/clock.h"

namespace bdawatch::agent {

struct PollSchedule {
  absl::Duration interval;
  // See v1::AgentConfig::recheck_after.
  std::vector<absl::Duration> recheck_after;
  // Regular polls fall on multiples of the interval, so that they can share one walk of a manager.
  bool aligned = false;
};

// Decides when one device is polled: at startup, on its interval, after a trap, and to recheck that
// a change has lasted. Each device has its own scheduler, so none waits for another.
class PollScheduler {
 public:
  // `changed` is whether the poll found a change.
  using Done = std::function<void(bool changed)>;
  using Poll = std::function<void(const Done&)>;

  // However many traps come, polls start at least this far apart.
  static constexpr absl::Duration kMinGap = absl::Milliseconds(100);

  PollScheduler(EventLoop& loop, const Clock& clock, PollSchedule schedule, Poll poll);

  // Polls now. If a poll is under way, which may miss the change, polls again right after it.
  void PollSoon();

  // Whether the poll that is ending is a recheck. True once for each.
  bool TakeRecheck();

 private:
  void Start();
  void Finish(bool changed);
  void ScheduleNext();

  EventLoop& loop_;
  const Clock& clock_;
  PollSchedule schedule_;
  Poll poll_;
  bool polling_ = false;
  bool poll_requested_ = false;
  // These are uptimes.
  absl::Duration last_start_ = -absl::InfiniteDuration();
  absl::Duration next_regular_;
  std::vector<absl::Duration> rechecks_;
  EventLoop::Handle timer_;
};

}  // namespace bdawatch::agent
