#pragma once

#include "bdawatch/v1/status.pb.h"
#include "services/host/metrics.h"

namespace bdawatch::alarms {

// Adds one site's series. A reading that is not fresh has none.
void CollectSite(const v1::SiteStatus& site, host::Metrics& metrics);

void CollectAlarm(const v1::Alarm& alarm, host::Metrics& metrics);

}  // namespace bdawatch::alarms
