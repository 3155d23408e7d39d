#include "lib/domain/messaging/routing.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "lib/base/times.h"
#include "lib/domain/messaging/week.h"
#include "lib/platform/channels/channel_table.h"
#include "tests/support/basics.h"

namespace bdawatch::messaging {
namespace {

constexpr char kOutage[] = R"(kind: "OUTAGE" for_dispatch: true alarms { severity: "critical" })";
constexpr char kMinorAlarm[] = R"(kind: "ALARM" alarms { severity: "minor" })";
constexpr char kOfficeHours[] = R"( duty_hours { time_zone: "America/Los_Angeles"
                                    shifts { days: "mon-fri" from: "08:00" to: "17:00" } })";
constexpr char kMondayNoon[] = "2027-03-01T12:00:00-08:00";
constexpr char kMondayNight[] = "2027-03-01T23:00:00-08:00";

struct Roster {
  v1::Recipient& Add(const std::string& id, const std::string& role, const std::string& more = "") {
    v1::Recipient& recipient = all[id] = FromText<v1::Recipient>("webhook {} " + more);
    recipient.set_id(id);
    recipient.set_role(role);
    return recipient;
  }

  std::vector<std::string> Notified(const std::string& text, const std::string& at = kMondayNoon) {
    auto notice = FromText<storage::Notice>(text);
    *notice.mutable_site() =
        FromText<v1::Site>(R"(id: "harbor" jurisdiction: "la-county" state: "live")");
    const std::vector<Addressee> addressees =
        Route(directory, channels::Media(), notice, Rfc3339(at), audience);
    audience = AudienceAfter(notice, addressees, audience);
    return TextsOf(addressees, [](const Addressee& each) { return each.recipient.id(); });
  }

  Directory directory;
  RecordMap<v1::Recipient>& all = directory.recipients;
  storage::Audience audience;
};

class RoutingTest : public testing::Test, public Roster {};

TEST_F(RoutingTest, GoesByRoleAndIsNarrowedBySiteJurisdictionAndSeverity) {
  Add("shop", "radio_shop");
  Add("pager", "radio_shop", R"(min_severity: "major")");
  Add("fire", "fire_dispatch", R"(jurisdictions: "la-county" sites: "harbor")");
  Add("denver", "fire_dispatch", R"(jurisdictions: "denver")");
  Add("garage", "owner", R"(sites: "garage")");
  Add("owner", "owner", R"(min_severity: "minor")");
  EXPECT_THAT(Notified(kOutage), ElementsAre("fire", "owner", "pager", "shop"));
  EXPECT_THAT(Notified(kMinorAlarm), ElementsAre("owner", "shop"));
}

TEST_F(RoutingTest, ADonorSitesAlarmGoesToEveryAgencyOnlyIfItIsTheHosts) {
  Add("east", "radio_shop", R"(agency: "east")");
  Add("host", "radio_shop");
  Add("west", "radio_shop", R"(agency: "west")");
  const auto notified = [&](const std::string& agency) {
    auto notice = FromText<storage::Notice>(
        R"(kind: "ALARM" alarms { severity: "major" signal: "donor_signal_degraded" })");
    notice.set_agency(agency);
    notice.mutable_alarms(0)->set_agency(agency);
    return TextsOf(Route(directory, channels::Media(), notice, Rfc3339(kMondayNoon), audience),
                   [](const Addressee& each) { return each.recipient.id(); });
  };
  EXPECT_THAT(notified(""), ElementsAre("east", "host", "west"));
  EXPECT_THAT(notified("east"), ElementsAre("east", "host"));
}

TEST_F(RoutingTest, OffDutyTheFallbackIsNotifiedOrElseTheWholeRole) {
  Add("desk", "radio_shop", kOfficeHours);
  EXPECT_THAT(Notified(kMinorAlarm, kMondayNight), ElementsAre("desk"));
  Add("on-call", "radio_shop", "fallback: true");
  EXPECT_THAT(Notified(kMinorAlarm), ElementsAre("desk"));
  EXPECT_THAT(Notified(kMinorAlarm, kMondayNight), ElementsAre("on-call"));
}

TEST_F(RoutingTest, WhoeverWasNotifiedOfAnOutageIsNotifiedOfItsEnd) {
  Add("desk", "radio_shop", kOfficeHours);
  Add("on-call", "radio_shop", "fallback: true");
  Add("chief", "battalion_chief", "escalation_only: true");
  EXPECT_THAT(Notified(kOutage), ElementsAre("desk"));
  EXPECT_THAT(Notified(std::string(kOutage) + R"(escalation { step: 1 } to: "chief")"),
              ElementsAre("chief"));
  EXPECT_THAT(Notified(R"(kind: "RESTORED" for_dispatch: true)", kMondayNight),
              ElementsAre("chief", "desk", "on-call"));
  EXPECT_THAT(audience.recipients(), IsEmpty());
}

TEST_F(RoutingTest, AStepThatNamesARoleReachesThoseKeptForEscalations) {
  Add("shop", "radio_shop");
  Add("supervisor", "radio_shop", "escalation_only: true");
  EXPECT_THAT(Notified(std::string(kOutage) + R"(escalation { step: 1 } to: "radio_shop")"),
              ElementsAre("shop", "supervisor"));
}

TEST_F(RoutingTest, AStepThatNamesNobodyGoesToTheShop) {
  Add("shop", "radio_shop");
  Add("fire", "fire_dispatch");
  EXPECT_THAT(Notified(std::string(kOutage) + R"(escalation { step: 1 } to: "gone")"),
              ElementsAre("shop"));
}

TEST_F(RoutingTest, AServerAlarmGoesToDispatchOnlyWhenTheShopCannotBeReached) {
  Add("shop", "radio_shop", "email {} syslog {}");
  Add("fire", "fire_dispatch");
  auto notice = FromText<storage::Notice>(R"(kind: "ALARM" failing_channels: "shop/email"
      alarms { signal: "channel_failing" severity: "major" })");
  std::vector<Addressee> addressees =
      Route(directory, channels::Media(), notice, absl::UnixEpoch());
  ASSERT_EQ(addressees.size(), 1U);
  EXPECT_EQ(addressees[0].recipient.id(), "shop");
  EXPECT_THAT(addressees[0].channels, ElementsAre("webhook", "syslog"));
  notice.add_failing_channels("shop/webhook");
  addressees = Route(directory, channels::Media(), notice, absl::UnixEpoch());
  ASSERT_EQ(addressees.size(), 2U);
  EXPECT_EQ(addressees[0].recipient.id(), "fire");
}

TEST_F(RoutingTest, AServerAlarmUsesFailingChannelsIfThereAreNoOthers) {
  Add("shop", "radio_shop");
  const auto notice = FromText<storage::Notice>(R"(kind: "ALARM" failing_channels: "shop/webhook"
      alarms { signal: "collector_down" severity: "major" })");
  EXPECT_THAT(Route(directory, channels::Media(), notice, absl::UnixEpoch()).at(0).channels,
              ElementsAre("webhook"));
}

RC_GTEST_PROP(Routing, NoDutyHoursLeaveARoleWithoutARecipient, ()) {
  Roster roster;
  const auto hour = [] { return fmt::format("{:02}:00", *rc::gen::inRange(0, 24)); };
  for (int i = *rc::gen::inRange(1, 5); i > 0; --i) {
    v1::Recipient& recipient =
        roster.Add(std::to_string(i), "fire_dispatch", *rc::gen::element(kOfficeHours, +""));
    recipient.set_fallback(*rc::gen::arbitrary<bool>());
    if (!recipient.has_duty_hours()) continue;
    recipient.mutable_duty_hours()->mutable_shifts(0)->set_from(hour());
    recipient.mutable_duty_hours()->mutable_shifts(0)->set_to(hour());
  }
  const absl::Time at = Rfc3339(kMondayNoon) + absl::Hours(*rc::gen::inRange(0, 9000));
  RC_ASSERT(!roster.Notified(kOutage, FormatRfc3339(at)).empty());
}

TEST(DutyHours, ShiftsThatMeetLeaveNoGapOrOverlapWhenTheClocksChange) {
  const auto shift = [](const std::string& from, const std::string& to) {
    return FromText<v1::DutyHours>(fmt::format(
        R"(time_zone: "America/Los_Angeles" shifts {{ from: "{}" to: "{}" }})", from, to));
  };
  for (const char* midnight : {"2027-03-14T00:00:00-08:00", "2027-11-07T00:00:00-07:00"}) {
    for (const char* handover : {"01:30", "02:30"}) {
      for (int minute = 0; minute < 24 * 60; minute += 10) {
        const absl::Time at = Rfc3339(midnight) + absl::Minutes(minute);
        ASSERT_NE(IsOnDuty(shift(handover, "14:00"), at), IsOnDuty(shift("14:00", handover), at));
      }
    }
  }
}

TEST(DutyHours, ANightShiftBelongsToTheDayOnWhichItBegins) {
  const auto hours = FromText<v1::DutyHours>(
      R"(time_zone: "UTC" shifts { days: "Friday" from: "10pm" to: "0600" })");
  EXPECT_FALSE(IsOnDuty(hours, Rfc3339("2027-03-05T05:00:00Z")));
  EXPECT_TRUE(IsOnDuty(hours, Rfc3339("2027-03-06T05:59:00Z")));
  EXPECT_FALSE(IsOnDuty(hours, Rfc3339("2027-03-06T06:00:00Z")));
}

TEST(TimeOfDay, ReadsWhatPeopleTypeAndRefusesWhatIsAmbiguous) {
  for (const char* text : {"17:30", "1730", "5:30 pm", "5:30PM"})
    EXPECT_EQ(ParseTimeOfDay(text).value(), absl::Minutes(1050)) << text;
  EXPECT_EQ(ParseTimeOfDay("12am").value(), absl::ZeroDuration());
  for (const char* text : {"8", "", "25:00", "8:5", "13pm", "noon", "08:60", "-800"})
    EXPECT_THAT(ErrorOf(ParseTimeOfDay(text)), HasSubstr("is not a time of day")) << text;
}

RC_GTEST_PROP(TimeOfDay, IsWithinTheDayIfItIsReadAtAll, ()) {
  const auto text = *rc::gen::container<std::string>(rc::gen::elementOf(std::string("0129:apm ")));
  const absl::Duration read = ParseTimeOfDay(text.substr(0, 7)).value_or(absl::ZeroDuration());
  RC_ASSERT(read >= absl::ZeroDuration() && read <= absl::Hours(24));
}

}  // namespace
}  // namespace bdawatch::messaging
