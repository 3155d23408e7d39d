#include "services/api/validation/request_fields.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/text.h"
#include "lib/base/times.h"

namespace bdawatch::api {

void RequireText(const std::string& path, const std::string& text, Problems& problems) {
  problems.Require(path, Trim(text));
  problems.RequireAtMost(path, text, 500);
}

void RequireTimeBetween(const std::string& path, const google::protobuf::Timestamp& time,
                        absl::Time earliest, absl::Time latest, Problems& problems) {
  if (FromProto(time) < earliest - absl::Seconds(1) || FromProto(time) > latest)
    problems.Add(path, fmt::format("must be between {} and {}", FormatRfc3339(earliest),
                                   FormatRfc3339(latest)));
}

absl::Status CheckRange(const v1::DateRange& range, absl::CivilDay today) {
  Problems problems;
  problems.RequireDate("from", range.from());
  problems.RequireDate("to", range.to());
  if (ParseDate(range.from()) > std::min(ParseDate(range.to()).value_or(today), today))
    problems.Add("from", "is after the last day, or after today");
  return problems.ToStatus();
}

}  // namespace bdawatch::api
