#pragma once

#include <functional>
#include <string>

#include "bdawatch/v1/logbook.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "services/api/backend.h"

// Answers the questions about the past of the whole fleet. logbook.proto documents each.
namespace bdawatch::api {

// Takes a site as it is now, and the jurisdiction that it was in at the end of the period.
using ReportScope = std::function<bool(const v1::Site& site, const std::string& jurisdiction_then)>;

absl::StatusOr<v1::GetFleetReportResponse> BuildFleetReport(
    const Backend& backend, const v1::GetFleetReportRequest& request, const std::string& printed_by,
    const ReportScope& is_in_scope);

absl::StatusOr<v1::ListPastCoverageResponse> ReadPastCoverage(
    const Backend& backend, const v1::ListPastCoverageRequest& request, const v1::User& user);

}  // namespace bdawatch::api
