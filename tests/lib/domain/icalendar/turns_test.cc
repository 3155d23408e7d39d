#include "lib/domain/icalendar/turns.h"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "lib/base/times.h"
#include "tests/support/basics.h"

namespace bdawatch::icalendar {
namespace {

// The clocks change on March 14 and November 7.
constexpr char kOutlookZone[] = R"(BEGIN:VTIMEZONE
TZID:Pacific Standard Time
BEGIN:STANDARD
DTSTART:16010101T020000
TZOFFSETFROM:-0700
TZOFFSETTO:-0800
RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=1SU;BYMONTH=11
END:STANDARD
BEGIN:DAYLIGHT
DTSTART:16010101T020000
TZOFFSETFROM:-0800
TZOFFSETTO:-0700
RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=2SU;BYMONTH=3
END:DAYLIGHT
END:VTIMEZONE
)";

// Lines are separated by "|". "@" is the zone of Los Angeles, and "~" Outlook's name for it.
std::string Event(const std::string& title, const std::string& lines) {
  return absl::StrReplaceAll(
      fmt::format("BEGIN:VEVENT|UID:1|SUMMARY:{}|{}|END:VEVENT|", title, lines),
      {{"|", "\r\n"}, {";@", ";TZID=America/Los_Angeles"}, {";~", ";TZID=Pacific Standard Time"}});
}

std::string FileOf(const std::string& parts) {
  return "BEGIN:VCALENDAR\r\nVERSION:2.0\r\n" + parts + "END:VCALENDAR\r\n";
}

absl::StatusOr<std::vector<v1::Turn>> ReadFile(const std::string& file, const std::string& zone) {
  std::vector<v1::Recipient> people;
  for (const char* text : {R"(id: "ana" email { to: "aruiz@example.org" })", R"(id: "ana-lopez")",
                           R"(id: "ben" email { to: "bito@example.org" })"})
    people.push_back(FromText<v1::Recipient>(text));
  return ReadTurns(file, people, ZoneNamed(zone), Rfc3339("2027-03-01T00:00:00Z"));
}

// Each turn in the rota's zone, or else the error.
std::string Turns(const std::string& parts, const std::string& zone = "America/Los_Angeles") {
  const auto turns = ReadFile(FileOf(parts), zone);
  if (!turns.ok()) return ErrorOf(turns);
  const auto local = [&](const auto& time) {
    return absl::FormatTime("%m-%d %H:%M", FromProto(time), ZoneNamed(zone));
  };
  return absl::StrJoin(TextsOf(*turns,
                               [&](const v1::Turn& turn) {
                                 return fmt::format("{} {} to {}",
                                                    fmt::join(turn.recipients(), "+"),
                                                    local(turn.from()), local(turn.to()));
                               }),
                       ", ");
}

std::string Named(const std::string& title, const std::string& more = "X-NOTE:none") {
  return absl::StrReplaceAll(Turns(Event(title, "DTSTART;VALUE=DATE:20270302|" + more)),
                             {{" 03-02 00:00 to 03-03 00:00", ""}});
}

TEST(CalendarTest, ASeriesKeepsItsHoursAndLosesWhatWasDeletedOrMoved) {
  for (const char* zone : {"@", "~"}) {
    const auto event = [&](const char* title, const char* lines) {
      return Event(title, absl::StrReplaceAll(lines, {{"?", zone}}));
    };
    EXPECT_EQ(
        Turns(
            kOutlookZone +
            event("ana",
                  "DTSTART;?:20270308T080000|DTEND;?:20270315T080000|"
                  "RRULE:FREQ=WEEKLY;UNTIL=20270412T150000Z|EXDATE;?:20270315T080000,"
                  "20270322T080000") +
            event("ben", "RECURRENCE-ID:20270329T150000Z|DTSTART;?:20270330T090000|DURATION:PT1H") +
            event("ana",
                  "RECURRENCE-ID;?:20270405T080000|DTSTART;?:20270405T080000|STATUS:CANCELLED")),
        "ana 03-08 08:00 to 03-15 08:00, ben 03-30 09:00 to 03-30 10:00, ana 04-12 08:00 to 04-19 "
        "08:00");
  }
}

TEST(CalendarTest, OutlookMayNameAZoneWithAColon) {
  const std::string name = "(UTC-08:00) Pacific Time (US & Canada)";
  EXPECT_EQ(Turns(absl::StrReplaceAll(kOutlookZone, {{"Pacific Standard Time", name}}) +
                      Event("ana", "DTSTART;TZID=\"" + name + "\":20270601T080000|DURATION:P1D"),
                  "UTC"),
            "ana 06-01 15:00 to 06-02 15:00");
}

TEST(CalendarTest, AnHourThatIsSkippedOrRepeatedIsReadAsTheRfcSays) {
  EXPECT_EQ(Turns(Event("ana", "DTSTART;@:20270313T023000|DURATION:PT1H|RRULE:FREQ=DAILY;COUNT=3")),
            "ana 03-13 02:30 to 03-13 03:30, ana 03-14 03:30 to 03-14 04:30, ana 03-15 02:30 to "
            "03-15 03:30");
  EXPECT_EQ(Turns(kOutlookZone + Event("ana", "DTSTART;~:20271107T013000|DURATION:PT2H"), "UTC"),
            "ana 11-07 08:30 to 11-07 10:30");
  EXPECT_EQ(Turns(Event("ana", "DTSTART;@:20270313T200000|DTEND:20270314T150000Z")),
            "ana 03-13 20:00 to 03-14 08:00");
}

TEST(CalendarTest, AnAllDaySeriesIsInTheRotasZoneWhateverNamesItsDays) {
  EXPECT_EQ(Turns(kOutlookZone +
                      Event("ana",
                            "DTSTART;VALUE=DATE:20270302|RRULE:FREQ=DAILY;UNTIL=20270305T080000Z|"
                            "EXDATE;~:20270303T000000") +
                      Event("ben", "RECURRENCE-ID;~:20270304T000000|DTSTART;VALUE=DATE:20270304"),
                  "America/Denver"),
            "ana 03-02 00:00 to 03-03 00:00, ben 03-04 00:00 to 03-05 00:00, ana 03-05 00:00 to "
            "03-06 00:00");
}

TEST(CalendarTest, UntilIncludesItsDayAndNoMore) {
  const std::string both = "ana 03-02 18:00 to 03-02 19:00, ana 03-03 18:00 to 03-03 19:00";
  const std::string daily = "20270302T180000|DURATION:PT1H|RRULE:FREQ=DAILY;UNTIL=";
  EXPECT_EQ(Turns(Event("ana", "DTSTART;@:" + daily + "20270303")), both);
  EXPECT_EQ(Turns(Event("ana", "DTSTART:" + daily + "20270305T015959Z")), both);
  EXPECT_THAT(Turns(Event("ana", "DTSTART:" + daily + "20270301")), HasSubstr("no event"));
}

TEST(CalendarTest, ATitleOrAnOnlyGuestSaysWho) {
  EXPECT_EQ(Named("On call: ANA"), "ana");
  EXPECT_EQ(Named("Ana López"), "ana-lopez");
  EXPECT_EQ(Named("Ana Ruiz & Ben Ito\\, out of hours"), "ana+ben");
  EXPECT_EQ(Named("Ben Ito (user) is on call for schedule: Radio."), "ben");
  EXPECT_EQ(Named("[L1] bito@example.org"), "ben");
  EXPECT_EQ(Named("On Call - B. Ito - Radio", "ATTENDEE:BIto@example.org"), "ben");
  EXPECT_EQ(Named("On call",
                  "ORGANIZER:mailto:aruiz@example.org|ATTENDEE:mailto:aruiz@example.org|ATTENDEE:"
                  "mailto:bito@example.org"),
            "ben");
  EXPECT_EQ(Named("ben", "ATTENDEE:mailto:aruiz@example.org|ATTENDEE:mailto:bito@example.org"),
            "ben");
}

TEST(CalendarTest, NobodyIsPutOnCallOnADoubt) {
  for (const char* title : {"Ana OFF", "ben - vacation", "Canceled: ana", "Zed covering for ana"})
    EXPECT_THAT(Named(title), HasSubstr("may mean that someone is not on call"));
  EXPECT_THAT(Named("ben (swapped with ana)"), HasSubstr("write \"ben and ana\""));
  EXPECT_THAT(Named("ben", "ATTENDEE:aruiz@example.org"), HasSubstr("but its guest is ana"));
  EXPECT_THAT(Named("ben", "STATUS:TENTATIVE"), HasSubstr("confirm it"));
  EXPECT_THAT(Named("ben", "STATUS:CANCELED"), HasSubstr("confirm it"));
  for (const char* guests : {"X-NOTE:none", "ATTENDEE:aruiz@example.org|ATTENDEE:zed@example.org",
                             "ATTENDEE;PARTSTAT=DECLINED:mailto:aruiz@example.org"})
    EXPECT_THAT(Named("Banana", guests), HasSubstr("names none of the rota's people"));
}

TEST(CalendarTest, WhatIsOverNeedNameNobody) {
  EXPECT_EQ(Turns(Event("Zed", "DTSTART;VALUE=DATE:20200101|RRULE:FREQ=WEEKLY;COUNT=99") +
                  Event("ana", "DTSTART;VALUE=DATE:20270302")),
            "ana 03-02 00:00 to 03-03 00:00");
}

TEST(CalendarTest, WhatLibicalWouldMisreadIsRefused) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"DTEND;VALUE=DATE:20270431", "its DTEND is not a date"},
      {"DTEND;VALUE=DATE:20270302", "does not end after it begins"},
      {"DTEND;~:20270303T080000", "does not define its time zone"},
      {"DURATION:P99999W", "more than ten years"},
      {"RRULE:FREQ=WEEKLY;BYDAY=XX", "its RRULE cannot be read"},
      {"EXDATE 20270302", "its EXDATE cannot be read"},
      {"RRULE:FREQ=HOURLY", "more often than daily"},
      {"RRULE:FREQ=DAILY;BYHOUR=1,2", "more often than daily"},
      {"RRULE:FREQ=WEEKLY;BYDAY=MO,TU;BYSETPOS=2", "BYSETPOS"},
      {"RRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30;COUNT=3", "no date meets"},
      {"RRULE:FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30", "no date meets"},
      {"EXRULE:FREQ=WEEKLY", "EXRULE"},
      {"RECURRENCE-ID;RANGE=THISANDFUTURE:20270302T000000", "split the series"},
      {"EXDATE:" + absl::StrJoin(std::vector<std::string>(501, "20270302"), ","), "500 dates"},
      {absl::StrJoin(std::vector<std::string>(9, "BEGIN:VALARM|ENDX:A"), "|"), "nest more than"},
  };
  for (const auto& [lines, error] : cases) EXPECT_THAT(Named("ana", lines), HasSubstr(error));
  EXPECT_THAT(Turns("BEGIN:VTIMEZONE\nTZID:x\nEND:VTIMEZONE\n"), HasSubstr("no STANDARD"));
  EXPECT_THAT(Turns(absl::StrReplaceAll(kOutlookZone, {{"YEARLY", "SECONDLY"}})),
              HasSubstr("more often than daily"));
}

TEST(CalendarTest, AFileCutAtAnyByteIsRefusedOrWhole) {
  const std::string file = FileOf(Event("ana", "DTSTART;VALUE=DATE:20270302") +
                                  Event("ben", "DTSTART;VALUE=DATE:20270303"));
  for (size_t size = 0; size <= file.size(); ++size) {
    const auto turns = ReadFile(file.substr(0, size), "UTC");
    EXPECT_TRUE(turns.ok() ? turns->size() == 2 : size < file.size()) << size;
  }
}

RC_GTEST_PROP(CalendarProperty, ADailySeriesAgreesWithTheZoneDatabase, ()) {
  const auto below = [](int limit) { return *rc::gen::resize(100, rc::gen::inRange(0, limit)); };
  const absl::CivilSecond first = absl::CivilSecond(2027, below(2) == 0 ? 3 : 11, 2 + below(12),
                                                    below(5), int64_t{30} * below(2), 0);
  const int days = 1 + below(3);
  const int count = 1 + below(15);
  const auto turns = ReadFile(
      FileOf(Event(
          "ana",
          fmt::format("DTSTART;@:{}|DURATION:P{}D|RRULE:FREQ=DAILY;INTERVAL={};COUNT={}",
                      absl::StrReplaceAll(absl::FormatCivilTime(first), {{"-", ""}, {":", ""}}),
                      days, days, count))),
      "UTC");
  RC_ASSERT(ErrorOf(turns).empty());
  RC_ASSERT(std::ssize(*turns) == count);
  const auto handover = [&](int64_t turn) {
    return absl::ToUnixSeconds(
        ZoneNamed("America/Los_Angeles").At(first + turn * days * 86'400).pre);
  };
  for (int i = 0; i < count; ++i) {
    RC_ASSERT((*turns)[i].from().seconds() == handover(i));
    RC_ASSERT((*turns)[i].to().seconds() == handover(i + 1));
  }
}

}  // namespace
}  // namespace bdawatch::icalendar
