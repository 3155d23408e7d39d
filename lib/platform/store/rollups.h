#pragma once

#include <string>
#include <vector>

#include "bdawatch/storage/rollup.pb.h"
#include "bdawatch/v1/audit.pb.h"
#include "lib/platform/store/store.h"

namespace bdawatch::store {

// A site's stored roll-up, and what has been written since. The roll-up's positions are already
// past `log` and `days`, so the caller must add those before storing it again.
struct RollupUpdate {
  storage::Rollup rollup;
  std::vector<v1::LogEntry> log;
  std::vector<v1::Period> days;
  // Whether storing it again would change it.
  bool is_stale = false;
};

// One for each of `sites`, in order. A roll-up that is missing, unreadable, or no longer matches
// what it was made from starts again from nothing, so the result never depends on it.
absl::StatusOr<std::vector<RollupUpdate>> ReadRollups(Store& store,
                                                      const std::vector<std::string>& sites);

}  // namespace bdawatch::store
