#include "services/notifier/queue/route.h"

#include <algorithm>

#include "lib/base/catching.h"
#include "lib/base/log.h"
#include "lib/base/times.h"
#include "lib/domain/messaging/meaning.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/channel_table.h"
#include "lib/platform/store/set_aside.h"

namespace bdawatch::notifier {

absl::Status RouteStage::Load(store::Transaction& transaction) {
  store::Unreadable unreadable;
  ASSIGN_OR_RETURN(audiences_, environment_.store.GetAll(store::kAudiences, &unreadable));
  store::MoveAside(transaction, store::kAudiences, unreadable, environment_.clock.Now());
  return absl::OkStatus();
}

std::vector<storage::PendingDelivery> RouteStage::Route(
    const std::vector<store::StreamEntry>& entries, const store::FleetConfig& config,
    store::Transaction& transaction) {
  std::vector<storage::PendingDelivery> deliveries;
  for (const store::StreamEntry& entry : entries) {
    storage::Notice notice;
    const absl::Status routed = Catching([&] {
      if (!notice.ParseFromString(entry.bytes) || notice.id().empty())
        return DataLoss("it is unreadable");
      if (notice.kind() == notice_kind::kPulse) {
        heartbeat_.OnPulse(notice, config, environment_.clock.Now());
      } else {
        std::ranges::move(RouteNotice(notice, config, transaction), std::back_inserter(deliveries));
      }
      return absl::OkStatus();
    });
    if (routed.ok()) continue;
    store::SetAside(transaction, {store::kNoticePlace, entry.bytes, Message(routed)},
                    notice.site().id(), environment_.clock.Now());
    ++stats_.parked;
  }
  return deliveries;
}

std::vector<storage::PendingDelivery> RouteStage::RouteNotice(const storage::Notice& notice,
                                                              const store::FleetConfig& config,
                                                              store::Transaction& transaction) {
  const absl::Time now = environment_.clock.Now();
  const std::string& site = notice.site().id();
  const storage::Audience before =
      audiences_.contains(site) ? audiences_.at(site) : storage::Audience();
  const auto addressees = messaging::Route(config, channels::Media(), notice, now, before);
  const storage::Audience after = messaging::AudienceAfter(notice, addressees, before);
  if (after.recipients_size() > before.recipients_size()) {
    transaction.Put(store::kAudiences, site, audiences_[site] = after);
  } else if (after.recipients().empty() && audiences_.erase(site) > 0) {
    transaction.Erase(store::kAudiences, site);
  }

  std::vector<storage::PendingDelivery> deliveries = DeliveriesFor(notice, addressees, now);
  if (deliveries.empty() && !messaging::IsResent(notice)) {
    ++stats_.unrouted;
    log::Warning("no recipient receives this notice",
                 {{"site", site}, {"kind", notice.kind()}, {"notice", notice.id()}});
  }
  return deliveries;
}

std::vector<storage::PendingDelivery> DeliveriesFor(
    const storage::Notice& notice, const std::vector<messaging::Addressee>& addressees,
    absl::Time now) {
  std::vector<storage::PendingDelivery> deliveries;
  for (const messaging::Addressee& addressee : addressees) {
    const storage::Notice filtered = messaging::FilterFor(addressee.recipient, notice);
    for (const std::string& channel : addressee.channels) {
      if (!channels::FindChannel(channel)->carries(filtered)) continue;
      storage::PendingDelivery& delivery = deliveries.emplace_back();
      *delivery.mutable_notice() = filtered;
      delivery.set_recipient(addressee.recipient.id());
      delivery.set_role(addressee.recipient.role());
      delivery.set_channel(channel);
      *delivery.mutable_queued_at() = ToProto(now);
    }
  }
  return deliveries;
}

}  // namespace bdawatch::notifier
