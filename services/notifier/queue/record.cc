#include "services/notifier/queue/record.h"

#include "lib/base/log.h"
#include "lib/domain/messaging/digest.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/events.h"
#include "lib/platform/store/set_aside.h"
#include "services/notifier/queue/delivery.h"

namespace bdawatch::notifier {
namespace {

using channels::Outcome;
using channels::SendResult;

const char* OutcomeOf(const SendResult& result) {
  if (result.outcome == Outcome::kDelivered) return outcome::kDelivered;
  if (result.outcome == Outcome::kAccepted) return outcome::kAccepted;
  return result.outcome == Outcome::kRetry ? outcome::kRetrying : outcome::kFailed;
}

const char* ChannelStateOf(const SendResult& result) {
  if (result.channel_not_at_fault || !result.receipt.empty()) return "";
  return result.sent() ? channel_state::kWorking : channel_state::kFailing;
}

v1::DeliveryAttempt DescribeAttempt(const storage::PendingDelivery& delivery,
                                    const SendResult& result, const store::FleetConfig& config,
                                    absl::Time now) {
  v1::DeliveryAttempt attempt;
  attempt.set_recipient(delivery.recipient());
  const v1::Recipient recipient = RecipientOf(delivery, config, delivery.notice().site());
  // A delivery may have been stored without its role.
  attempt.set_role(delivery.role().empty() ? recipient.role() : delivery.role());
  attempt.set_agency(recipient.agency());
  attempt.set_channel(delivery.channel());
  attempt.set_attempt(delivery.attempts());
  attempt.set_outcome(OutcomeOf(result));
  attempt.set_reply(result.reply);
  attempt.set_channel_state(ChannelStateOf(result));
  *attempt.mutable_at() = ToProto(now);
  if (!delivery.notice().notices().empty()) attempt.set_digest(delivery.notice().id());
  return attempt;
}

}  // namespace

absl::Status RecordStage::StoreDigest(const DueDelivery& due) const {
  if (due.replaces.empty()) return absl::OkStatus();
  store::Transaction transaction = lease_.Begin();
  for (const std::string& key : due.replaces) transaction.Erase(store::kDeliveries, key);
  transaction.Put(store::kDeliveries, KeyOf(due.delivery), due.delivery);
  RETURN_IF_ERROR(transaction.Commit());
  ++stats_.digests;
  return absl::OkStatus();
}

absl::StatusOr<Remaining> RecordStage::Record(storage::PendingDelivery delivery,
                                              SendAttempt attempt,
                                              const store::FleetConfig& config) const {
  const absl::Time now = clock_.Now();
  const bool polled = StateOf(delivery) == DeliveryState::kAccepted;
  const DeliveryState state = ApplyResult(delivery, attempt.result, now);
  // A poll that learned nothing is not logged.
  if (polled && state == DeliveryState::kAccepted) return Remaining{.retry = delivery};

  Remaining remaining;
  if (!polled && attempt.result.sent()) {
    if (auto follow_up = FollowUpDigest(delivery, attempt.sites_named, config, now)) {
      remaining.to_add.push_back(*std::move(follow_up));
      delivery.set_order(++last_order_);  // The follow-up has taken its place.
    }
  }
  store::Transaction transaction = lease_.Begin();
  if (state == DeliveryState::kFinished) {
    transaction.Erase(store::kDeliveries, KeyOf(delivery));
  } else if (state == DeliveryState::kRetrying && !polled) {
    transaction.Put(store::kDeliveries, KeyOf(delivery), delivery);
    remaining.retry = delivery;
  } else {
    remaining.to_add.push_back(delivery);
  }
  for (const storage::PendingDelivery& each : remaining.to_add)
    transaction.Put(store::kDeliveries, KeyOf(each), each);
  for (const storage::Event& event : ReportAttempt(delivery, attempt, config, now, stats_))
    transaction.Append(store::kEvents, event);
  RETURN_IF_ERROR(transaction.Commit());
  return remaining;
}

absl::StatusOr<Remaining> RecordStage::SetAside(const storage::PendingDelivery& delivery,
                                                const absl::Status& why) const {
  const std::string key = KeyOf(delivery);
  store::Transaction transaction = lease_.Begin();
  store::MoveAside(
      transaction, store::kDeliveries,
      {{key,
        {store::PlaceOf(store::kDeliveries, key), delivery.SerializeAsString(), Message(why)}}},
      clock_.Now());
  RETURN_IF_ERROR(transaction.Commit());
  return Remaining();
}

std::vector<storage::Event> ReportAttempt(const storage::PendingDelivery& delivery,
                                          const SendAttempt& attempt,
                                          const store::FleetConfig& config, absl::Time now,
                                          Stats& stats) {
  const storage::Notice& message = delivery.notice();
  const v1::DeliveryAttempt common = DescribeAttempt(delivery, attempt.result, config, now);
  (attempt.result.sent() ? log::Info : log::Warning)("attempted a delivery",
                                                     {{"outcome", common.outcome()},
                                                      {"site", message.site().id()},
                                                      {"kind", message.kind()},
                                                      {"notice", message.id()},
                                                      {"recipient", common.recipient()},
                                                      {"channel", common.channel()},
                                                      {"reply", common.reply()}});
  std::vector<storage::Event> events;
  size_t sites = 0;
  for (const messaging::NoticeGroup& group : messaging::GroupByTopic(message)) {
    const bool only_counted = !common.digest().empty() && ++sites > attempt.sites_named;
    for (const storage::Notice* notice : group) {
      storage::Event& event = events.emplace_back(store::NewEvent(notice->site().id(), now));
      v1::DeliveryAttempt& logged = *event.mutable_delivery_attempted() = common;
      logged.set_notice(notice->id());
      logged.set_kind(notice->kind());
      for (const v1::Incident& incident : notice->incidents()) logged.add_incidents(incident.id());
      logged.set_only_counted(only_counted);
      logged.set_escalation_step(notice->escalation().step());
      stats.CountAttempt(logged, now - FromProto(notice->caused_at()));
    }
  }
  return events;
}

}  // namespace bdawatch::notifier
