// Prints log entries as tables. The API words each entry, in `LogEntry.summary`.
#pragma once

#include "absl/time/time.h"
#include "bdawatch/v1/audit.pb.h"

namespace bdawatch::cli {

// A summary names a signal by its label, so the key that files and flags use has a column too.
void PrintLog(const google::protobuf::RepeatedPtrField<v1::LogEntry>& entries, absl::TimeZone zone);

// Also shows how long before or after the deadline to notify each outage notice, delivery attempt
// and acknowledgment came.
void PrintIncidentLog(const v1::IncidentProof& proof, absl::TimeZone zone);

}  // namespace bdawatch::cli
