#pragma once

#include <functional>
#include <stop_token>
#include <string>
#include <vector>

#include "bdawatch/storage/rollup.pb.h"
#include "services/api/backend.h"

// Reads the past of many sites quickly; see lib/domain/reports/rollup.h.
namespace bdawatch::api {

struct RollupBatch {
  std::vector<std::string> sites;
  // One for each, and up to date.
  std::vector<storage::Rollup> rollups;
};

// Visits the sites in order, a few at a time.
absl::Status ForEachRollupBatch(store::Store& store, const std::vector<std::string>& sites,
                                const std::function<absl::Status(const RollupBatch&)>& visit);

// Stores each site's roll-up again if anything was written since. It only makes reading faster, and
// replicas may do it at once. Returns how many it stored.
absl::StatusOr<size_t> RefreshRollups(const Backend& backend, const std::stop_token& stop);

}  // namespace bdawatch::api
