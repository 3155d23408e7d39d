#pragma once

#include <optional>
#include <vector>

#include "services/alarms/rules/step.h"

namespace bdawatch::rules {

// What a step did to a site's outages, or to its deficiencies.
struct IncidentNews {
  // The one that is open, if it began or changed in this step.
  std::optional<v1::Incident> updated;
  bool opened = false;
  std::optional<v1::Incident> ended;
  // Those that began and ended before the county heard of them.
  std::vector<v1::Incident> late;
  // Those that had ended already, and whose true start a backlog has now shown.
  std::vector<v1::Incident> backdated;
};

// Each keeps one incident open for as long as a live site has such an alarm that nothing holds, and
// links the alarms to it. A fault that returns within `reopen_within` continues its last incident.
IncidentNews ReviewOutages(Step& step);
IncidentNews ReviewDeficiencies(Step& step);

// Logs and archives the news.
void RecordIncidents(Step& step, const IncidentNews& news);

}  // namespace bdawatch::rules
