#pragma once

#include <algorithm>
#include <array>
#include <string>

#include "bdawatch/v1/audit.pb.h"
#include "lib/domain/messaging/log_summary.h"
#include "lib/platform/store/fleet_config.h"
#include "services/api/auth/access.h"

namespace bdawatch::api {

// Whether the user may see an entry of the fleet's log.
inline bool MaySeeInFleetLog(const v1::User& user, const v1::LogEntry& entry) {
  return std::ranges::any_of(
      std::array{&entry.registry_changed().agency(), &entry.notice_issued().agency(),
                 &entry.delivery_attempted().agency(), &entry.alarm_raised().agency(),
                 &entry.alarm_acknowledged().agency(), &entry.alarm_cleared().agency()},
      [&](const std::string* agency) { return MaySeeRecordsOf(user, *agency); });
}

// Sets the `summary` of each entry of `site`'s log. Every reply that carries log entries calls
// this. Times are in the zone of the site's jurisdiction, or in UTC for the fleet's log.
inline void AddSummaries(const store::FleetConfig& config, const std::string& site,
                         google::protobuf::RepeatedPtrField<v1::LogEntry>& entries) {
  const auto found = config.sites.find(site);
  const absl::TimeZone zone =
      found != config.sites.end() ? config.JurisdictionOf(found->second).zone : absl::UTCTimeZone();
  for (v1::LogEntry& entry : entries) entry.set_summary(messaging::Summarize(entry, zone));
}

}  // namespace bdawatch::api
