// Words log entries for people. The API puts the result in `LogEntry.summary`, which the CLI and
// the console print as it is.
#pragma once

#include <string>

#include "absl/time/time.h"
#include "bdawatch/v1/audit.pb.h"

namespace bdawatch::messaging {

// One line, never empty, with signals by their labels and times in `zone`, the building's own.
std::string Summarize(const v1::LogEntry& entry, absl::TimeZone zone);

// "mute 1f3a of bda by ana (band 800 uplink off, for 30s; REASON) is in force: it was read back"
std::string SummarizeControl(const v1::Control& control);

std::string SummarizeSubmission(const v1::Submission& submission);

}  // namespace bdawatch::messaging
