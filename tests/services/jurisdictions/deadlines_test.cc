#include "services/jurisdictions/deadlines.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "absl/strings/str_replace.h"
#include "lib/times.h"
#include "tests/support/basics.h"

namespace bdawatch::jurisdictions {
namespace {

const Jurisdiction& LaCounty() {
  static const Jurisdiction kLaCounty = BuiltIn().value().at("la-county");
  return kLaCounty;
}

std::vector<std::string> LocalDeadlines(const std::string& began) {
  std::vector<std::string> times;
  for (const v1::Deadline& deadline : DeadlinesFor(LaCounty(), Rfc3339(began))) {
    times.push_back(absl::FormatTime("%F %H:%M %Z", FromProto(deadline.due_at()), LaCounty().zone));
  }
  return times;
}

TEST(Deadlines, WorkingDaysSkipWeekendsAndHolidays) {
  EXPECT_THAT(LocalDeadlines("2026-12-24T14:00:00-08:00"),
              ElementsAre("2026-12-24 22:00 PST", "2026-12-25 14:00 PST", "2027-01-04 14:00 PST"));
  EXPECT_EQ(LocalDeadlines("2027-05-28T09:00:00-07:00")[2], "2027-06-07 09:00 PDT");
  EXPECT_EQ(LocalDeadlines("2027-11-22T09:00:00-08:00")[2], "2027-11-30 09:00 PST");
}

TEST(Deadlines, HoursAreElapsedAndWorkingDaysKeepTheLocalTime) {
  EXPECT_THAT(LocalDeadlines("2027-03-13T20:00:00-08:00"),
              ElementsAre("2027-03-14 05:00 PDT", "2027-03-14 21:00 PDT", "2027-03-19 20:00 PDT"));
}

TEST(Deadlines, ANewYearOnSaturdayIsObservedInTheOldYear) {
  EXPECT_EQ(LocalDeadlines("2027-12-27T09:00:00-08:00")[2], "2028-01-04 09:00 PST");
}

RC_GTEST_PROP(Deadlines, RepairFallsOnAWeekdayAtTheSameLocalTime, ()) {
  const absl::Time began = absl::FromUnixSeconds(
      *rc::gen::resize(100, rc::gen::inRange<int64_t>(1'700'000'000, 2'100'000'000)));
  const absl::CivilSecond from = LaCounty().zone.At(began).cs;
  const absl::CivilSecond due =
      LaCounty().zone.At(FromProto(DeadlinesFor(LaCounty(), began)[2].due_at())).cs;
  RC_ASSERT((due - from) % 86400 == 0);
  RC_ASSERT((due - from) / 86400 >= 5);
  RC_ASSERT((due - from) / 86400 <= 12);
  RC_ASSERT(static_cast<int>(absl::GetWeekday(due)) < static_cast<int>(absl::Weekday::saturday));
}

TEST(JurisdictionFile, MistakesAreRefusedWithTheirLine) {
  const auto error = [](const char* right, const char* wrong) {
    return ErrorOf(ParseJurisdiction(
        absl::StrReplaceAll(std::string(BuiltInFiles()[0].text), {{right, wrong}}), "j.yaml"));
  };
  EXPECT_THAT(error("America/Los_Angeles", "America/LA"), HasSubstr("j.yaml:4: time_zone"));
  EXPECT_THAT(error("hours: 24", "hours: 24, working_days: 1"), HasSubstr("not both"));
  EXPECT_THAT(error("hours: 24, section: IV.F", "hours: 24"),
              HasSubstr("deadlines[1].section: missing"));
  EXPECT_THAT(error("month: 7, day: 4", "month: 2, day: 30"), HasSubstr("not a date"));
}

}  // namespace
}  // namespace bdawatch::jurisdictions
