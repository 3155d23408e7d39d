#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "bdawatch/v1/records.pb.h"

namespace bdawatch::notifier {

// The id under which a delivery is stored.
std::string KeyOf(const v1::PendingDelivery& delivery);

// When to try again: after a quarter of the time waited so far, between a second and five minutes,
// or later if the far server asked. Null once the delivery has waited for a week, or for an hour
// since it was accepted.
std::optional<absl::Time> NextAttempt(const v1::PendingDelivery& delivery,
                                      absl::Duration retry_after, absl::Time now);

struct OutboxLimits {
  // These two are for each recipient's channel, so that a dead one costs the others nothing.
  size_t waiting = 20'000;
  size_t in_flight = 4;
  // For each kind of channel: all email shares one server, and may all be slow together.
  size_t in_flight_per_channel = 64;
};

// Decides which delivery goes next. One site's notices reach one recipient's channel strictly in
// order, so RESTORED never overtakes OUTAGE; apart from that nothing waits for anything else, and
// notices about coverage go first. It does no I/O. Not thread-safe.
class Outbox {
 public:
  explicit Outbox(OutboxLimits limits = {}) : limits_(limits) {}

  // False if its recipient's channel has no room. Notices about coverage have twice the room.
  bool HasRoomFor(const v1::PendingDelivery& delivery) const;

  bool Contains(const v1::PendingDelivery& delivery) const {
    return keys_.contains(KeyOf(delivery));
  }

  // Add in rising `order`. A notice about coverage cuts short the wait of whatever is ahead of it.
  void Add(v1::PendingDelivery delivery);

  // The deliveries to try now. Each is in flight until it is given to Finish or Retry.
  std::vector<v1::PendingDelivery> TakeDue(absl::Time now);

  void Finish(const v1::PendingDelivery& delivery);

  // `delivery` has its new `attempts` and `next_attempt_at`.
  void Retry(const v1::PendingDelivery& delivery);

  // Makes everything due, as after a recipient's address may have been mended.
  void RetryAllNow();

  size_t size() const { return keys_.size(); }
  size_t in_flight() const;

 private:
  // Recipient and channel.
  using Address = std::pair<std::string, std::string>;
  // Sites whose first delivery is not in flight, by when it is due.
  using Due = std::set<std::pair<absl::Time, std::string>>;
  struct Mailbox {
    std::map<std::string, std::deque<v1::PendingDelivery>> by_site;
    Due urgent;
    Due routine;
    size_t waiting = 0;
    size_t in_flight = 0;
  };

  static void Schedule(Mailbox& mailbox, const std::string& site);
  static void Hurry(Mailbox& mailbox, const std::string& site);
  Mailbox& Land(const v1::PendingDelivery& delivery);

  OutboxLimits limits_;
  std::map<Address, Mailbox> mailboxes_;
  std::map<std::string, size_t> in_flight_by_channel_;
  std::set<std::string> keys_;
};

}  // namespace bdawatch::notifier
