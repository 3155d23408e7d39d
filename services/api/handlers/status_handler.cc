#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "bdawatch/v1/status.pb.h"
#include "lib/config/problems.h"
#include "lib/domain/coverage/panel.h"
#include "lib/model/vocabulary.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/blind_spots.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/paging.h"

namespace bdawatch::api {
namespace {

// Serves StatusService, which status.proto documents. Thread-safe.
class StatusHandler {
 public:
  explicit StatusHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::ListSiteStatusResponse> ListSiteStatus(
      const v1::ListSiteStatusRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    Problems problems;
    if (!request.coverage().empty())
      problems.RequireOneOf("coverage", request.coverage(), "coverage", CoverageWords());
    RETURN_IF_ERROR(problems.ToStatus());
    if (!request.jurisdiction().empty())
      RETURN_IF_ERROR(jurisdictions::Find(config->jurisdictions, request.jurisdiction()).status());
    RETURN_IF_ERROR(
        CheckAgencyAndCompany(request.agency(), request.company(), *config, caller.user));
    const auto passes = [](const std::string& wanted, const std::string& value) {
      return wanted.empty() || wanted == value;
    };
    v1::ListSiteStatusResponse response;
    ASSIGN_OR_RETURN(const auto ids,
                     PageOfSites(*config, request, caller.user, /*retired_too=*/false, response));
    ASSIGN_OR_RETURN(const auto states, ReadStates(backend_.store, *config, ids));
    for (const std::string& id : ids) {
      const storage::SiteState& state = states.at(id);
      v1::SiteStatus status = coverage::StatusOf(
          state, config->settings, config->JurisdictionOf(state.site()), backend_.clock.Now());
      if (passes(request.coverage(), status.coverage()) &&
          passes(request.jurisdiction(), status.jurisdiction()) &&
          passes(request.agency(), status.agency()) && passes(request.company(), status.company()))
        *response.add_sites() = std::move(status);
    }
    return response;
  }

  absl::StatusOr<v1::ListBlindSpotsResponse> ListBlindSpots(
      const v1::ListBlindSpotsRequest& /*request*/, const Caller& caller) const {
    return FindBlindSpots(backend_, caller.user);
  }

  absl::StatusOr<v1::GetTimeZonesResponse> GetTimeZones(const v1::GetTimeZonesRequest& /*request*/,
                                                        const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    std::map<std::string, std::vector<const std::string*>> by_zone;
    for (const auto& [id, site] : config->sites) {
      if (MaySee(caller.user, site))
        by_zone[config->JurisdictionOf(site).spec.time_zone()].push_back(&id);
    }
    const auto usual = std::ranges::max_element(
        by_zone, {}, [](const auto& entry) { return entry.second.size(); });
    v1::GetTimeZonesResponse response;
    if (usual != by_zone.end()) response.set_usual(by_zone.extract(usual).key());
    for (const auto& [zone, ids] : by_zone) {
      for (const std::string* id : ids) (*response.mutable_others())[*id] = zone;
    }
    return response;
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindStatusHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<StatusHandler>(context.backend), &StatusHandler::ListSiteStatus,
                  &StatusHandler::ListBlindSpots, &StatusHandler::GetTimeZones);
}

}  // namespace bdawatch::api
