#pragma once

#include <string>
#include <vector>

#include "lib/base/times.h"
#include "lib/domain/reports/pdf/document.h"
#include "lib/domain/reports/pdf/log_book.h"
#include "lib/domain/reports/standing.h"

// The sections of a log book, and the helpers that they share. Private to log_book*.cc.
namespace bdawatch::reports {

// "2026-03-14 09:05 PDT", where the building is.
inline std::string LocalTime(const LogBook& book, absl::Time time) {
  return FormatLocalTime(time, book.context.jurisdiction.zone);
}
inline std::string LocalTime(const LogBook& book, const google::protobuf::Timestamp& time) {
  return LocalTime(book, FromProto(time));
}

// The width of a column of times.
inline constexpr double kTimeWidth = 97;

// "2026-03-14", where the building is.
inline std::string LocalDay(const LogBook& book, absl::Time time) {
  return absl::FormatTime("%Y-%m-%d", time, book.context.jurisdiction.zone);
}

// The moment that the book shows, to begin a sentence or head a column.
inline std::string AsOf(const LogBook& book) {
  return book.account.over ? "At the end of " + LocalDay(book, book.context.now) : "When printed";
}

// Each alarm in the log as it last stood, oldest first.
std::vector<v1::Alarm> AlarmsIn(const LogBook& book);

// "Gain drift on bda, band 800: ..."
std::string AlarmText(const v1::Alarm& alarm);

// Its devices and their changes, its signals, its baselines and its gain.
void AddEquipment(const LogBook& book, Document& document);
void AddTests(const LogBook& book, Document& document);
void AddIncidents(const LogBook& book, Document& document);
void AddRemoteChanges(const LogBook& book, Document& document);
void AddOtherEvents(const LogBook& book, Document& document);
// Only if there are any.
void AddFilings(const LogBook& book, Document& document);

}  // namespace bdawatch::reports
