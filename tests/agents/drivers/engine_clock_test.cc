#include "agents/drivers/snmp/engine_clock.h"

#include <gtest/gtest.h>

namespace bdawatch::snmp {
namespace {

class EngineClockTest : public testing::Test {
 protected:
  EngineClockTest() { Admit(7, 90'000); }

  bool Admit(uint32_t boots, uint32_t seconds) { return clock.Admit({"e", boots, seconds}, now); }

  EngineClock clock;
  absl::Duration now = absl::Hours(1);
};

TEST_F(EngineClockTest, KeepsTheWindowOfTheRfc) {
  EXPECT_TRUE(Admit(7, 89'850));
  EXPECT_FALSE(Admit(7, 89'849));
  EXPECT_FALSE(Admit(6, 99'000));
  EXPECT_TRUE(Admit(7, 99'000));
  EXPECT_TRUE(Admit(8, 1));
  EXPECT_FALSE(Admit(7, 99'001));
}

TEST_F(EngineClockTest, SettingItBackAdmitsNoTrapFromBefore) {
  clock.Set({"e", 1, 10}, now);
  EXPECT_TRUE(Admit(1, 9));
  EXPECT_FALSE(Admit(7, 90'000));
  EXPECT_FALSE(Admit(3, 5));
  EXPECT_FALSE(Admit(1, 5000));
  now += absl::Seconds(5000);
  EXPECT_TRUE(Admit(1, 5000));
  EXPECT_FALSE(Admit(1, 9));
}

TEST_F(EngineClockTest, ReplaysCannotWalkItForward) {
  clock.Set({"e", 7, 10}, now);
  EXPECT_TRUE(Admit(7, 150));
  EXPECT_FALSE(Admit(7, 290));
}

TEST_F(EngineClockTest, SeemsResetOnlyWhileAnotherClockRunsAndItsOwnIsSilent) {
  Admit(1, 5);
  Admit(1, 5);
  clock.AcceptReset();
  EXPECT_FALSE(Admit(1, 5));
  Admit(1, 4000);
  EXPECT_FALSE(clock.SeemsReset());
  now += absl::Minutes(10);
  Admit(1, 4600);
  EXPECT_TRUE(clock.SeemsReset());
  Admit(7, 90'600);
  EXPECT_FALSE(clock.SeemsReset());

  Admit(1, 5);
  Admit(1, 6);
  clock.AcceptReset();
  EXPECT_TRUE(Admit(1, 7));
}

}  // namespace
}  // namespace bdawatch::snmp
