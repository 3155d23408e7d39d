#include "agents/site/link/link.h"

#include <fmt/format.h>

#include <algorithm>

#include "lib/base/message_bytes.h"
#include "lib/base/status.h"
#include "lib/base/times.h"
#include "lib/model/settings.h"

namespace bdawatch::agent {

Link::Link(EventLoop& loop, Stream::Opener open, Reporter& reports, Callbacks callbacks,
           std::string version, Backoff backoff)
    : loop_(loop),
      open_(std::move(open)),
      reports_(reports),
      callbacks_(std::move(callbacks)),
      version_(std::move(version)),
      heartbeat_interval_(FromProto(DefaultSettings().heartbeat_interval())),
      unreachable_after_(FromProto(DefaultSettings().unreachable_after())),
      backoff_(backoff) {}

void Link::Configure(const v1::AgentConfig& config) {
  config_digest_ = config.digest();
  heartbeat_interval_ = FromProto(config.heartbeat_interval());
  unreachable_after_ = FromProto(config.unreachable_after());
  reports_.RequestSnapshot();
}

void Link::Start() {
  urgent_attempt_ = IsUrgent();
  answered_ = false;
  stream_ = open_({.on_message = [this](const auto& message) { OnMessage(message); },
                   .on_closed = [this](const auto& status) { OnClosed(status); }});
  v1::AttachRequest request;
  request.mutable_hello()->set_log_id(reports_.log_id());
  request.mutable_hello()->set_config_digest(config_digest_);
  request.mutable_hello()->set_version(version_);
  *request.mutable_hello()->mutable_box() = box_sent_ = callbacks_.describe_box();
  *request.mutable_hello()->mutable_time() = ToProto(reports_.own_time());
  SendAndAwait(std::move(request));
}

void Link::SendPending() {
  if (!stream_ && retry_ && !urgent_attempt_ && IsUrgent()) ScheduleRetry();
  if (reply_timer_ && !answered_ && !urgent_attempt_ && IsUrgent()) {
    // Redial soon: a busy collector serves its newest caller first, and this call may be far back.
    urgent_attempt_ = true;
    TimeOutAfter(absl::Seconds(3));
  }
  Flush();
}

void Link::Flush() {
  if (!stream_ || reply_timer_) return;
  std::optional<v1::Report> report = reports_.NextReport();
  if (!report) return;
  sent_through_ = report->through();
  if (report->has_snapshot()) ScheduleHeartbeat();
  v1::AttachRequest request;
  *request.mutable_report() = *std::move(report);
  SendAndAwait(std::move(request));
}

void Link::SendResult(v1::CommandResult result) {
  if (!stream_) return;
  v1::AttachRequest request;
  *request.mutable_result() = std::move(result);
  stream_->Send(std::move(request));
}

void Link::RequestPiece(v1::UpdatePiece wanted) {
  if (!stream_) return;
  v1::AttachRequest request;
  *request.mutable_wanted() = std::move(wanted);
  stream_->Send(std::move(request));
}

void Link::SendBoxStatus() {
  if (!stream_) return;
  v1::AttachRequest request;
  *request.mutable_box() = callbacks_.describe_box();
  if (IsSameMessage(request.box(), box_sent_)) return;
  box_sent_ = request.box();
  stream_->Send(std::move(request));
}

void Link::Stop(std::function<void()> stopped) {
  const auto ignore = [](const auto&...) {};
  callbacks_ = {ignore, ignore, ignore, ignore, callbacks_.describe_box, ignore};
  retry_.reset();
  if (!stream_) {
    stopped();
    return;
  }
  on_stopped_ = std::move(stopped);
  stream_->Cancel();
}

void Link::OnMessage(const v1::AttachResponse& message) {
  answered_ = true;
  reports_.NoteServerTime(FromProto(message.county_time()));
  if (message.has_config()) callbacks_.on_config(message.config());
  if (message.has_command()) callbacks_.on_command(message.command());
  if (message.has_piece()) callbacks_.on_piece(message.piece());
  if (message.has_resume()) {
    reports_.Resume(message.resume().through());
    reply_timer_.reset();
  }
  if (message.has_ack()) {
    reply_timer_.reset();
    confirmed_through_ = sent_through_;
    // Only an acknowledged report shows that the whole path works.
    backoff_.Reset();
    timeouts_in_a_row_ = 0;
    failures_.Note(absl::OkStatus());
    if (!std::exchange(attached_, true)) log::Info("attached to the server");
    if (!message.ack().refused_sites().empty()) {
      log::Warning("the server refused reports that are too large, or not this agent's to make",
                   {{"sites", fmt::format("{}", fmt::join(message.ack().refused_sites(), ", "))}});
    }
    callbacks_.on_ack(message.ack());
  }
  Flush();
}

void Link::OnClosed(const absl::Status& status) {
  stream_.reset();
  reply_timer_.reset();
  heartbeat_.reset();
  if (!std::exchange(attached_, false) && timed_out_)
    timeouts_in_a_row_ = std::min(timeouts_in_a_row_ + 1, 2);
  callbacks_.on_closed();
  if (on_stopped_) {
    on_stopped_();
    return;
  }
  failures_.Note(std::exchange(timed_out_, false) ? Unavailable("the server stopped answering")
                                                  : status);
  refused_ = absl::IsPermissionDenied(status);
  ScheduleRetry();
}

void Link::ScheduleRetry() {
  // Reconnect well before a restarted server could declare this site unreachable. Few agents have
  // unsent changes at once, so those can retry sooner without overloading it.
  urgent_attempt_ = IsUrgent();
  const absl::Duration limit =
      std::min(absl::Seconds(urgent_attempt_ ? 4 : 30), unreachable_after_ / 3);
  retry_ = loop_.After(backoff_.Next(limit), [this] { Start(); });
}

void Link::SendAndAwait(v1::AttachRequest request) {
  stream_->Send(std::move(request));
  // A collector whose machine has died does not close the stream. This is how long an outage report
  // can wait before the agent tries another.
  const absl::Duration timeout =
      std::clamp(unreachable_after_ / 3, absl::Seconds(5), absl::Seconds(15));
  // Redialing makes an overload worse, so an agent with no unsent changes waits longer each time.
  TimeOutAfter(IsUrgent() ? timeout : timeout * (1 << timeouts_in_a_row_));
}

void Link::TimeOutAfter(absl::Duration timeout) {
  reply_timer_ = loop_.After(timeout, [this] {
    timed_out_ = true;
    stream_->Cancel();
  });
}

void Link::ScheduleHeartbeat() {
  heartbeat_ = loop_.After(heartbeat_interval_, [this] {
    reports_.RequestSnapshot();
    Flush();
    SendBoxStatus();
  });
}

}  // namespace bdawatch::agent
