#include "apps/cli/command_context.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "apps/cli/flag_values.h"
#include "lib/base/times.h"
#include "lib/net/rpc/outcome.h"

namespace bdawatch::cli {

absl::StatusOr<Client> CommandContext::Connect() const {
  // gRPC aborts on metadata that is not printable.
  if (!std::ranges::all_of(request_id, absl::ascii_isgraph))
    return InvalidArgument("--request-id: use only ASCII characters, with no spaces");
  RetryOptions retry{.request_id = request_id};
  ASSIGN_OR_RETURN(retry.retry_for, Within("--retry-for", ParseDuration(retry_for)));
  return Client::Connect(config_file, retry);
}

absl::TimeZone CommandContext::ZoneOf(const std::string& site) const {
  if (!zones) {
    zones = Call<v1::GetTimeZonesResponse>(v1::GetTimeZonesRequest())
                .value_or(v1::GetTimeZonesResponse());
  }
  const std::string& name =
      zones->others().contains(site) ? zones->others().at(site) : zones->usual();
  return name.empty() ? absl::UTCTimeZone() : ZoneNamed(name);
}

absl::StatusOr<google::protobuf::Timestamp> CommandContext::ParseTimeAtBuildings(
    const char* flag, const std::string& text) const {
  const std::optional<absl::CivilSecond> local = ParseLocalTime(text);
  if (!local) return ParseTimeFlag(flag, text);
  ASSIGN_OR_RETURN(zones, Call<v1::GetTimeZonesResponse>(v1::GetTimeZonesRequest()));
  if (zones->usual().empty() || !zones->others().empty()) {
    return InvalidArgument("{}: {} needs its offset, like 2026-12-24T14:00:00-08:00, since {}",
                           flag, Quote(text),
                           zones->usual().empty() ? "no building gives a time zone"
                                                  : "your buildings are in several time zones");
  }
  const absl::TimeZone::TimeInfo info = ZoneOf("").At(*local);
  if (info.kind == absl::TimeZone::TimeInfo::UNIQUE) return ToProto(info.pre);
  return InvalidArgument("{}: the clocks changed at {}; give an offset, like {}", flag, Quote(text),
                         FormatRfc3339(info.pre, ZoneOf("")));
}

absl::Status CommandContext::Finish(const absl::Status& status) const {
  if (!rpc::IsAccepted(status)) return status;
  if (output == "json") {
    fmt::print("{{\"accepted\": true, \"message\": \"{}\"}}\n", Message(status));
  } else {
    fmt::print("{}\n", Message(status));
  }
  return absl::OkStatus();
}

}  // namespace bdawatch::cli
