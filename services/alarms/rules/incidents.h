#pragma once

#include <optional>
#include <vector>

#include "services/alarms/rules/step.h"

namespace bdawatch::rules {

// What a step did to the site's incidents.
struct IncidentNews {
  // The open incident, which is in the site's state, began in this step or changed in it.
  bool opened = false;
  bool updated = false;
  std::optional<v1::Incident> ended;
  // Those that began and ended before the county heard of them.
  std::vector<v1::Incident> late;
};

// Keeps one incident open for as long as a live site has a critical alarm, and links each such
// alarm to its incident.
IncidentNews ReviewIncidents(Step& step);

// Logs and archives the news.
void RecordIncidents(Step& step, const IncidentNews& news);

}  // namespace bdawatch::rules
