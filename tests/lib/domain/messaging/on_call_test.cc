#include "lib/domain/messaging/on_call.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "absl/strings/str_join.h"
#include "lib/base/times.h"
#include "lib/domain/messaging/routing.h"
#include "lib/platform/channels/channel_table.h"
#include "tests/support/basics.h"

namespace bdawatch::messaging {
namespace {

// Three people take a week each, from Monday, March 1. The clocks change on March 14 and
// November 7.
struct ShopRota {
  ShopRota() {
    for (const char* id : {"ana", "ben", "cy"}) {
      Hire(id);
      rota.add_people(id);
    }
  }

  void Hire(const std::string& id, const std::string& more = "") {
    directory.recipients[id] = FromText<v1::Recipient>(
        fmt::format(R"(id: "{}" role: "radio_shop" webhook {{}} {})", id, more));
  }

  void Set(const std::string& text) { rota.MergeFrom(FromText<v1::Rota>(text)); }

  void AddToCalendar(absl::Time from, absl::Time to, const std::string& id) {
    v1::Turn& turn = *directory.rota_calendars["shop"].add_turns();
    *turn.mutable_from() = ToProto(from);
    *turn.mutable_to() = ToProto(to);
    turn.add_recipients(id);
  }

  static absl::Time Local(const std::string& time) {
    return absl::FromCivil(ParseLocalTime("2027-" + time).value(), ZoneNamed("America/Denver"));
  }

  static std::string TextOf(const std::optional<v1::Turn>& turn) {
    if (!turn) return "closed";
    if (turn->recipients().empty()) return "gap";
    return absl::StrJoin(turn->recipients(), " ") + " by " + turn->source();
  }

  std::string Who(const std::string& time) const {
    return TextOf(RotaSchedule(directory, rota).At(Local(time)));
  }

  std::vector<std::string> Paged(const std::string& time) {
    directory.rotas["shop"] = rota;
    const auto notice = FromText<storage::Notice>(
        R"(kind: "ALARM" alarms { severity: "major" } site { id: "harbor" state: "live" })");
    return TextsOf(Route(directory, channels::Media(), notice, Local(time)),
                   [](const Addressee& each) { return each.recipient.id(); });
  }

  Directory directory;
  v1::Rota rota =
      FromText<v1::Rota>(R"(id: "shop" time_zone: "America/Denver" starts: "2027-03-01 08:00")");
};

class OnCallTest : public testing::Test, public ShopRota {};

TEST_F(OnCallTest, AHandoverKeepsItsHourThroughBothChangesOfTheClocks) {
  EXPECT_EQ(Who("03-01 07:59"), "gap");
  EXPECT_EQ(Who("03-01 08:00"), "ana by rotation");
  EXPECT_EQ(Who("03-15 07:59"), "ben by rotation");
  EXPECT_EQ(Who("03-15 08:00"), "cy by rotation");
  EXPECT_EQ(Who("11-08 07:59"), "cy by rotation");
  EXPECT_EQ(Who("11-08 08:00"), "ana by rotation");
}

TEST_F(OnCallTest, TheLaterOverrideComesFirstThenTheCalendar) {
  AddToCalendar(Local("03-02 00:00"), Local("03-06 00:00"), "ben");
  Set(R"(overrides { from: "2027-03-03" to: "2027-03-04" recipient: "cy" }
         overrides { from: "2027-03-03 12:00" to: "2027-03-03 13:00" recipient: "ana" })");
  EXPECT_EQ(Who("03-02 12:00"), "ben by calendar");
  EXPECT_EQ(Who("03-03 12:30"), "ana by override");
  EXPECT_EQ(Who("03-04 23:59"), "cy by override");
  EXPECT_EQ(Who("03-05 00:00"), "ben by calendar");
  EXPECT_EQ(Who("03-06 00:00"), "ana by rotation");
}

TEST_F(OnCallTest, AHolidayIsCoveredAllDay) {
  Set(R"(shifts { from: "17:00" to: "08:00" } holidays: "2027-03-03")");
  EXPECT_EQ(Who("03-02 12:00"), "closed");
  EXPECT_EQ(Who("03-02 17:00"), "ana by rotation");
  EXPECT_EQ(Who("03-03 12:00"), "ana by rotation");
}

TEST_F(OnCallTest, TheTurnOfSomeoneWhoHasLeftIsAGap) {
  directory.recipients.erase("ben");
  const RotaSchedule schedule(directory, rota);
  EXPECT_EQ(schedule.DescribeGap(Local("03-01 09:00"), Local("03-08 08:00")), "");
  EXPECT_EQ(schedule.DescribeGap(Local("03-02 00:00"), Local("03-09 00:00")),
            "nobody is on call for shop from 2027-03-08 08:00 MST on");
  EXPECT_EQ(schedule.DescribeGap(Local("03-09 00:00"), Local("03-16 00:00")),
            "nobody is on call for shop from now to 2027-03-15 08:00 MDT");
}

TEST_F(OnCallTest, OnlyWhoeverIsOnCallIsPaged) {
  Hire("spare", "fallback: true");
  EXPECT_THAT(Paged("03-02 12:00"), ElementsAre("ana"));
  EXPECT_THAT(Paged("03-09 12:00"), ElementsAre("ben"));
  Set(R"(overrides { from: "2027-03-09" to: "2027-03-09" recipient: "spare" })");
  EXPECT_THAT(Paged("03-09 12:00"), ElementsAre("spare"));
}

TEST_F(OnCallTest, InAGapTheFallbackIsPagedOrElseEveryone) {
  EXPECT_THAT(Paged("02-01 12:00"), ElementsAre("ana", "ben", "cy"));
  Hire("spare", "fallback: true");
  EXPECT_THAT(Paged("02-01 12:00"), ElementsAre("spare"));
}

TEST_F(OnCallTest, TheDeskHasTheDayAndTheRotaTheNight) {
  Set(R"(shifts { from: "17:00" to: "08:00" })");
  Hire("desk",
       R"(duty_hours { time_zone: "America/Denver" shifts { from: "08:00" to: "17:00" } })");
  EXPECT_THAT(Paged("03-02 16:59"), ElementsAre("desk"));
  EXPECT_THAT(Paged("03-02 17:00"), ElementsAre("ana"));
}

RC_GTEST_PROP(OnCallProperty, BetweenAgreesWithAt, ()) {
  const auto below = [](int limit) { return *rc::gen::resize(100, rc::gen::inRange(0, limit)); };
  // Half of them are near the hour at which the clocks change.
  const auto clock = [&] {
    return fmt::format("{:02}:{}0", below(below(2) == 0 ? 4 : 24), 3 * below(2));
  };
  const absl::CivilDay first =
      below(2) == 0 ? absl::CivilDay(2027, 3, 13) : absl::CivilDay(2027, 11, 6);
  const auto day = [&] { return absl::FormatCivilTime(first + below(3)); };
  const absl::Time from = absl::FromCivil(first, absl::UTCTimeZone());
  const absl::Time to = from + absl::Hours(72);

  ShopRota shop;
  shop.rota.set_starts(day() + " " + clock());
  shop.rota.set_days_each(1 + below(2));
  shop.rota.add_holidays(day());
  for (int left = below(3); left > 0; --left) {
    shop.Set(fmt::format(R"(shifts {{ days: "{}" from: "{}" to: "{}" }})",
                         below(2) == 0 ? "sat" : "sun-mon", clock(), clock()));
    shop.Set(fmt::format(R"(overrides {{ from: "{} {}" to: "{}" recipient: "{}" }})", day(),
                         clock(), day(), below(2) == 0 ? "cy" : "gone"));
  }
  absl::Time begin = from;
  for (int left = below(3); left > 0; --left) {
    begin += absl::Hours(below(30));
    shop.AddToCalendar(begin, begin + absl::Hours(1 + below(30)), left == 1 ? "ana" : "ben");
  }

  const RotaSchedule schedule(shop.directory, shop.rota);
  const std::vector<v1::Turn> turns = schedule.Between(from, to);
  for (absl::Time time = from; time < to; time += absl::Minutes(30)) {
    std::optional<v1::Turn> listed;
    for (const v1::Turn& turn : turns) {
      if (time < FromProto(turn.from()) || time >= FromProto(turn.to())) continue;
      RC_ASSERT(!listed.has_value());
      listed = turn;
    }
    RC_ASSERT(ShopRota::TextOf(listed) == ShopRota::TextOf(schedule.At(time)));
  }
}

}  // namespace
}  // namespace bdawatch::messaging
