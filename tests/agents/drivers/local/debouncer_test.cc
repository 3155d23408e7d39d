#include "agents/drivers/gpio/debouncer.h"

#include "tests/support/basics.h"

namespace bdawatch::gpio {
namespace {

class DebouncerTest : public testing::Test {
 protected:
  void Sample(const std::string& levels) {
    for (const char level : levels) line.Add(level == '1');
  }

  Debouncer line{/*steady=*/3, /*patience=*/10};
};

TEST_F(DebouncerTest, HasNoLevelUntilOneIsSteady) {
  Sample("00");
  EXPECT_TRUE(line.starting());
  EXPECT_EQ(line.Take(), std::nullopt);
  Sample("0");
  EXPECT_EQ(line.Take(), false);
}

TEST_F(DebouncerTest, IgnoresABounceAndKeepsAPulse) {
  Sample("000");
  line.Take();
  Sample("110110000");
  EXPECT_FALSE(line.changed());
  Sample("111000");
  EXPECT_EQ(line.Take(), true);
  EXPECT_TRUE(line.changed());
  EXPECT_EQ(line.Take(), false);
  EXPECT_FALSE(line.changed());
}

TEST_F(DebouncerTest, ChatterEndsTheLastGoodLevel) {
  Sample("000");
  line.Take();
  Sample("1010101010");
  EXPECT_TRUE(line.changed());
  EXPECT_FALSE(line.starting());
  EXPECT_EQ(line.Take(), std::nullopt);
  Sample("111");
  EXPECT_EQ(line.Take(), true);
}

}  // namespace
}  // namespace bdawatch::gpio
