#include "services/notifier/queue/delivery.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "lib/base/times.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::notifier {
namespace {

constexpr int kMaxDials = 6;
// Multiplied by the number of attempts so far.
constexpr absl::Duration kRedialAfter = absl::Seconds(5);
constexpr absl::Duration kMaxBackoff = absl::Minutes(5);
// Time alone shows little, since the server may have been off.
constexpr int kMinAttempts = 100;

bool IsTest(const storage::PendingDelivery& delivery) {
  return delivery.notice().kind() == notice_kind::kTest;
}

bool ShouldGiveUp(const storage::PendingDelivery& delivery, const channels::SendResult& result,
                  absl::Time now) {
  const absl::Duration waited = now - FromProto(delivery.queued_at());
  if (IsTest(delivery)) return waited > absl::Minutes(15);
  if (result.account_fault) return false;
  if (StateOf(delivery) == DeliveryState::kAccepted) return waited > absl::Hours(1);
  return std::min(waited, now - FromProto(delivery.account_fault_at())) > absl::Hours(7 * 24) &&
         delivery.attempts() >= kMinAttempts;
}

// How long until a message that the provider accepted, and did not deliver, is sent again. Null if
// it is not. It goes by attempts because each acceptance resets `queued_at`, and each may be
// billed.
std::optional<absl::Duration> ResendAfter(const storage::PendingDelivery& delivery,
                                          const channels::SendResult& result) {
  if (result.outcome != channels::Outcome::kFailed) return std::nullopt;
  if (result.account_fault && !IsTest(delivery))
    return std::min(absl::Seconds(1 << std::clamp(delivery.attempts(), 0, 10)), kMaxBackoff);
  if (result.redial && delivery.attempts() < kMaxDials) return delivery.attempts() * kRedialAfter;
  return std::nullopt;
}

// Returns false to give up.
bool ScheduleRetry(storage::PendingDelivery& delivery, const channels::SendResult& result,
                   absl::Time now) {
  const absl::Duration waited = now - FromProto(delivery.queued_at());
  if (ShouldGiveUp(delivery, result, now)) return false;
  absl::Time next = now + std::clamp(waited / 4, absl::Seconds(1), kMaxBackoff);
  if (result.retry_after > absl::ZeroDuration()) {
    const absl::Time resume = now + std::min(result.retry_after, absl::Hours(1));
    *delivery.mutable_paused_until() = ToProto(resume);
    next = std::max(next, resume);
  }
  *delivery.mutable_next_attempt_at() = ToProto(next);
  return true;
}

}  // namespace

DeliveryState StateOf(const storage::PendingDelivery& delivery) {
  if (!delivery.receipt().empty()) return DeliveryState::kAccepted;
  return delivery.attempts() == 0 ? DeliveryState::kNew : DeliveryState::kRetrying;
}

DeliveryState ApplyResult(storage::PendingDelivery& delivery, channels::SendResult& result,
                          absl::Time now) {
  const bool polled = StateOf(delivery) == DeliveryState::kAccepted;
  if (!polled) delivery.set_attempts(delivery.attempts() + 1);
  if (result.account_fault) *delivery.mutable_account_fault_at() = ToProto(now);
  if (!result.receipt.empty()) {
    delivery.set_receipt(result.receipt);
    *delivery.mutable_queued_at() = ToProto(now);
    *delivery.mutable_next_attempt_at() = ToProto(now + absl::Seconds(1));
    delivery.clear_paused_until();
    return DeliveryState::kAccepted;
  }
  if (const std::optional<absl::Duration> wait = ResendAfter(delivery, result)) {
    result.outcome = channels::Outcome::kRetry;
    delivery.clear_receipt();
    *delivery.mutable_next_attempt_at() = ToProto(now + *wait);
    return DeliveryState::kRetrying;
  }
  if (result.outcome != channels::Outcome::kRetry) return DeliveryState::kFinished;
  if (ScheduleRetry(delivery, result, now)) return StateOf(delivery);
  result = {.outcome = channels::Outcome::kFailed,
            .reply = result.reply + "; gave up",
            .channel_not_at_fault = polled};  // Some carriers never confirm a text.
  return DeliveryState::kFinished;
}

std::string KeyOf(const storage::PendingDelivery& delivery) {
  return fmt::format("{}/{}/{}", delivery.notice().id(), delivery.recipient(), delivery.channel());
}

v1::Recipient RecipientOf(const storage::PendingDelivery& delivery,
                          const store::FleetConfig& config, const v1::Site& site) {
  const std::string& id = delivery.recipient();
  if (!messaging::IsContact(id))
    return config.recipients.contains(id) ? config.recipients.at(id) : v1::Recipient();
  for (v1::Recipient& contact : messaging::ContactsFor(config, delivery.notice(), site)) {
    if (contact.id() == id) return std::move(contact);
  }
  return {};
}

std::vector<const storage::Notice*> NoticesIn(const storage::Notice& message) {
  if (message.notices().empty()) return {&message};
  return {message.notices().pointer_begin(), message.notices().pointer_end()};
}

}  // namespace bdawatch::notifier
