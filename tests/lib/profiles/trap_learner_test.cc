#include "lib/profiles/drafting/trap_learner.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace bdawatch::drafting {
namespace {

v1::DeviceEvent SentTrap(int number, const std::vector<std::string>& values = {},
                         const std::string& row = "0") {
  v1::DeviceEvent trap;
  trap.set_trap("1.3.0." + std::to_string(number));
  for (const std::string& raw : values) {
    v1::RawPoint& value = *trap.add_values();
    value.set_at("1.3.9." + std::to_string(trap.values_size()) + "." + row);
    value.set_raw(raw);
  }
  return trap;
}

void AddTwice(TrapLearner& learner, const std::string& signal, const TrapRound& round) {
  learner.AddRound(signal, round);
  learner.AddRound(signal, round);
}

TEST(TrapLearner, OneRoundProvesNothing) {
  TrapLearner learner;
  learner.AddRound("oscillation", {{SentTrap(1)}, {SentTrap(2)}});
  EXPECT_TRUE(learner.Write().signals.empty());
}

TEST(TrapLearner, ATrapThatClearsAnotherFaultTooIsNotUsed) {
  TrapLearner learner;
  AddTwice(learner, "oscillation", {{SentTrap(1)}, {SentTrap(9)}});
  AddTwice(learner, "low_battery", {{SentTrap(2)}, {SentTrap(9)}});
  EXPECT_TRUE(learner.Write().signals.empty());
}

TEST(TrapLearner, AStateThatAllFaultsShareIsNotUsed) {
  TrapLearner learner;
  AddTwice(learner, "oscillation", {{SentTrap(1, {"osc", "on"})}, {SentTrap(1, {"osc", "off"})}});
  AddTwice(learner, "low_battery", {{SentTrap(1, {"bat", "on"})}, {SentTrap(1, {"bat", "off"})}});
  EXPECT_TRUE(learner.Write().signals.empty());
}

TEST(TrapLearner, AKeepAliveCanCarryEachFaultInAValueOfItsOwn) {
  TrapLearner learner;
  learner.AddHealthy({SentTrap(1, {"10", "ok"}), SentTrap(1, {"11", "ok"})});
  EXPECT_FALSE(learner.Noticed({SentTrap(1, {"12", "ok"})}));
  EXPECT_TRUE(learner.Noticed({SentTrap(1, {"12", "bad"})}));
  AddTwice(learner, "oscillation", {{SentTrap(1, {"12", "bad"})}, {SentTrap(1, {"13", "ok"})}});
  EXPECT_THAT(learner.Write().yaml,
              testing::HasSubstr("trap: 1.3.0.1, value: 1.3.9.2.0, normal: 'ok', alarm: 'bad'"));
}

TEST(TrapLearner, AValueWhoseRowChangesIsFoundByItsPosition) {
  TrapLearner learner;
  learner.AddRound("oscillation", {{SentTrap(1, {"2"}, "5")}, {SentTrap(1, {"1"}, "5")}});
  learner.AddRound("oscillation", {{SentTrap(1, {"2"}, "6")}, {SentTrap(1, {"1"}, "6")}});
  EXPECT_THAT(learner.Write().yaml, testing::HasSubstr("position: 1, normal: '1', alarm: '2'"));
}

}  // namespace
}  // namespace bdawatch::drafting
