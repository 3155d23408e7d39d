#pragma once

#include <string>
#include <vector>

#include "bdawatch/v1/logbook.pb.h"
#include "lib/domain/reports/account.h"

// Computes availability and compliance over a period, for one site or for the fleet.
namespace bdawatch::reports {

// "Low battery, Oscillation"
std::string LabelsOf(const google::protobuf::RepeatedPtrField<std::string>& names);

enum class DeadlineOutcome { kMet, kMissed, kRunning, kWaived };

DeadlineOutcome DeadlineOutcomeOf(const v1::Incident& incident, const v1::Deadline& deadline,
                                  absl::Time now);

// Whether it is an outage that was open in `period`, and that `up` does not disprove.
bool IsOutageOfPeriod(const v1::Incident& incident, const coverage::Spans& up,
                      const coverage::Span& period);

// Why a site was not compliant at the end of the period; empty if it was.
std::vector<std::string> ShortfallsOf(const Account& account);

v1::Standing StandingOf(const Account& account);

void AddStanding(const v1::Standing& site, v1::Standing& total);

// A row for each jurisdiction, and then one for each site.
std::string ReportCsv(const v1::GetFleetReportResponse& report);

}  // namespace bdawatch::reports
