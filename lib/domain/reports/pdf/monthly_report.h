#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "bdawatch/v1/logbook.pb.h"

// Prints the fleet's report of one month.
namespace bdawatch::reports {

// "December 2026", or "January 2027, to 2027-01-09" for one that is not over.
std::string MonthTitle(const v1::GetFleetReportResponse& report);

// The few sentences that open the report, and the mail that carries it.
std::vector<std::string> MonthSummary(const v1::GetFleetReportResponse& report);

// Returns a PDF. `zone` is for the time of printing; an outage's times are in its building's.
absl::StatusOr<std::string> PrintMonthlyReport(const v1::GetFleetReportResponse& report,
                                               const std::string& printed_by, absl::Time now,
                                               absl::TimeZone zone);

}  // namespace bdawatch::reports
