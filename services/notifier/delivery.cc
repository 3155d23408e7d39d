#include "services/notifier/delivery.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/times.h"
#include "lib/vocabulary.h"

namespace bdawatch::notifier {
namespace {

absl::Duration PatienceFor(const v1::PendingDelivery& delivery) {
  if (delivery.notice().kind() == notice_kind::kTest) return absl::Minutes(15);
  return absl::Hours(delivery.receipt().empty() ? 7 * 24 : 1);
}

}  // namespace

std::string KeyOf(const v1::PendingDelivery& delivery) {
  return fmt::format("{}/{}/{}", delivery.notice().id(), delivery.recipient(), delivery.channel());
}

std::vector<const v1::Notice*> NoticesIn(const v1::Notice& message) {
  if (message.notices().empty()) return {&message};
  return {message.notices().pointer_begin(), message.notices().pointer_end()};
}

bool Reschedule(v1::PendingDelivery& delivery, absl::Duration retry_after, absl::Time now) {
  const absl::Duration waited = now - FromProto(delivery.queued_at());
  if (waited > PatienceFor(delivery)) return false;
  absl::Time next = now + std::clamp(waited / 4, absl::Seconds(1), absl::Minutes(5));
  if (retry_after > absl::ZeroDuration()) {
    const absl::Time resume = now + std::min(retry_after, absl::Hours(1));
    *delivery.mutable_paused_until() = ToProto(resume);
    next = std::max(next, resume);
  }
  *delivery.mutable_next_attempt_at() = ToProto(next);
  return true;
}

}  // namespace bdawatch::notifier
