#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "bdawatch/v1/fcc.pb.h"
#include "lib/base/times.h"
#include "lib/domain/fcc/matching.h"
#include "lib/domain/fcc/registry_file.h"
#include "services/api/auth/access.h"
#include "services/api/handlers/bindings.h"
#include "services/api/submit_event.h"

namespace bdawatch::api {
namespace {

// Adds those of `stored` that the new file does not have.
void KeepOthers(const v1::Registry& stored, std::vector<v1::RegisteredBooster>& boosters) {
  std::set<std::string> replaced;
  for (const v1::RegisteredBooster& booster : boosters) replaced.insert(booster.booster_id());
  std::ranges::copy_if(stored.boosters(), std::back_inserter(boosters), [&](const auto& booster) {
    return !replaced.contains(booster.booster_id());
  });
}

// Serves FccService, which fcc.proto documents. Thread-safe.
class FccHandler {
 public:
  explicit FccHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::ImportRegistryResponse> ImportRegistry(
      const v1::ImportRegistryRequest& request, const Caller& caller) const {
    sheets::Remarks remarks;
    std::vector<v1::RegisteredBooster> boosters = fcc::ReadRegistry(request, remarks);
    ASSIGN_OR_RETURN(const auto stored, backend_.store.Get(store::kFccRegistry, store::kOnly));
    if (request.add() && stored) KeepOthers(*stored, boosters);
    if (boosters.size() > fcc::kMaxBoosters)
      remarks.Complain({}, fmt::format("at most {} boosters are kept; give a county or a state",
                                       fcc::kMaxBoosters));
    v1::ImportRegistryResponse response;
    response.mutable_problems()->Add(remarks.problems.begin(), remarks.problems.end());
    response.mutable_warnings()->Add(remarks.warnings.begin(), remarks.warnings.end());
    if (!remarks.problems.empty()) return response;

    const absl::Time now = backend_.clock.Now();
    std::ranges::stable_sort(boosters, {}, &v1::RegisteredBooster::booster_id);
    v1::Registry registry;
    registry.mutable_boosters()->Add(boosters.begin(), boosters.end());
    *registry.mutable_imported_at() = ToProto(now);
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    *response.mutable_matches() = fcc::MatchRegistry(registry, config->sites);
    if (request.dry_run()) return response;
    store::Transaction transaction = backend_.store.Begin();
    if (request.add())
      transaction.RequireUnchanged(store::kFccRegistry, store::kOnly,
                                   stored.value_or(v1::Registry()));
    transaction.Put(store::kFccRegistry, store::kOnly, registry);
    LogChange(transaction,
              {"fcc_registry", "", stored ? "updated" : "created",
               fmt::format("{} boosters", boosters.size())},
              now, caller.user.name());
    RETURN_IF_ERROR(transaction.Commit());
    return response;
  }

  absl::StatusOr<v1::GetRegistryMatchesResponse> GetRegistryMatches(
      const v1::GetRegistryMatchesRequest& /*request*/, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto registry, backend_.store.Get(store::kFccRegistry, store::kOnly));
    if (!registry)
      return FailedPrecondition("the registry has not been imported; see `bdawatch import fcc`");
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    v1::GetRegistryMatchesResponse matches = fcc::MatchRegistry(*registry, config->sites);
    const auto is_anothers = [&](const v1::RegistryMatch& match) {
      return !match.site().empty() && !MaySee(caller.user, config->sites.at(match.site()));
    };
    for (auto* list : {matches.mutable_known(), matches.mutable_unregistered()})
      list->erase(std::remove_if(list->begin(), list->end(), is_anothers), list->end());
    for (v1::RegistryMatch& match : *matches.mutable_unknown()) {
      if (!is_anothers(match)) continue;
      match.clear_site();
      match.set_because("no site is at its address");
    }
    return matches;
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindFccHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<FccHandler>(context.backend), &FccHandler::ImportRegistry,
                  &FccHandler::GetRegistryMatches);
}

}  // namespace bdawatch::api
