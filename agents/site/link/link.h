#pragma once

#include <functional>
#include <memory>
#include <string>

#include "agents/loop/event_loop.h"
#include "agents/site/link/reporter.h"
#include "agents/site/link/stream.h"
#include "lib/base/backoff.h"
#include "lib/base/log.h"

namespace bdawatch::agent {

// Keeps the agent connected to the server. It sends the queue's reports one at a time, sends
// heartbeats, and reconnects when a reply is overdue.
class Link {
 public:
  struct Callbacks {
    std::function<void(const v1::AgentConfig&)> on_config;
    std::function<void(const v1::Command&)> on_command;
    std::function<void(const v1::Ack&)> on_ack;
    std::function<void(const v1::UpdatePiece&)> on_piece;
    std::function<v1::BoxStatus()> describe_box;
    // Also called when a connection attempt fails.
    std::function<void()> on_closed;
  };

  Link(EventLoop& loop, Stream::Opener open, Reporter& reports, Callbacks callbacks,
       std::string version, Backoff backoff = {});

  // Sets the link's intervals, and the configuration digest that it sends on connecting.
  void Configure(const v1::AgentConfig& config);

  void Start();

  // Call it when the queue may have something new, which is then sent at once. If the link is down,
  // this brings the next connection attempt forward.
  void SendPending();

  // Dropped if the link is down, since the caller will have timed out before it is back.
  void SendResult(v1::CommandResult result);

  // Dropped likewise.
  void RequestPiece(v1::UpdatePiece wanted);

  // Sends the box's status, if it has changed. That is also done with each heartbeat.
  void SendBoxStatus();

  // Calls `stopped` once the link may be destroyed.
  void Stop(std::function<void()> stopped);

 private:
  // Sends the next report, unless one is still waiting for its acknowledgment.
  void Flush();
  void OnMessage(const v1::AttachResponse& message);
  void OnClosed(const absl::Status& status);
  void SendAndAwait(v1::AttachRequest request);
  void TimeOutAfter(absl::Duration timeout);
  void ScheduleHeartbeat();
  void ScheduleRetry();
  // Whether there are transitions that the server has not acknowledged, and would accept.
  bool IsUrgent() const { return !refused_ && reports_.last_sequence() > confirmed_through_; }

  EventLoop& loop_;
  Stream::Opener open_;
  Reporter& reports_;
  Callbacks callbacks_;
  std::function<void()> on_stopped_;

  const std::string version_;
  std::string config_digest_;
  v1::BoxStatus box_sent_;
  absl::Duration heartbeat_interval_;
  absl::Duration unreachable_after_;

  std::unique_ptr<Stream> stream_;
  // Set while waiting for a reply.
  EventLoop::Handle reply_timer_;
  bool timed_out_ = false;
  // Counts only attempts that timed out before a report was acknowledged.
  int timeouts_in_a_row_ = 0;
  bool refused_ = false;
  // Whether, on this stream, the server has sent anything; and has acknowledged a report.
  bool answered_ = false;
  bool attached_ = false;
  // Sequence numbers: the last that was sent, and the last that the server acknowledged.
  uint64_t sent_through_ = 0;
  uint64_t confirmed_through_ = reports_.last_sequence();
  // The current attempt, or the wait for the next, already uses the shorter urgent timing.
  bool urgent_attempt_ = false;
  EventLoop::Handle heartbeat_;
  EventLoop::Handle retry_;
  Backoff backoff_;
  log::FailureLogger failures_{"reaching the server"};
};

}  // namespace bdawatch::agent
