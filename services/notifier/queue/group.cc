#include "services/notifier/queue/group.h"

#include <algorithm>

#include "lib/base/times.h"
#include "lib/domain/messaging/digest.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/channel_table.h"
#include "services/notifier/queue/delivery.h"

namespace bdawatch::notifier {
namespace {

constexpr StormPolicy kUrgentStorms = {.max_sites = 5,
                                       .window = absl::Minutes(1),
                                       .first_interval = absl::Seconds(20),
                                       .max_interval = absl::Seconds(20),
                                       .ends_after = absl::Minutes(1)};
constexpr StormPolicy kRoutineStorms = {.max_sites = 3,
                                        .window = absl::Minutes(2),
                                        .first_interval = absl::Seconds(30),
                                        .max_interval = absl::Minutes(5),
                                        .ends_after = absl::Minutes(10)};
constexpr size_t kMaxInDigest = 500;

bool NeedsFollowUps(const v1::Recipient& recipient, const std::string& channel) {
  const auto names_every_site = [](const std::string& name) {
    return channels::Media().at(name) == messaging::Medium::kFull;
  };
  // One call after another would tie up a dispatcher's line.
  return IsDispatchRole(recipient.role()) &&
         channels::Media().at(channel) != messaging::Medium::kSpeech &&
         std::ranges::none_of(messaging::ChannelsOf(recipient), names_every_site);
}

}  // namespace

bool StormDetector::Admit(const std::string& site, absl::Duration uptime) {
  if (uptime < storm_ends_at_) return false;
  std::erase_if(admitted_,
                [&](const auto& each) { return uptime - each.second >= policy_.window; });
  if (admitted_.size() < policy_.max_sites || admitted_.contains(site)) {
    admitted_[site] = uptime;
    return true;
  }
  storm_ends_at_ = uptime + policy_.ends_after;
  interval_ = policy_.first_interval;
  next_digest_ = uptime + interval_;
  return false;
}

void StormDetector::OnDigest(size_t sites, absl::Duration uptime) {
  if (sites > 1) storm_ends_at_ = uptime + policy_.ends_after;
  interval_ = std::min(2 * interval_, policy_.max_interval);
  next_digest_ = uptime + interval_;
}

GroupStage::GroupStage(const Clock& clock, bool is_phone_line)
    : clock_(clock),
      is_phone_line_(is_phone_line),
      storms_{StormDetector(kUrgentStorms), StormDetector(kUrgentStorms),
              StormDetector(kRoutineStorms)} {}

GroupStage::Decision GroupStage::Decide(const QueuedDelivery& ready) {
  if (!ready.may_digest) return Decision::kSendAlone;
  if (is_phone_line_) return Decision::kSendInDigest;
  StormDetector& storm = storms_.at(ready.lane);
  const absl::Duration uptime = clock_.Uptime();
  if (storm.Admit(*ready.topics.begin(), uptime)) return Decision::kSendAlone;
  return storm.IsDigestDue(uptime) ? Decision::kSendInDigest : Decision::kWaitForDigest;
}

QueuedDelivery& GroupStage::Merge(Lane lane, const OrderStage::Orders& chosen, OrderStage& queue,
                                  std::vector<std::string>& replaced) {
  OrderStage::Orders members;
  for (const uint64_t order : chosen)
    queue.CollectMergeable(queue.at(order), kMaxInDigest, members);
  // After a full digest, the next one is due at once.
  if (members.size() < kMaxInDigest) storms_.at(lane).OnDigest(chosen.size(), clock_.Uptime());
  if (members.size() == 1) return queue.at(*members.begin());

  storage::PendingDelivery digest = queue.at(*members.begin()).delivery;
  std::vector<storage::Notice> notices;
  for (const uint64_t order : members) {
    notices.push_back(queue.at(order).delivery.notice());
    replaced.push_back(KeyOf(queue.at(order).delivery));
    queue.Remove(order);
  }
  *digest.mutable_notice() = messaging::MakeDigest(notices, clock_.Now());
  *digest.mutable_queued_at() = ToProto(clock_.Now());
  QueuedDelivery& queued = queue.Add(std::move(digest), /*may_digest=*/false);
  // Its members may all be routine ones that were promoted because an urgent notice follows them.
  queue.Promote(queued, lane);
  return queued;
}

bool MayDigest(const storage::PendingDelivery& delivery, const store::FleetConfig& config) {
  const channels::Channel* channel = channels::FindChannel(delivery.channel());
  const auto recipient = config.recipients.find(delivery.recipient());
  return channel != nullptr && recipient != config.recipients.end() &&
         !recipient->second.no_digests() && delivery.notice().kind() != notice_kind::kTest &&
         !delivery.notice().has_memo() && channel->medium != messaging::Medium::kLog &&
         channel->may_digest(delivery.notice());
}

std::optional<storage::PendingDelivery> FollowUpDigest(const storage::PendingDelivery& digest,
                                                       size_t sites_named,
                                                       const store::FleetConfig& config,
                                                       absl::Time now) {
  if (digest.notice().notices().empty() || sites_named == 0 ||
      !NeedsFollowUps(config.recipients.at(digest.recipient()), digest.channel()))
    return std::nullopt;
  std::vector<storage::Notice> unnamed;
  size_t sites = 0;
  for (const messaging::NoticeGroup& group : messaging::GroupByTopic(digest.notice())) {
    if (++sites <= sites_named || std::ranges::none_of(group, &storage::Notice::for_dispatch))
      continue;
    for (const storage::Notice* notice : group) unnamed.push_back(*notice);
  }
  if (unnamed.empty()) return std::nullopt;
  storage::PendingDelivery next;
  *next.mutable_notice() = messaging::MakeDigest(unnamed, now);
  next.set_recipient(digest.recipient());
  next.set_role(digest.role());
  next.set_channel(digest.channel());
  next.set_order(digest.order());
  *next.mutable_queued_at() = ToProto(now);
  return next;
}

}  // namespace bdawatch::notifier
