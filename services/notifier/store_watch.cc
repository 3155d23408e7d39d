#include "services/notifier/store_watch.h"

#include <algorithm>
#include <latch>

#include "lib/base/log.h"
#include "lib/crypto/crypto.h"
#include "lib/model/settings.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/channel_table.h"
#include "lib/platform/store/events.h"
#include "lib/platform/store/store_alarm.h"
#include "services/notifier/queue/delivery.h"
#include "services/notifier/queue/record.h"
#include "services/notifier/queue/route.h"

namespace bdawatch::notifier {
namespace {

constexpr size_t kMaxUnlogged = 1000;
constexpr int kAttemptsBeforeFallback = 3;

}  // namespace

StoreWatch::StoreWatch(const runtime::Environment& environment, const SendStage& send, Stats& stats,
                       Executor executor)
    : environment_(environment),
      send_(send),
      stats_(stats),
      executor_(std::move(executor)),
      config_cache_(environment.store, store::FleetConfigCache::Scope::kWithoutSites),
      outbox_(environment.clock, {.waiting = 100}),
      next_alarm_id_(DerivedId({RandomBytes(8)})) {}

void StoreWatch::RunOnce(const std::stop_token& stop) {
  const absl::Status health = environment_.store.Probe();
  health.ok() ? OnStoreUp() : OnStoreDown(health);
  SendDue(stop);
}

void StoreWatch::OnStoreUp() {
  if (const auto config = config_cache_.Current(); config.ok() && *config != config_) {
    outbox_.Configure(config_ ? *config_ : store::FleetConfig(), **config);
    config_ = *config;
  }
  down_since_.reset();
  if (alarm_) {
    const absl::Time now = environment_.clock.Now();
    *alarm_->mutable_cleared_at() = ToProto(now);
    Notify(notice_kind::kCleared, *alarm_);
    storage::Event event = store::NewEvent("", now);
    *event.mutable_store_was_unreachable() = *alarm_;
    LogLater(std::move(event));
    id_epoch_.reset();
    alarm_.reset();
    failing_.clear();
    queued_.clear();
  }
  store::Store& store = environment_.store;
  const uint64_t epoch = store.epoch();
  if (const auto id = store::NextStoreAlarmId(store, /*renew=*/id_epoch_ != epoch); id.ok()) {
    next_alarm_id_ = *id;
    id_epoch_ = epoch;
  }
  if (!unlogged_.empty() && LogEvents().ok()) unlogged_.clear();
}

absl::Status StoreWatch::LogEvents() const {
  store::Transaction transaction = environment_.store.BeginWithoutReplica();
  for (const storage::Event& event : unlogged_) {
    if (event.has_store_was_unreachable()) {
      RETURN_IF_ERROR(store::LogStoreAlarm(environment_.store, event, transaction));
    } else {
      transaction.Append(store::kEvents, event);
    }
  }
  return transaction.Commit();
}

void StoreWatch::OnStoreDown(const absl::Status& why) {
  if (!config_ || alarm_) return;
  const absl::Duration uptime = environment_.clock.Uptime();
  if (!down_since_) down_since_ = uptime;
  const absl::Duration allowed = OwnOutageAllowed(config_->settings);
  if (uptime - *down_since_ < allowed) return;

  const absl::Time now = environment_.clock.Now();
  v1::Alarm& alarm = alarm_.emplace();
  alarm.set_id(std::exchange(next_alarm_id_, DerivedId({RandomBytes(8)})));
  alarm.set_signal(signals::kStoreUnreachable);
  alarm.set_severity(severity::kMajor);
  alarm.set_detail("No building is being watched, and no outage can be told");
  *alarm.mutable_raised_at() = ToProto(now - (uptime - *down_since_));
  *alarm.mutable_recorded_at() = ToProto(now);
  ++stats_.store_alarms;
  log::Error("notifying recipients that the store is unreachable",
             {{"cause", std::string(why.message())}});
  Notify(notice_kind::kAlarm, alarm);
}

void StoreWatch::Notify(const char* kind, const v1::Alarm& alarm) {
  const absl::Time now = environment_.clock.Now();
  storage::Notice notice;
  notice.set_id(DerivedId({kind, alarm.id()}));
  notice.set_kind(kind);
  *notice.add_alarms() = alarm;
  *notice.mutable_caused_at() = ToProto(now);
  std::vector<messaging::Addressee> addressees =
      messaging::Route(*config_, channels::Media(), notice, now);
  notice.mutable_failing_channels()->Add(failing_.begin(), failing_.end());
  std::ranges::copy(messaging::Route(*config_, channels::Media(), notice, now),
                    std::back_inserter(addressees));
  for (storage::PendingDelivery& delivery : DeliveriesFor(notice, addressees, now)) {
    delivery.set_order(++last_order_);
    if (outbox_.HasRoomFor(delivery) && queued_.insert(KeyOf(delivery)).second)
      outbox_.Add(std::move(delivery));
  }
}

// Routes the alarm again, so that dispatch gets it if that was the radio shop's last channel.
void StoreWatch::OnChannelFailed(const storage::PendingDelivery& delivery) {
  if (alarm_ && failing_.insert(delivery.recipient() + "/" + delivery.channel()).second)
    Notify(notice_kind::kAlarm, *alarm_);
}

void StoreWatch::SendDue(const std::stop_token& stop) {
  std::vector<DueDelivery> due = outbox_.TakeDue();
  std::vector<SendAttempt> attempts(due.size());
  std::latch done(std::ssize(due));
  for (size_t i = 0; i < due.size(); ++i) {
    executor_([&, i] {
      attempts[i] = send_.Send(due[i].delivery, due[i].lane == kOutages, *config_, stop);
      done.count_down();
    });
  }
  done.wait();
  const absl::Time now = environment_.clock.Now();
  for (size_t i = 0; i < due.size(); ++i) {
    SendAttempt& attempt = attempts[i];
    storage::PendingDelivery& delivery = due[i].delivery;
    // An accepted text or call is not polled.
    const bool retry = ApplyResult(delivery, attempt.result, now) == DeliveryState::kRetrying;
    retry ? outbox_.Retry(delivery) : outbox_.Finish(delivery);
    if (!attempt.result.sent() && (!retry || delivery.attempts() >= kAttemptsBeforeFallback))
      OnChannelFailed(delivery);
    for (storage::Event& event : ReportAttempt(delivery, attempt, *config_, now, stats_))
      LogLater(std::move(event));
  }
}

void StoreWatch::LogLater(storage::Event event) {
  if (unlogged_.size() == kMaxUnlogged) unlogged_.pop_front();
  unlogged_.push_back(std::move(event));
}

}  // namespace bdawatch::notifier
