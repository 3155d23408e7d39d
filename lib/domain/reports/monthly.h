#pragma once

#include "bdawatch/v1/logbook.pb.h"
#include "lib/domain/reports/account.h"
#include "lib/model/directory.h"

// The parts of the fleet's report that only a month has.
namespace bdawatch::reports {

// Adds the site's outages and overdue tests, and its share of the trend. The account's period is
// `month`, or as much of it as has passed.
void AddToMonth(const Account& account, absl::CivilMonth month, v1::GetFleetReportResponse& report);

// Call it after the last site. It sorts the outages, and sums them up by company.
void FinishMonth(const Directory& directory, absl::CivilMonth month,
                 v1::GetFleetReportResponse& report);

}  // namespace bdawatch::reports
