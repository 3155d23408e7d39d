#include <deque>

#include "services/alarms/rules/detect/donor_tracker.h"
#include "tests/support/timeline.h"

namespace bdawatch {
namespace {

constexpr char kInput[] = "downlink_input_dbm";
constexpr char kOutput[] = "downlink_output_dbm";
constexpr absl::Duration kSettle = Minutes(2);

using RfTest = TimelineTest;

TEST_F(RfTest, UplinkGainIsLimitedOnlyInLaCountyAndBeverlyHills) {
  for (const auto& [id, rules] : jurisdictions) {
    Timeline other;
    other.Baseline().set_uplink_gain_db(65);
    other.In(id).Gain("uplink_gain_db", 65).After(kSettle).Gain("uplink_gain_db", 65.5);
    other.After(kSettle);
    const bool limited = id == "la-county" || id == "beverly-hills";
    EXPECT_EQ(other.Told(), std::vector<std::string>(limited ? 1 : 0, "ALARM gain_over_limit"))
        << id;
  }
}

TEST_F(RfTest, AWrittenExceptionHoldsToItsOwnFigureAndItsLastDay) {
  Baseline().set_uplink_gain_db(68);
  *site.mutable_devices(0)->add_gain_exceptions() =
      FromText<v1::GainException>(R"(band: "800" uplink_gain_db: 68 until: "2027-03-01")");
  Configure().Gain("uplink_gain_db", 68).Until("23:59").ExpectNotices({});
  After(Minutes(3)).ExpectNotices({"ALARM gain_over_limit"});
  EXPECT_EQ(Alarms("gain_over_limit")[0].source(), "LA County IV.B.15");
}

TEST_F(RfTest, OneStagesGainIsJudgedOnlyWithAnOffset) {
  Band().set_stage_gain(true);
  After(kSettle);
  EXPECT_THAT(Status().devices(0).cannot_judge(0), HasSubstr("uplink_offset_db"));
  ExpectNotices({});
  Baseline().set_uplink_offset_db(6);
  Configure().After(kSettle).ExpectNotices({"ALARM gain_over_limit"});
}

TEST_F(RfTest, IsolationIsJudgedByEachPolicysGainAndMargin) {
  const std::map<std::string, double> least = {{"la-county", 100},
                                               {"beverly-hills", 100},
                                               {"corona", 100},
                                               {"denver", 100},
                                               {"henderson-county", 85}};
  for (const auto& [id, db] : least) {
    Timeline other;
    other.Baseline().set_max_downlink_gain_db(80);
    other.In(id).Gain("isolation_db", db).After(kSettle);
    EXPECT_THAT(other.Told(), IsEmpty()) << id;
    other.Gain("isolation_db", db - 0.1).After(kSettle).Gain("isolation_db", db + 0.9);
    other.After(kSettle);
    EXPECT_THAT(other.Told(), ElementsAre("ALARM isolation_too_low")) << id;
    EXPECT_EQ(other.state.alarms(0).severity(), id == "henderson-county" ? "advisory" : "major");
    EXPECT_EQ(other.state.has_deficiency(), id == "denver");
    other.Gain("isolation_db", db + 1).After(kSettle);
    EXPECT_THAT(other.Told(), ElementsAre("CLEARED isolation_too_low")) << id;
  }
}

TEST_F(RfTest, TheLowerOfTheAcceptedAndTheLiveIsolationCounts) {
  Baseline().set_isolation_db(89);
  Configure().Gain("isolation_db", 110).After(kSettle).ExpectNotices({"ALARM isolation_too_low"});
  EXPECT_THAT(state.alarms(0).detail(),
              HasSubstr("accepted isolation 89 dB; 70 dB of gain needs 90"));
}

TEST_F(RfTest, ABandThatIsSwitchedOffIsAnOutageUnlessItWasNeverAccepted) {
  Switch("uplink_enabled", false).After(Seconds(5)).ExpectNotices({"dispatch OUTAGE rf_off"});
  Values().add_bands()->set_band("700");
  After(Seconds(5));
  Baseline().set_band("700");
  Configure().After(kSettle).ExpectNotices({});
  Work(state.incident().id(), "repair").After(kSettle).ExpectNotices({"dispatch CLEARED rf_off"});
}

// A day of traffic through an amplifier of this gain, which limits at `ceiling_dbm`.
void CarryTraffic(Timeline& timeline, double gain_db, double ceiling_dbm) {
  for (int sample = 0; sample < 96; ++sample) {
    const double input = -58 + sample % 7;
    (*timeline.Band().mutable_readings())[kInput] = input;
    timeline.Gain(kOutput, std::min(input + gain_db, ceiling_dbm)).Coast(Minutes(15));
  }
}

TEST_F(RfTest, ASlowCreepOfMeasuredGainIsDriftAndSaysWhich) {
  for (const double gain_db : {70.0, 68.5, 67.0, 66.5}) {
    ExpectNotices({});
    CarryTraffic(*this, gain_db, 33);
  }
  After(Minutes(30)).ExpectNotices({"ALARM gain_drift"});
  EXPECT_THAT(state.alarms(0).detail(), HasSubstr("measured at 66.5 dB"));
  for (int day = 0; day < 2; ++day) CarryTraffic(*this, 70, 33);
  ExpectNotices({"CLEARED gain_drift"});
}

TEST_F(RfTest, AUnitThatIsLimitingHasNotDrifted) {
  for (int day = 0; day < 3; ++day) CarryTraffic(*this, 70, 8);
}

TEST_F(RfTest, TheDonorSignalMustFallFarAndStayThere) {
  Baseline().set_downlink_input_dbm(-55);
  Configure().At("08:00").Gain(kInput, -65).At("08:30").Gain(kInput, -70);
  At("08:44").Gain(kInput, -55);
  At("09:00").Gain(kInput, -66).At("09:05").Gain(kInput, -64).At("09:14:55").ExpectNotices({});
  At("09:30").ExpectNotices({"ALARM donor_signal_degraded"});
  Gain(kInput, -60).After(kSettle).ExpectNotices({"CLEARED donor_signal_degraded"});
}

TEST_F(RfTest, WithNoFigureInTheBaselineTheFirstDayIsTheReference) {
  CarryTraffic(*this, 70, 33);
  Gain(kOutput, std::nullopt).After(kSettle).Gain(kInput, -67).After(Minutes(16));
  ExpectNotices({"ALARM donor_signal_degraded"});
}

// Five buildings that point at one tower.
class DonorSiteTest : public testing::Test {
 protected:
  void SetUp() override {
    for (int i = 0; i < 5; ++i) {
      Timeline& building = buildings.emplace_back();
      building.site.set_id(fmt::format("b{}", i));
      building.site.set_donor_site("ridge");
      building.Baseline().set_downlink_input_dbm(-55);
      building.donors = &watch_;
      building.Configure().Gain(kInput, -55);
    }
  }

  // Returns the shop's notices, for the donor site and for each building.
  std::vector<std::string> Pass(int minutes) {
    std::vector<std::string> told;
    for (int turn = 0; turn < 2 * minutes; ++turn) {
      for (Timeline& building : buildings) {
        *building.fleet.mutable_alarms() = fleet_.alarms();
        building.After(Seconds(30));
        for (const std::string& notice : building.Told())
          told.push_back(building.site.id() + " " + notice);
        for (const std::string& donor : watch_.Update(building.state)) {
          for (const storage::Notice& notice :
               ReviewDonor(fleet_, watch_, donor, "", building.now).notices)
            told.push_back(donor + " " + notice.kind());
        }
      }
    }
    return told;
  }

  std::deque<Timeline> buildings;

 private:
  rules::DonorTracker watch_;
  storage::FleetState fleet_ = rules::InitialFleetState();
};

TEST_F(DonorSiteTest, IsBlamedOnceWhenMostFallAndABuildingThatStaysDownIsThenItsOwnTrouble) {
  for (int i = 0; i < 4; ++i) buildings[i].Gain(kInput, -75);
  EXPECT_THAT(Pass(30), ElementsAre("ridge ALARM"));
  for (int i = 1; i < 4; ++i) buildings[i].Gain(kInput, -55);
  EXPECT_THAT(Pass(5), ElementsAre("ridge CLEARED", "b0 ALARM donor_signal_degraded"));
}

TEST_F(DonorSiteTest, IsNotBlamedForAFewOrForThoseThatFellOneByOne) {
  for (int i = 0; i < 2; ++i) buildings[i].Gain(kInput, -75);
  EXPECT_THAT(Pass(30),
              ElementsAre("b0 ALARM donor_signal_degraded", "b1 ALARM donor_signal_degraded"));
  buildings[2].Gain(kInput, -75);
  EXPECT_THAT(Pass(30), ElementsAre("b2 ALARM donor_signal_degraded"));
}

}  // namespace
}  // namespace bdawatch
