#include "services/notifier/outbox.h"

#include "lib/times.h"
#include "services/notifier/routing.h"
#include "tests/support/basics.h"

namespace bdawatch::notifier {
namespace {

constexpr absl::Time kNow = absl::FromUnixSeconds(1'800'000'000);

v1::PendingDelivery Delivery(const std::string& id, const std::string& site,
                             const std::string& recipient, bool for_dispatch = false) {
  v1::PendingDelivery delivery;
  delivery.mutable_notice()->set_id(id);
  delivery.mutable_notice()->set_for_dispatch(for_dispatch);
  delivery.mutable_notice()->mutable_site()->set_id(site);
  delivery.set_recipient(recipient);
  delivery.set_channel("webhook");
  *delivery.mutable_queued_at() = ToProto(kNow);
  return delivery;
}

std::vector<std::string> Due(Outbox& outbox, absl::Time now = kNow) {
  std::vector<std::string> due;
  for (const auto& delivery : outbox.TakeDue(now))
    due.push_back(delivery.notice().id() + ">" + delivery.recipient());
  return due;
}

TEST(Outbox, ASitesNoticesWaitForEachOtherAndNothingElseDoes) {
  Outbox outbox;
  v1::PendingDelivery outage = Delivery("outage", "harbor", "fire");
  outbox.Add(outage);
  outbox.Add(Delivery("restored", "harbor", "fire"));
  EXPECT_THAT(Due(outbox), ElementsAre("outage>fire"));

  *outage.mutable_next_attempt_at() = ToProto(kNow + absl::Minutes(1));
  outbox.Retry(outage);
  outbox.Add(Delivery("other", "garage", "fire"));
  outbox.Add(Delivery("outage", "harbor", "law"));
  EXPECT_THAT(Due(outbox), ElementsAre("other>fire", "outage>law"));

  EXPECT_THAT(Due(outbox, kNow + absl::Minutes(1)), ElementsAre("outage>fire"));
  outbox.Finish(outage);
  EXPECT_THAT(Due(outbox), ElementsAre("restored>fire"));
}

TEST(Outbox, AnOutageGoesAheadOfRoutineAlarmsAndHasRoomWhenTheyHaveNone) {
  Outbox outbox({.waiting = 2, .in_flight = 1});
  outbox.Add(Delivery("power-a", "a", "shop"));
  outbox.Add(Delivery("power-b", "b", "shop"));
  EXPECT_FALSE(outbox.HasRoomFor(Delivery("power-c", "c", "shop")));
  EXPECT_TRUE(outbox.HasRoomFor(Delivery("power-c", "c", "contractor")));
  EXPECT_TRUE(outbox.HasRoomFor(Delivery("outage", "z", "shop", true)));
  outbox.Add(Delivery("outage", "z", "shop", true));
  EXPECT_THAT(Due(outbox), ElementsAre("outage>shop"));
}

TEST(Outbox, AnOutageDoesNotWaitOutAnOlderNoticesBackoff) {
  Outbox outbox;
  v1::PendingDelivery old = Delivery("power", "harbor", "shop");
  *old.mutable_next_attempt_at() = ToProto(kNow + absl::Minutes(5));
  outbox.Add(old);
  EXPECT_THAT(Due(outbox), IsEmpty());
  outbox.Add(Delivery("outage", "harbor", "shop", true));
  EXPECT_THAT(Due(outbox), ElementsAre("power>shop"));
}

TEST(NextAttempt, BacksOffWithTheWaitHonorsRetryAfterAndEndsAfterAWeek) {
  const auto delay = [](absl::Duration waited, absl::Duration asked = {}) {
    const auto next = NextAttempt(Delivery("n", "s", "r"), asked, kNow + waited);
    return next ? *next - kNow - waited : absl::InfiniteDuration();
  };
  EXPECT_EQ(delay(absl::ZeroDuration()), absl::Seconds(1));
  EXPECT_EQ(delay(absl::Minutes(1)), absl::Seconds(15));
  EXPECT_EQ(delay(absl::Hours(24)), absl::Minutes(5));
  EXPECT_EQ(delay(absl::ZeroDuration(), absl::Seconds(30)), absl::Seconds(30));
  EXPECT_EQ(delay(absl::ZeroDuration(), absl::Hours(999)), absl::Hours(1));
  EXPECT_EQ(delay(absl::Hours(8 * 24)), absl::InfiniteDuration());
}

TEST(Routing, GoesByRoleAndIsNarrowedBySiteAndJurisdiction) {
  const auto hears = [](const std::string& recipient, bool for_dispatch) {
    auto notice = FromText<v1::Notice>(R"(site { id: "harbor" jurisdiction: "la-county" })");
    notice.set_for_dispatch(for_dispatch);
    return ShouldHear(FromText<v1::Recipient>(recipient), notice);
  };
  EXPECT_TRUE(hears(R"(role: "radio_shop")", false));
  EXPECT_FALSE(hears(R"(role: "fire_dispatch")", false));
  EXPECT_TRUE(hears(R"(role: "fire_dispatch" jurisdictions: "la-county" sites: "harbor")", true));
  EXPECT_FALSE(hears(R"(role: "fire_dispatch" jurisdictions: "denver")", true));
  EXPECT_FALSE(hears(R"(role: "owner" sites: "garage")", true));
}

}  // namespace
}  // namespace bdawatch::notifier
