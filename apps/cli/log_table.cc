#include "apps/cli/log_table.h"

#include <algorithm>

#include "apps/cli/record_text.h"
#include "lib/base/times.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

const google::protobuf::Timestamp& OccurredAt(const v1::LogEntry& entry) {
  if (entry.has_delivery_attempted()) return entry.delivery_attempted().at();
  return entry.has_incident_acknowledged() ? entry.incident_acknowledged().at()
                                           : entry.recorded_at();
}

bool BearsOnNotifyDeadline(const v1::LogEntry& entry) {
  return entry.has_incident_acknowledged() ||
         entry.notice_issued().kind() == notice_kind::kOutage ||
         entry.delivery_attempted().kind() == notice_kind::kOutage;
}

std::string MarginText(absl::Time at, absl::Time due) {
  return at <= due ? FormatSpan(due - at) + " before" : FormatSpan(at - due) + " AFTER";
}

// Empty if the entry is not about one signal.
std::string SignalKey(const v1::LogEntry& entry) {
  const google::protobuf::Reflection& fields = *v1::LogEntry::GetReflection();
  const auto* kind = v1::LogEntry::descriptor()->FindFieldByNumber(entry.what_case());
  const auto* signal = kind == nullptr ? nullptr : kind->message_type()->FindFieldByName("signal");
  if (signal == nullptr) return "";
  const google::protobuf::Message& record = fields.GetMessage(entry, kind);
  return record.GetReflection()->GetString(record, signal);
}

}  // namespace

void PrintLog(const google::protobuf::RepeatedPtrField<v1::LogEntry>& entries,
              absl::TimeZone zone) {
  TextTable table({"#", "RECORDED", "BY", "SIGNAL", "WHAT"});
  for (const v1::LogEntry& entry : entries) {
    table.Add({std::to_string(entry.sequence()), TimeText(entry.recorded_at(), zone), entry.actor(),
               SignalKey(entry), entry.summary()});
  }
  table.Print();
}

void PrintIncidentLog(const v1::IncidentProof& proof, absl::TimeZone zone) {
  const auto& deadlines = proof.incident().deadlines();
  const auto notify = std::ranges::find(deadlines, duty::kNotify, &v1::Deadline::duty);
  TextTable table({"#", "AT", "NOTIFY DEADLINE", "BY", "WHAT"});
  for (const v1::LogEntry& entry : proof.entries()) {
    const bool timed = notify != deadlines.end() && BearsOnNotifyDeadline(entry);
    table.Add({std::to_string(entry.sequence()), TimeText(OccurredAt(entry), zone),
               timed ? MarginText(FromProto(OccurredAt(entry)), FromProto(notify->due_at())) : "",
               entry.actor(), entry.summary()});
  }
  table.Print();
}

}  // namespace bdawatch::cli
