#include "lib/base/times.h"
#include "services/alarms/rules/detect/donor_tracker.h"
#include "tests/support/timeline.h"

namespace bdawatch {
namespace {

constexpr char kRisen[] = "ALARM noise_floor_risen";
constexpr char kCleared[] = "CLEARED noise_floor_risen";
constexpr auto kBusy = std::nullopt;

// A tower whose receiver has read -126 dBm from 07:00 to 08:10.
class NoiseFloorTest : public TimelineTest {
 protected:
  void SetUp() override {
    donors = &tracker_;
    site.set_donor_site("ridge");
    AddDevice(R"(id: "rx" role: "receiver")");
    Values("rx").set_serial("1");
    Floor(-126).At("08:10");
  }

  Timeline& Floor(std::optional<double> dbm) {
    auto& readings = *Values("rx").mutable_readings();
    readings.erase("noise_floor_dbm");
    if (dbm) readings["noise_floor_dbm"] = *dbm;
    return *this;
  }

  void Hold(double dbm, int hours) {
    for (int i = 0; i < 2 * hours; ++i) Floor(dbm).Coast(Minutes(15)).Coast(Minutes(15));
  }

  // Gives a reading in one heartbeat of every three.
  void MostlyBusy(double dbm, int minutes) {
    for (const absl::Time end = now + Minutes(minutes); now < end;) {
      Floor(dbm).After(Seconds(30));
      Floor(kBusy).After(Seconds(60));
    }
  }

  // The state of another building.
  void Building(const std::string& donor, const std::string& text) {
    tracker_.Update(FromText<storage::SiteState>(
        fmt::format(R"(site {{ id: "annex" donor_site: "{}" }} {})", donor, text)));
  }

  void Rise() { Floor(-110).After(Minutes(11)).ExpectNotices({kRisen}); }
  v1::Alarm Last() const { return Alarms("noise_floor_risen").back(); }
  const storage::NoiseTrend& trend() const { return state.devices().at("rx").noise(); }
  v1::Device& receiver() { return *site.mutable_devices()->rbegin(); }

  // Readings come with heartbeats.
  void ExpectSoonAfter(const google::protobuf::Timestamp& at, const std::string& local) const {
    EXPECT_GE(FromProto(at), Time(local));
    EXPECT_LE(FromProto(at), Time(local) + Seconds(35));
  }

 private:
  rules::DonorTracker tracker_;
};

TEST_F(NoiseFloorTest, ASustainedRiseIsDatedFromItsStartAndOpensNoIncident) {
  Floor(-110).At("08:19:55").ExpectNotices({}).At("08:21").ExpectNotices({kRisen});
  ExpectSoonAfter(Last().raised_at(), "08:10");
  EXPECT_THAT(Last().detail(), HasSubstr("16.0 dB above the usual -126"));
  EXPECT_THAT(Last().detail(), HasSubstr("bdawatch hunt ridge"));
  EXPECT_THAT(incidents, IsEmpty());
  EXPECT_EQ(Status().coverage(), "up");

  At("09:00");
  Floor(-126).At("09:09:55").ExpectNotices({}).At("09:11").ExpectNotices({kCleared});
  ExpectSoonAfter(Last().cleared_at(), "09:00");
}

TEST_F(NoiseFloorTest, TheLimitAndTheWaitAreSettings) {
  Floor(-120).After(Hours(1)).ExpectNotices({});
  ChangeSettings("noise_rise_db: 3 noise_after { seconds: 120 }");
  After(Minutes(3)).ExpectNotices({kRisen});
}

TEST_F(NoiseFloorTest, BurstsNeitherRaiseNorDateIt) {
  for (int burst = 0; burst < 6; ++burst) {
    Floor(-100).After(Minutes(9));
    Floor(-126).After(Minutes(1));
  }
  ExpectNotices({});
  Rise();
  ExpectSoonAfter(Last().raised_at(), "09:10");
}

TEST_F(NoiseFloorTest, LullsAndAPartialFallDoNotClearIt) {
  Rise();
  for (int lull = 0; lull < 3; ++lull) {
    Floor(-126).After(Minutes(9));
    Floor(-110).After(Minutes(1));
  }
  Floor(-121).After(Hours(1));
}

TEST_F(NoiseFloorTest, TimeWithoutReadingsProvesNothing) {
  Floor(-110).After(Minutes(2));
  Floor(kBusy).After(Minutes(30));
  Floor(-110).After(Minutes(1));
  Floor(kBusy).After(Hours(2)).ExpectNotices({});
  Rise();
  ExpectSoonAfter(Last().raised_at(), "10:43");

  Floor(-126).After(Minutes(2));
  Floor(kBusy).After(Minutes(30));
  EXPECT_TRUE(Last().stale());
  Floor(-126).After(Minutes(1)).ExpectNotices({});
  EXPECT_FALSE(Last().stale());
}

TEST_F(NoiseFloorTest, ABusyReceiverOnlyTakesLonger) {
  MostlyBusy(-110, 18);
  ExpectNotices({kRisen});
  ExpectSoonAfter(Last().raised_at(), "08:10");
  MostlyBusy(-126, 18);
  ExpectNotices({kCleared});
}

TEST_F(NoiseFloorTest, QuietDuringAHuntNeitherClearsNorRedatesIt) {
  Floor(-110).After(Minutes(4));
  Building("ridge", R"(controls { kind: "mute" })");
  Floor(-126).After(Minutes(5));
  Building("ridge", "");
  Rise();
  ExpectSoonAfter(Last().raised_at(), "08:10");

  Building("ridge", R"(controls { kind: "mute" })");
  Floor(-126).After(Minutes(15));
  Building("ridge", R"(paused_mute { hunt: "h" })");
  After(Minutes(15)).ExpectNotices({});
  Building("mesa", R"(controls { kind: "mute" })");
  After(Minutes(11)).ExpectNotices({kCleared});
}

TEST_F(NoiseFloorTest, TheUsualLevelFollowsNeitherACreepNorAFault) {
  for (const double dbm : {-124, -122, -120}) Hold(dbm, 25);
  ExpectNotices({});
  Hold(-119, 49);
  ExpectNotices({kRisen});
  EXPECT_EQ(trend().usual_dbm(), -126);
}

TEST_F(NoiseFloorTest, TheUsualLevelFollowsAQuieterDayButNotAQuieterHour) {
  Hold(-135, 3);
  Hold(-126, 22);
  EXPECT_EQ(trend().usual_dbm(), -126);
  Hold(-130, 24);
  EXPECT_EQ(trend().usual_dbm(), -130);
}

TEST_F(NoiseFloorTest, ClosingTheAlarmAcceptsTheNewLevel) {
  Rise();
  Submit(fmt::format(R"(alarm_closed {{ id: "{}" reason: "a new preamplifier" }})", Last().id()));
  ExpectNotices({kCleared}).After(Minutes(61));
  EXPECT_THAT(Last().closed_because(), HasSubstr("a new preamplifier"));
  EXPECT_EQ(trend().usual_dbm(), -110);
  Floor(-100).After(Minutes(11)).ExpectNotices({kRisen});
}

TEST_F(NoiseFloorTest, AnotherSerialNumberStartsAfresh) {
  Values("rx").set_serial("2");
  Floor(-110).After(Minutes(59));
  EXPECT_FALSE(trend().has_usual_dbm());
  After(Minutes(2));
  EXPECT_EQ(trend().usual_dbm(), -110);
}

TEST_F(NoiseFloorTest, AReplacedOrReconfiguredReceiverStartsAfresh) {
  receiver().mutable_replacement()->set_at("2027-03-01T16:10:00Z");
  Configure();
  Floor(-118).After(Minutes(61)).ExpectNotices({});
  Rise();
  receiver().set_profile("recalibrated");
  Configure().ExpectNotices({kCleared}).After(Minutes(61));
  EXPECT_THAT(Last().closed_because(), HasSubstr("the receiver was changed"));
  EXPECT_EQ(trend().usual_dbm(), -110);
}

TEST_F(NoiseFloorTest, HistoryKeepsTheRangeAndNothingForABusyPeriod) {
  const auto range = [](const v1::Period& period) {
    std::vector<float> found;
    for (const v1::Readings& readings : period.readings())
      found.insert(found.end(), readings.noise_floor_dbm().begin(),
                   readings.noise_floor_dbm().end());
    return found;
  };
  Floor(-112.5).After(Minutes(2));
  Floor(kBusy).After(Minutes(7));
  EXPECT_THAT(range(state.today()), ElementsAre(-126, -112.5));
  EXPECT_THAT(range(state.lately()), IsEmpty());
}

}  // namespace
}  // namespace bdawatch
