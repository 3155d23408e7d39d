#include "apps/cli/record_text.h"

#include <fmt/core.h>

#include "lib/base/text.h"
#include "lib/base/times.h"

namespace bdawatch::cli {

std::string TimeText(const google::protobuf::Timestamp& time, absl::TimeZone zone) {
  return time.seconds() == 0 ? "" : FormatRfc3339(FromProto(time), zone);
}

std::string AlarmText(const v1::Alarm& alarm) {
  std::string text = alarm.signal();
  if (!alarm.device().empty()) text += " on " + alarm.device();
  if (!alarm.qualifier().empty())
    text += (alarm.device().empty() ? " at " : ", band ") + alarm.qualifier();
  if (!alarm.detail().empty()) text += " (" + alarm.detail() + ")";
  return OneLine(text);
}

void PrintWarnings(const google::protobuf::RepeatedPtrField<std::string>& warnings) {
  std::fflush(stdout);
  for (const std::string& warning : warnings)
    fmt::print(stderr, "warning: {}\n", OneLine(warning, 2000));
}

}  // namespace bdawatch::cli
