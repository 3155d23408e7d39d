#include "agents/drivers/sweep/floor_meter.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "tests/support/basics.h"

namespace bdawatch::sweep {
namespace {

// Eight bins from 806 to 807 MHz, of which callers fill five.
std::string RowOf(int floor, const std::string& at = "2027-01-04, 14:00:01") {
  return fmt::format("{}, 806000000, 807000000, 125000.00, 9, 5, 5, {}, 5, {}, 5, 5, {}\n", at,
                     floor, floor, floor);
}

FloorMeter NewMeter() {
  return {{.from_hz = 806e6, .to_hz = 807e6, .offset_db = -100},
          absl::FromCivil(absl::CivilSecond(2027, 1, 4, 22), absl::UTCTimeZone())};
}

TEST(FloorMeter, DiscardsTheRowThatBeganBeforeIt) {
  FloorMeter meter = NewMeter();
  meter.Add(RowOf(-5));
  EXPECT_FALSE(meter.Floor().ok());
  meter.Add(RowOf(-20));
  EXPECT_EQ(meter.Floor().value(), -120);
}

TEST(FloorMeter, TakesNoRowFromAnotherTime) {
  for (const char* at : {"2027-01-04, 13:59:59", "2027-01-04, 14:01:00", "2027-01-03, 14:00:01"}) {
    FloorMeter meter = NewMeter();
    meter.Add(RowOf(-20, at) + RowOf(-20, at));
    EXPECT_THAT(ErrorOf(meter.Floor()), HasSubstr("not now")) << at;
  }
}

TEST(FloorMeter, NamesARowCutAtAnyByteAndGoesOn) {
  const std::string row = RowOf(-50);
  // A program that is restarted appends its first row to the last one's cut row.
  for (size_t size = 1; size < row.size(); ++size) {
    FloorMeter meter = NewMeter();
    meter.Add(RowOf(-50) + row.substr(0, size) + row + RowOf(-20));
    EXPECT_THAT(meter.problem(), HasSubstr("the row \"2")) << size;
    EXPECT_EQ(meter.Floor().value(), -120) << size;
  }
}

RC_GTEST_PROP(FloorMeter, GivesTheSameFloorAfterAnyNoiseAndHoweverTheBytesArrive,
              (const std::string& noise)) {
  const std::string stream = noise + "\n" + RowOf(-5) + RowOf(-20);
  const size_t step = *rc::gen::inRange<size_t>(1, 100);
  FloorMeter meter = NewMeter();
  for (size_t at = 0; at < stream.size(); at += step) meter.Add(stream.substr(at, step));
  RC_ASSERT(meter.Floor().value_or(0) == -120);
}

TEST(FloorMeter, RefusesARangeOfTooFewBins) {
  FloorMeter meter = NewMeter();
  const std::string row = "2027-01-04, 14:00:01, 806000000, 807000000, 1000000, 9, -20, -20\r\n";
  meter.Add(row + row);
  EXPECT_THAT(ErrorOf(meter.Floor()), HasSubstr("narrower"));
}

TEST(SweepRow, SaysWhatIsWrong) {
  const std::map<std::string, std::string> rows = {
      {"date, time, low, high, bin, n, dB", "a date and a time"},
      {"2027-01-04, 14:00:01, 100, 400, 100, 9", "cut short"},
      {"2027-01-04, 14:00:01, 100, 400, 100, 9, 1, 2", "at 2 of 3 levels"},
      {"2027-01-04, 14:00:01, 100, 400, 100, 9, 1, -nan, 3", "\"-nan\" in column 8"},
      {"2027-01-04, 14:00:01, 400, 100, 100, 9, 1, 2, 3", "no range"},
      {"2027-01-04, 14:00:01, 100, 200, 100, 9, 1, 2, 3, 4, 5", "5 levels for 1 bins"}};
  for (const auto& [row, why] : rows) EXPECT_THAT(ErrorOf(ParseRow(row)), HasSubstr(why)) << row;
}

}  // namespace
}  // namespace bdawatch::sweep
