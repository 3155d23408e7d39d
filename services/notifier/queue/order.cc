#include "services/notifier/queue/order.h"

#include <algorithm>

#include "lib/base/times.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/domain/messaging/digest.h"
#include "lib/model/vocabulary.h"
#include "services/notifier/queue/delivery.h"

namespace bdawatch::notifier {
namespace {

Lane LaneOf(const storage::Notice& notice, const std::string& recipient) {
  // A storm writes to a contact at every building, which must not use up dispatch's share of mail.
  if (messaging::IsContact(recipient) || notice.has_memo()) return kRoutine;
  if (notice.kind() == notice_kind::kOutage && !notice.late() && !notice.has_escalation())
    return kOutages;
  return notice.for_dispatch() || notice.site().id().empty() ? kCoverage : kRoutine;
}

bool ShareAnAlarm(const storage::Notice& message, const storage::Notice& newer) {
  for (const storage::Notice* older : NoticesIn(message)) {
    for (const v1::Alarm& alarm : older->alarms()) {
      if (std::ranges::count(newer.alarms(), alarm.id(), &v1::Alarm::id) > 0) return true;
    }
  }
  return false;
}

}  // namespace

QueuedDelivery& OrderStage::Add(storage::PendingDelivery delivery, bool may_digest) {
  QueuedDelivery& queued = queued_[delivery.order()];
  queued.delivery = std::move(delivery);
  const storage::Notice& message = queued.delivery.notice();
  const DeliveryState state = StateOf(queued.delivery);
  const bool is_digest = !message.notices().empty();
  queued.may_digest = may_digest && state == DeliveryState::kNew && !is_digest;
  if (state != DeliveryState::kAccepted) {
    for (const storage::Notice* notice : NoticesIn(message)) {
      queued.topics.insert(messaging::TopicOf(*notice));
      queued.lane = std::min(queued.lane, LaneOf(*notice, queued.delivery.recipient()));
    }
  }
  if (queued.lane != kRoutine && !is_digest) ExpeditePredecessors(queued);
  Index(queued);
  notice_count_ += NoticesIn(message).size();
  return queued;
}

void OrderStage::Remove(uint64_t order) {
  const QueuedDelivery& queued = queued_.at(order);
  notice_count_ -= NoticesIn(queued.delivery.notice()).size();
  Unindex(queued);
  queued_.erase(order);
}

void OrderStage::Promote(QueuedDelivery& queued, Lane lane) {
  if (queued.lane <= lane) return;
  Unindex(queued);
  queued.lane = lane;
  Index(queued);
}

void OrderStage::EndBackoffs() {
  for (auto& [order, queued] : queued_) {
    queued.delivery.clear_next_attempt_at();
    queued.delivery.clear_paused_until();
  }
}

bool OrderStage::IsReady(const QueuedDelivery& queued, absl::Time now) const {
  if (queued.in_flight || FromProto(queued.delivery.next_attempt_at()) > now) return false;
  const auto none_before = [&](const Orders& orders) {
    return orders.empty() || *orders.begin() >= queued.delivery.order();
  };
  return std::ranges::all_of(queued.topics, [&](const std::string& name) {
    const Topic& topic = topics_.at(name);
    return none_before(topic.urgent) && (queued.lane != kRoutine || none_before(topic.routine));
  });
}

void OrderStage::CollectMergeable(const QueuedDelivery& first, size_t max_members,
                                  Orders& members) const {
  const Topic& topic = topics_.at(*first.topics.begin());
  const bool routine = first.lane == kRoutine;
  for (const uint64_t order : routine ? topic.routine : topic.urgent) {
    const bool behind_urgent = routine && !topic.urgent.empty() && *topic.urgent.begin() < order;
    if (behind_urgent || !queued_.at(order).may_digest || members.size() == max_members) return;
    members.insert(order);
  }
}

void OrderStage::Index(const QueuedDelivery& queued) {
  lanes_.at(queued.lane).insert(queued.delivery.order());
  for (const std::string& name : queued.topics) {
    Topic& topic = topics_[name];
    (queued.lane == kRoutine ? topic.routine : topic.urgent).insert(queued.delivery.order());
  }
}

void OrderStage::Unindex(const QueuedDelivery& queued) {
  lanes_.at(queued.lane).erase(queued.delivery.order());
  for (const std::string& name : queued.topics) {
    Topic& topic = topics_.at(name);
    (queued.lane == kRoutine ? topic.routine : topic.urgent).erase(queued.delivery.order());
    if (topic.routine.empty() && topic.urgent.empty()) topics_.erase(name);
  }
}

void OrderStage::ExpeditePredecessors(const QueuedDelivery& urgent) {
  const auto topic = topics_.find(*urgent.topics.begin());
  if (topic == topics_.end()) return;
  Orders ahead = topic->second.urgent;
  const Orders& routine = topic->second.routine;
  if (std::ranges::any_of(routine, [&](uint64_t order) {
        return ShareAnAlarm(queued_.at(order).delivery.notice(), urgent.delivery.notice());
      }))
    ahead.insert(routine.begin(), routine.end());
  for (const uint64_t order : ahead) {
    QueuedDelivery& queued = queued_.at(order);
    queued.delivery.clear_next_attempt_at();
    Promote(queued, urgent.lane);
  }
}

}  // namespace bdawatch::notifier
