#include "services/api/queries/site_rollups.h"

#include <algorithm>

#include "lib/domain/reports/rollup.h"
#include "lib/platform/store/rollups.h"
#include "services/api/queries/find_records.h"

namespace bdawatch::api {
namespace {

// With no roll-ups stored, one read holds the whole logs of this many.
constexpr size_t kSitesPerRollupRead = 100;

using RollupUpdates = std::vector<store::RollupUpdate>;

absl::Status ForEachUpdated(
    store::Store& store, const std::vector<std::string>& sites,
    const std::function<absl::Status(std::vector<std::string>, RollupUpdates)>& visit) {
  for (auto next = sites.begin(); next != sites.end();) {
    const auto end = next + std::min<ptrdiff_t>(kSitesPerRollupRead, sites.end() - next);
    std::vector<std::string> ids(std::exchange(next, end), end);
    ASSIGN_OR_RETURN(RollupUpdates updates, store::ReadRollups(store, ids));
    for (store::RollupUpdate& update : updates)
      reports::AddToRollup(update.log, update.days, update.rollup);
    RETURN_IF_ERROR(visit(std::move(ids), std::move(updates)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ForEachRollupBatch(store::Store& store, const std::vector<std::string>& sites,
                                const std::function<absl::Status(const RollupBatch&)>& visit) {
  return ForEachUpdated(store, sites, [&](std::vector<std::string> ids, RollupUpdates updates) {
    RollupBatch batch{std::move(ids)};
    for (store::RollupUpdate& update : updates) batch.rollups.push_back(std::move(update.rollup));
    return visit(batch);
  });
}

absl::StatusOr<size_t> RefreshRollups(const Backend& backend, const std::stop_token& stop) {
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  size_t stored = 0;
  const auto put = [&](const std::vector<std::string>& ids, const RollupUpdates& updates) {
    if (stop.stop_requested()) return absl::CancelledError("stopping");
    store::Transaction transaction = backend.store.BeginWithoutReplica();
    for (size_t i = 0; i < ids.size(); ++i) {
      if (!updates[i].is_stale) continue;
      transaction.Put(store::kRollups, ids[i], updates[i].rollup);
      ++stored;
    }
    return transaction.empty() ? absl::OkStatus() : transaction.Commit();
  };
  RETURN_IF_ERROR(ForEachUpdated(backend.store, IdsOf(config->sites), put));
  return stored;
}

}  // namespace bdawatch::api
