#include "services/notifier/outbox.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/times.h"

namespace bdawatch::notifier {
namespace {

// One that only awaits word of its delivery has a queue to itself, so that it holds up no other.
const std::string& SiteOf(const v1::PendingDelivery& delivery) {
  return delivery.receipt().empty() ? delivery.notice().site().id() : delivery.receipt();
}

}  // namespace

std::string KeyOf(const v1::PendingDelivery& delivery) {
  return fmt::format("{}/{}/{}", delivery.notice().id(), delivery.recipient(), delivery.channel());
}

std::optional<absl::Time> NextAttempt(const v1::PendingDelivery& delivery,
                                      absl::Duration retry_after, absl::Time now) {
  const absl::Duration waited = now - FromProto(delivery.queued_at());
  if (waited > absl::Hours(delivery.receipt().empty() ? 7 * 24 : 1)) return std::nullopt;
  return now + std::max(std::clamp(waited / 4, absl::Seconds(1), absl::Minutes(5)),
                        std::min(retry_after, absl::Hours(1)));
}

bool Outbox::HasRoomFor(const v1::PendingDelivery& delivery) const {
  const auto mailbox = mailboxes_.find({delivery.recipient(), delivery.channel()});
  return mailbox == mailboxes_.end() ||
         mailbox->second.waiting < limits_.waiting * (delivery.notice().for_dispatch() ? 2 : 1);
}

void Outbox::Add(v1::PendingDelivery delivery) {
  keys_.insert(KeyOf(delivery));
  Mailbox& mailbox = mailboxes_[{delivery.recipient(), delivery.channel()}];
  const std::string site = SiteOf(delivery);
  std::deque<v1::PendingDelivery>& queue = mailbox.by_site[site];
  queue.push_back(std::move(delivery));
  ++mailbox.waiting;
  if (queue.size() == 1) {
    Schedule(mailbox, site);
  } else if (queue.back().notice().for_dispatch()) {
    Hurry(mailbox, site);
  }
}

std::vector<v1::PendingDelivery> Outbox::TakeDue(absl::Time now) {
  std::vector<v1::PendingDelivery> taken;
  for (const auto kind : {&Mailbox::urgent, &Mailbox::routine}) {
    for (auto& [address, mailbox] : mailboxes_) {
      Due& due = mailbox.*kind;
      size_t& channel_in_flight = in_flight_by_channel_[address.second];
      while (!due.empty() && due.begin()->first <= now && mailbox.in_flight < limits_.in_flight &&
             channel_in_flight < limits_.in_flight_per_channel) {
        taken.push_back(mailbox.by_site.at(due.begin()->second).front());
        due.erase(due.begin());
        ++mailbox.in_flight;
        ++channel_in_flight;
      }
    }
  }
  return taken;
}

void Outbox::Finish(const v1::PendingDelivery& delivery) {
  Mailbox& mailbox = Land(delivery);
  std::deque<v1::PendingDelivery>& queue = mailbox.by_site.at(SiteOf(delivery));
  queue.pop_front();
  keys_.erase(KeyOf(delivery));
  if (--mailbox.waiting == 0) {
    mailboxes_.erase({delivery.recipient(), delivery.channel()});
  } else if (queue.empty()) {
    mailbox.by_site.erase(SiteOf(delivery));
  } else {
    Schedule(mailbox, SiteOf(delivery));
  }
}

void Outbox::Retry(const v1::PendingDelivery& delivery) {
  Mailbox& mailbox = Land(delivery);
  mailbox.by_site.at(SiteOf(delivery)).front() = delivery;
  Schedule(mailbox, SiteOf(delivery));
}

void Outbox::RetryAllNow() {
  for (auto& [address, mailbox] : mailboxes_) {
    for (Due* due : {&mailbox.urgent, &mailbox.routine}) {
      for (const auto& [at, site] : std::exchange(*due, {}))
        due->emplace(absl::InfinitePast(), site);
    }
  }
}

size_t Outbox::in_flight() const {
  size_t total = 0;
  for (const auto& [channel, count] : in_flight_by_channel_) total += count;
  return total;
}

void Outbox::Schedule(Mailbox& mailbox, const std::string& site) {
  const v1::PendingDelivery& first = mailbox.by_site.at(site).front();
  (first.notice().for_dispatch() && first.receipt().empty() ? mailbox.urgent : mailbox.routine)
      .emplace(FromProto(first.next_attempt_at()), site);
}

void Outbox::Hurry(Mailbox& mailbox, const std::string& site) {
  const Due::value_type waiting(FromProto(mailbox.by_site.at(site).front().next_attempt_at()),
                                site);
  if (mailbox.urgent.erase(waiting) + mailbox.routine.erase(waiting) > 0) {
    mailbox.urgent.emplace(absl::InfinitePast(), site);
  }
}

Outbox::Mailbox& Outbox::Land(const v1::PendingDelivery& delivery) {
  Mailbox& mailbox = mailboxes_.at({delivery.recipient(), delivery.channel()});
  --mailbox.in_flight;
  --in_flight_by_channel_[delivery.channel()];
  return mailbox;
}

}  // namespace bdawatch::notifier
