#include "services/alarms/rules/fleet/required_roles.h"

#include "services/alarms/rules/fleet/fleet.h"
#include "services/alarms/rules/notices/notices.h"
#include "tests/support/timeline.h"

namespace bdawatch {
namespace {

class RequiredRolesTest : public TimelineTest {
 protected:
  RequiredRolesTest() {
    for (const char* role : {"fire_dispatch", "law_dispatch", "radio_shop"}) {
      directory_.recipients[role] = FromText<v1::Recipient>(
          fmt::format(R"(id: "{0}" role: "{0}" email {{ to: "desk@example.org" }})", role));
    }
  }

  // The roles that are in alarm afterward.
  std::vector<std::string> Review() {
    roles_.Review(fleet, directory_, jurisdictions, {&site}, now);
    std::vector<std::string> missing;
    for (const v1::Alarm& alarm : fleet.alarms()) {
      if (alarm.signal() == "recipient_missing") missing.push_back(alarm.qualifier());
    }
    return missing;
  }

  void Attempt(const std::string& result) {
    rules::Effects effects;
    rules::TrackChannelHealth(
        fleet,
        FromText<v1::DeliveryAttempt>(R"(recipient: "law_dispatch" channel: "email" )" + result),
        now, effects);
  }

  Directory directory_;
  rules::RequiredRoles roles_;
};

TEST_F(RequiredRolesTest, OneThatLosesItsLastRecipientIsAnAlarmAtOnce) {
  EXPECT_THAT(Review(), IsEmpty());
  directory_.recipients["fire_dispatch"].add_sites("elsewhere");
  directory_.recipients.erase("law_dispatch");
  EXPECT_THAT(Review(), ElementsAre("fire_dispatch", "law_dispatch"));
  directory_.recipients["fire_dispatch"].clear_sites();
  EXPECT_THAT(Review(), ElementsAre("law_dispatch"));
  site.set_state("retired");
  EXPECT_THAT(Review(), IsEmpty());
}

TEST_F(RequiredRolesTest, OneThatNeverHadAnyIsAnAlarmSoonAfter) {
  directory_.recipients.erase("law_dispatch");
  EXPECT_THAT(Review(), IsEmpty());
  EXPECT_EQ(roles_.next_review(), Time("07:02"));
  At("07:02");
  EXPECT_THAT(Review(), ElementsAre("law_dispatch"));
}

TEST_F(RequiredRolesTest, ARecipientWhoseEveryChannelFailsDoesNotCount) {
  Review();
  Attempt(R"(outcome: "failed" channel_state: "failing")");
  EXPECT_THAT(Review(), ElementsAre("law_dispatch"));
  EXPECT_THAT(rules::RecipientsToResendTo(fleet, FromText<v1::Change>(R"(kind: "smtp")")),
              ElementsAre("law_dispatch"));
  EXPECT_THAT(rules::RecipientsToResendTo(fleet, FromText<v1::Change>(R"(kind: "twilio")")),
              IsEmpty());
  Attempt(R"(outcome: "delivered" channel_state: "working")");
  EXPECT_THAT(Review(), IsEmpty());
}

}  // namespace
}  // namespace bdawatch
