#pragma once

#include <stop_token>
#include <thread>

#include "services/api/backend.h"

namespace bdawatch::api {

// Hands the notifier last month's report for each recipient whose day has come, from 07:00 in the
// westernmost of its buildings. Replicas may all do it: one commit wins for each recipient and
// month.
absl::Status IssueDueReports(const Backend& backend);

// Does that, and refreshes the roll-ups each hour, on its own thread for as long as it lives.
class ReportJobs {
 public:
  explicit ReportJobs(const Backend& backend);

 private:
  void Run(const std::stop_token& stop) const;

  const Backend backend_;
  std::jthread worker_;
};

}  // namespace bdawatch::api
