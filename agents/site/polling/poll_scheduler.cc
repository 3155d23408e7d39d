#include "agents/site/polling/poll_scheduler.h"

#include <algorithm>
#include <utility>

namespace bdawatch::agent {
namespace {

// Makes sure that a recheck comes after the delay that it must prove has passed.
constexpr absl::Duration kRecheckMargin = absl::Milliseconds(50);

// A flapping signal needs no more rechecks than this, since its own transitions show its state.
constexpr size_t kMaxRechecks = 32;

}  // namespace

PollScheduler::PollScheduler(EventLoop& loop, const Clock& clock, PollSchedule schedule, Poll poll)
    : loop_(loop),
      clock_(clock),
      schedule_(std::move(schedule)),
      poll_(std::move(poll)),
      next_regular_(clock.Uptime()) {
  // The server may be awaiting the recheck of a change older than this scheduler or its delays.
  for (const absl::Duration delay : schedule_.recheck_after) {
    rechecks_.push_back(next_regular_ + delay + kRecheckMargin);
  }
  ScheduleNext();
}

void PollScheduler::PollSoon() {
  if (std::exchange(poll_requested_, true) || polling_) return;
  ScheduleNext();
}

void PollScheduler::Start() {
  polling_ = true;
  poll_requested_ = false;
  last_start_ = clock_.Uptime();
  if (last_start_ >= next_regular_) {
    next_regular_ += schedule_.interval;
    if (next_regular_ <= last_start_) next_regular_ = last_start_ + schedule_.interval;
    if (schedule_.aligned)
      next_regular_ = absl::Floor(last_start_, schedule_.interval) + schedule_.interval;
  }
  poll_([this](bool changed) { Finish(changed); });
}

bool PollScheduler::TakeRecheck() {
  return std::erase_if(rechecks_,
                       [now = clock_.Uptime()](absl::Duration due) { return due <= now; }) > 0;
}

void PollScheduler::Finish(bool changed) {
  polling_ = false;
  const absl::Duration now = clock_.Uptime();
  if (changed) {
    for (const absl::Duration delay : schedule_.recheck_after) {
      if (rechecks_.size() == kMaxRechecks) rechecks_.erase(rechecks_.begin());
      rechecks_.push_back(now + delay + kRecheckMargin);
    }
  }
  ScheduleNext();
}

void PollScheduler::ScheduleNext() {
  absl::Duration due = poll_requested_ ? -absl::InfiniteDuration() : next_regular_;
  for (const absl::Duration recheck : rechecks_) due = std::min(due, recheck);
  due = std::max({due, last_start_ + kMinGap, clock_.Uptime()});
  timer_ = loop_.After(due - clock_.Uptime(), [this] { Start(); });
}

}  // namespace bdawatch::agent
