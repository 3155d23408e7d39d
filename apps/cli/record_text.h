// Times, alarms and warnings as the CLI shows them.
#pragma once

#include <string>

#include "absl/time/time.h"
#include "bdawatch/v1/alarm.pb.h"

namespace bdawatch::cli {

// RFC 3339, with the zone's offset; empty for a time that is not set.
std::string TimeText(const google::protobuf::Timestamp& time,
                     absl::TimeZone zone = absl::UTCTimeZone());

// "gain_drift on bda, band 800 (uplink gain 63 dB, ...)"
std::string AlarmText(const v1::Alarm& alarm);

// To standard error, after what has been printed so far.
void PrintWarnings(const google::protobuf::RepeatedPtrField<std::string>& warnings);

}  // namespace bdawatch::cli
