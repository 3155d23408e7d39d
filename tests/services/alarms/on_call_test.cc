#include "lib/base/times.h"
#include "services/alarms/rules/fleet/fleet.h"
#include "tests/support/basics.h"

namespace bdawatch {
namespace {

class ReviewRotasTest : public testing::Test {
 protected:
  ReviewRotasTest() {
    for (const char* id : {"ana", "ben"}) directory_.recipients[id].set_id(id);
    Set(R"(id: "shop" time_zone: "UTC" people: ["ana", "ben"] starts: "2027-03-01 08:00")");
  }

  void Set(const std::string& text) {
    directory_.rotas["shop"].MergeFrom(FromText<v1::Rota>(text));
  }

  // Returns who has taken over.
  std::vector<std::string> ReviewOn(const std::string& day, const std::string& time = "12:00") {
    effects_ = {};
    return rules::ReviewRotas(fleet_, directory_,
                              Rfc3339(fmt::format("2027-03-{}T{}:00Z", day, time)), effects_);
  }

  std::vector<std::string> Gaps() const { return TextsOf(fleet_.alarms(), &v1::Alarm::detail); }
  std::vector<std::string> Notices() const {
    return TextsOf(effects_.notices, &storage::Notice::kind);
  }

  Directory directory_;
  storage::FleetState fleet_;
  rules::Effects effects_;
};

TEST_F(ReviewRotasTest, AHandoverIsLoggedOnce) {
  EXPECT_THAT(ReviewOn("01"), ElementsAre("ana"));
  EXPECT_THAT(ReviewOn("08", "07:59"), IsEmpty());
  EXPECT_THAT(effects_.log, IsEmpty());
  EXPECT_THAT(ReviewOn("08", "08:00"), ElementsAre("ben"));
  ASSERT_EQ(effects_.log.size(), 1);
  EXPECT_EQ(effects_.log[0].registry_changed().detail(), "now ben, by its rotation");
  EXPECT_THAT(Gaps(), IsEmpty());
}

TEST_F(ReviewRotasTest, WhoeverHasTheNightsTakesOverEachEvening) {
  Set(R"(shifts { from: "17:00" to: "08:00" })");
  EXPECT_THAT(ReviewOn("01", "17:00"), ElementsAre("ana"));
  EXPECT_THAT(ReviewOn("02", "08:00"), IsEmpty());
  EXPECT_THAT(ReviewOn("02", "17:00"), ElementsAre("ana"));
}

TEST_F(ReviewRotasTest, AGapIsAnAlarmFromAWeekBeforeUntilItIsFilled) {
  directory_.recipients.erase("ben");
  ReviewOn("01", "08:00");
  EXPECT_THAT(Gaps(), IsEmpty());
  ReviewOn("01", "08:01");
  EXPECT_THAT(Gaps(), ElementsAre("nobody is on call for shop from 2027-03-08 08:00 UTC on"));
  EXPECT_THAT(Notices(), ElementsAre("ALARM"));
  ReviewOn("02");
  EXPECT_THAT(effects_.log, IsEmpty());

  Set(R"(overrides { from: "2027-03-08" to: "2027-03-08" recipient: "ana" })");
  ReviewOn("02");
  EXPECT_THAT(Gaps(), ElementsAre("nobody is on call for shop from 2027-03-09 00:00 UTC on"));
  EXPECT_THAT(Notices(), IsEmpty());

  Set(R"(overrides { from: "2027-03-09" to: "2027-03-15" recipient: "ana" })");
  ReviewOn("02");
  EXPECT_THAT(Gaps(), IsEmpty());
  EXPECT_THAT(Notices(), ElementsAre("CLEARED"));
}

TEST_F(ReviewRotasTest, RemovingARotaEndsItsAlarm) {
  directory_.recipients.erase("ana");
  ReviewOn("02");
  EXPECT_THAT(Gaps(), ElementsAre("nobody is on call for shop from now to 2027-03-08 08:00 UTC"));
  directory_.rotas.erase("shop");
  ReviewOn("02");
  EXPECT_THAT(Gaps(), IsEmpty());
  EXPECT_TRUE(fleet_.on_call().empty());
}

}  // namespace
}  // namespace bdawatch
