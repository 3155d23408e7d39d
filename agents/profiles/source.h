#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "agents/profiles/raw_values.h"
#include "bdawatch/v1/profile.pb.h"

// Finds and interprets the raw values behind one line of a profile. An error says why a value that
// should be there cannot be used.
namespace bdawatch::profiles {

using Words = google::protobuf::RepeatedPtrField<std::string>;

// Valid UTF-8 on one line, without the trailing NUL that some firmware sends.
std::string AsText(const RawValue& value);

bool IsAmong(const RawValue& value, const Words& words);

// The rest of each OID under `column`, in order.
std::vector<Oid> RowsOf(const RawValues& raw, const Oid& column);

// The value at `oid` followed by `row`. Null if the device has none, or if `when` does not hold.
absl::StatusOr<const RawValue*> Lookup(
    const RawValues& raw, const std::string& oid, const Oid& row = {},
    const v1::SourceCondition& when = v1::SourceCondition::default_instance());

// NORMAL, ALARM, or empty for not fitted.
absl::StatusOr<std::string> ToState(const v1::SignalSource& source, const RawValue& value);

// Rounded to hundredths. Null for not fitted.
absl::StatusOr<std::optional<double>> ToReading(const v1::ReadingSource& source,
                                                const RawValue& value);

// Whether the source is a list of active alarms, and not a status for each row.
bool ListsActiveAlarms(const v1::SignalSource& source);

}  // namespace bdawatch::profiles
