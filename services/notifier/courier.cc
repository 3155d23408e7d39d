#include "services/notifier/courier.h"

#include <algorithm>

#include "lib/log.h"
#include "services/notifier/routing.h"
#include "services/store/events.h"

namespace bdawatch::notifier {
namespace {

using Outcome = SendResult::Outcome;

const char* NameOf(Outcome outcome) {
  if (outcome == Outcome::kDelivered) return "delivered";
  if (outcome == Outcome::kAccepted) return "accepted";
  return outcome == Outcome::kRetry ? "retrying" : "failed";
}

}  // namespace

void DeliveryStats::CountAttempt(const v1::DeliveryAttempt& attempt, absl::Duration since_cause) {
  const std::lock_guard lock(mutex_);
  ++attempts_[{attempt.channel(), attempt.outcome()}];
  if (attempt.outcome() == NameOf(Outcome::kDelivered)) {
    latency_.Observe(absl::ToDoubleSeconds(since_cause));
  }
}

void DeliveryStats::Collect(host::Metrics& metrics) const {
  metrics.Gauge("leader", "Whether this process leads the service.", leading ? 1 : 0,
                {{"service", "notifier"}});
  if (leading) {
    metrics.Gauge("deliveries_pending", "Deliveries still owed.", static_cast<double>(pending));
  }
  metrics.Counter("notices_unheard_total", "Notices that no recipient was set up to hear.",
                  unheard);
  metrics.Counter("parked_total", "Stream entries set aside as unusable.", parked,
                  {{"service", "notifier"}});
  const std::lock_guard lock(mutex_);
  for (const auto& [key, count] : attempts_) {
    metrics.Counter("delivery_attempts_total", "Tries at telling a recipient.", count,
                    {{"channel", key.first}, {"outcome", key.second}});
  }
  metrics.Histogram("notification_latency_seconds",
                    "From the county's receiving a notice's cause to its delivery.",
                    latency_.Collect());
}

Courier::Courier(const host::Environment& environment, store::Lease& lease,
                 const Channels& channels, DeliveryStats& stats)
    : environment_(environment),
      lease_(lease),
      channels_(channels),
      stats_(stats),
      registry_cache_(environment.store) {}

Courier::~Courier() {
  std::unique_lock lock(mutex_);
  health_.Update(absl::CancelledError());
  settled_.wait_for(lock, std::chrono::seconds(2), [this] { return outbox_.in_flight() == 0; });
  abort_.request_stop();
  lock.unlock();
  tries_.clear();
  stats_.leading = false;
}

absl::Status Courier::Run(const std::stop_token& stop) {
  RETURN_IF_ERROR(Load());
  stats_.leading = true;
  while (!stop.stop_requested()) RETURN_IF_ERROR(Turn());
  return absl::OkStatus();
}

absl::Status Courier::Load() {
  ASSIGN_OR_RETURN(cursor_, environment_.store.Cursor(store::kNotices));
  ASSIGN_OR_RETURN(auto stored, environment_.store.GetAll(store::kDeliveries));
  std::vector<v1::PendingDelivery> owed;
  owed.reserve(stored.size());
  for (auto& [key, delivery] : stored) owed.push_back(std::move(delivery));
  std::ranges::sort(owed, {}, &v1::PendingDelivery::order);
  for (v1::PendingDelivery& delivery : owed) {
    last_order_ = delivery.order();
    outbox_.Add(std::move(delivery));
  }
  return absl::OkStatus();
}

absl::Status Courier::Turn() {
  RETURN_IF_ERROR(lease_.Keep());
  ASSIGN_OR_RETURN(const auto entries,
                   environment_.store.Read(store::kNotices, cursor_, 100, absl::Milliseconds(200)));
  // Read after the notices, so that it is no older than any of them.
  ASSIGN_OR_RETURN(const auto registry, registry_cache_.Current());

  const std::lock_guard lock(mutex_);
  if (registry_ && registry_ != registry) outbox_.RetryAllNow();
  registry_ = registry;
  if (!entries.empty()) health_.Update(Accept(entries));
  SendDue();
  tries_.remove_if([](const std::future<void>& attempt) {
    return attempt.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  });
  return health_;
}

absl::Status Courier::Accept(const std::vector<store::StreamEntry>& entries) {
  store::Transaction transaction = lease_.Begin();
  for (const store::StreamEntry& entry : entries) {
    if (v1::Notice notice; notice.ParseFromString(entry.bytes) && !notice.id().empty()) {
      Route(notice, transaction);
    } else {
      log::Error("parked an unreadable notice", {{"entry", entry.id}});
      transaction.Park(entry.bytes);
      ++stats_.parked;
    }
  }
  transaction.Advance(store::kNotices, std::exchange(cursor_, entries.back().id),
                      entries.back().id);
  return transaction.Commit();
}

void Courier::Route(const v1::Notice& notice, store::Transaction& transaction) {
  bool heard = false;
  for (const auto& [id, recipient] : registry_->recipients) {
    if (!ShouldHear(recipient, notice)) continue;
    for (const auto& channel : channels_) {
      if (!channel->Reaches(recipient) || !channel->Carries(notice)) continue;
      heard = true;
      v1::PendingDelivery delivery;
      *delivery.mutable_notice() = notice;
      delivery.set_recipient(id);
      delivery.set_channel(channel->name());
      delivery.set_order(++last_order_);
      *delivery.mutable_queued_at() = ToProto(environment_.clock.Now());
      if (outbox_.Contains(delivery)) continue;
      if (!outbox_.HasRoomFor(delivery)) {
        Record(delivery, {Outcome::kFailed, "too many notices are waiting for this recipient"},
               transaction);
        continue;
      }
      transaction.Put(store::kDeliveries, KeyOf(delivery), delivery);
      outbox_.Add(std::move(delivery));
    }
  }
  if (!heard) {
    ++stats_.unheard;
    log::Warning("no recipient hears this notice",
                 {{"site", notice.site().id()}, {"kind", notice.kind()}, {"notice", notice.id()}});
  }
}

void Courier::SendDue() {
  stats_.pending = outbox_.size();
  if (!health_.ok()) return;
  for (v1::PendingDelivery& due : outbox_.TakeDue(environment_.clock.Now())) {
    tries_.push_back(
        std::async(std::launch::async, [this, delivery = std::move(due), registry = registry_] {
          SendResult result = Send(delivery, *registry);
          const std::lock_guard lock(mutex_);
          Settle(delivery, std::move(result));
          SendDue();
          settled_.notify_all();
        }));
  }
}

SendResult Courier::Send(const v1::PendingDelivery& delivery,
                         const store::Registry& registry) const {
  // The address is looked up on every try, so that mending it in the fleet file drains the queue.
  const auto recipient = registry.recipients.find(delivery.recipient());
  for (const auto& channel : channels_) {
    if (channel->name() == delivery.channel() && recipient != registry.recipients.end() &&
        channel->Reaches(recipient->second)) {
      return channel->Send({delivery.notice(), recipient->second, registry,
                            environment_.clock.Now(), delivery.receipt()},
                           abort_.get_token());
    }
  }
  return {Outcome::kFailed, "the recipient no longer has this channel"};
}

void Courier::Settle(v1::PendingDelivery delivery, SendResult result) {
  const absl::Time now = environment_.clock.Now();
  const bool asked = !delivery.receipt().empty();
  if (!asked) delivery.set_attempts(delivery.attempts() + 1);
  store::Transaction transaction = lease_.Begin();
  const std::optional<absl::Time> next = NextAttempt(delivery, result.retry_after, now);
  if (!result.receipt.empty()) {
    outbox_.Finish(delivery);
    delivery.set_receipt(result.receipt);
    *delivery.mutable_queued_at() = ToProto(now);
    *delivery.mutable_next_attempt_at() = ToProto(now + absl::Seconds(1));
    transaction.Put(store::kDeliveries, KeyOf(delivery), delivery);
    outbox_.Add(delivery);
  } else if (result.outcome == Outcome::kRetry && next) {
    *delivery.mutable_next_attempt_at() = ToProto(*next);
    outbox_.Retry(delivery);
    if (asked) return;  // That there is no news yet is not worth a record.
    transaction.Put(store::kDeliveries, KeyOf(delivery), delivery);
  } else {
    if (result.outcome == Outcome::kRetry) result = {Outcome::kFailed, result.reply + "; gave up"};
    transaction.Erase(store::kDeliveries, KeyOf(delivery));
    outbox_.Finish(delivery);
  }
  Record(delivery, result, transaction);
  health_.Update(transaction.Commit());
}

void Courier::Record(const v1::PendingDelivery& delivery, const SendResult& result,
                     store::Transaction& transaction) {
  const absl::Time now = environment_.clock.Now();
  const v1::Notice& notice = delivery.notice();
  v1::Event event = store::NewEvent(notice.site().id(), now);
  v1::DeliveryAttempt& attempt = *event.mutable_delivery_attempted();
  attempt.set_notice(notice.id());
  attempt.set_kind(notice.kind());
  for (const v1::Incident& incident : notice.incidents()) attempt.add_incidents(incident.id());
  attempt.set_recipient(delivery.recipient());
  if (registry_->recipients.contains(delivery.recipient())) {
    attempt.set_role(registry_->recipients.at(delivery.recipient()).role());
  }
  attempt.set_channel(delivery.channel());
  attempt.set_attempt(delivery.attempts());
  attempt.set_outcome(NameOf(result.outcome));
  attempt.set_reply(result.reply);
  *attempt.mutable_at() = ToProto(now);
  transaction.Append(store::kEvents, event);

  stats_.CountAttempt(attempt, now - FromProto(notice.caused_at()));
  const bool well = result.outcome == Outcome::kDelivered || result.outcome == Outcome::kAccepted;
  (well ? log::Info : log::Warning)("tried a delivery", {{"outcome", attempt.outcome()},
                                                         {"site", notice.site().id()},
                                                         {"kind", notice.kind()},
                                                         {"notice", notice.id()},
                                                         {"recipient", attempt.recipient()},
                                                         {"channel", attempt.channel()},
                                                         {"reply", attempt.reply()}});
}

}  // namespace bdawatch::notifier
