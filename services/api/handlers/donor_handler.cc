#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "bdawatch/v1/donor.pb.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/fcc/matching.h"
#include "lib/domain/rf/noise.h"
#include "lib/domain/rf/suspects.h"
#include "lib/model/vocabulary.h"
#include "services/api/auth/access.h"
#include "services/api/control/hunt_runner.h"
#include "services/api/fleet/agency_scope.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/noise_history.h"

namespace bdawatch::api {
namespace {

bool UsesDonor(const v1::Site& site, const std::string& donor) {
  return site.donor_site() == donor ||
         std::ranges::any_of(site.devices(), [&](const v1::Device& device) {
           return std::ranges::count(device.baseline().bands(), donor,
                                     &v1::BandBaseline::donor_site) > 0;
         });
}

// When the noise began: as the request says, or else as the donor site's receivers saw.
absl::StatusOr<absl::Time> StartOfNoise(const v1::RankSuspectsRequest& request,
                                        const std::vector<rf::Building>& buildings,
                                        absl::Time now) {
  if (request.has_since()) {
    if (FromProto(request.since()) <= now + absl::Minutes(1)) return FromProto(request.since());
    return InvalidArgument("since: give the time, in the past, at which the noise began");
  }
  absl::Time earliest = absl::InfiniteFuture();
  for (const rf::Building& building : buildings) {
    if (building.state.site().donor_site() == request.donor_site())
      earliest = std::min(earliest, NoiseRoseAt(building.state).value_or(earliest));
  }
  if (earliest != absl::InfiniteFuture()) return earliest;
  return InvalidArgument(
      "since: give the time at which the noise began; no receiver that you can see at {} has an "
      "alarm for a rise",
      request.donor_site());
}

// Serves DonorService, which donor.proto documents. Thread-safe.
class DonorHandler {
 public:
  DonorHandler(const Backend& backend, const AgentCommandClient& agents,
               const ControlRunner& runner)
      : backend_(backend), hunts_(backend, agents, runner) {}

  absl::StatusOr<v1::GetNoiseBudgetResponse> GetNoiseBudget(
      const v1::GetNoiseBudgetRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const auto buildings, BuildingsOn(request.donor_site(), *config, caller.user));
    v1::GetNoiseBudgetResponse response =
        rf::NoiseBudgetOf(config->donor_sites.at(request.donor_site()), buildings);
    if (!HasWholeFleet(caller.user))
      response.add_assumptions("Only your own buildings are counted");
    return response;
  }

  absl::StatusOr<v1::GetNoiseHistoryResponse> GetNoiseHistory(
      const v1::GetNoiseHistoryRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const auto buildings, BuildingsOn(request.donor_site(), *config, caller.user));
    v1::GetNoiseHistoryResponse response;
    for (const rf::Building& building : buildings) {
      if (building.state.site().donor_site() != request.donor_site()) continue;
      RETURN_IF_ERROR(
          AddNoiseHistories(backend_, building.state, config->settings, request.daily(), response));
    }
    return response;
  }

  absl::StatusOr<v1::RankSuspectsResponse> RankSuspects(const v1::RankSuspectsRequest& request,
                                                        const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const auto buildings, BuildingsOn(request.donor_site(), *config, caller.user));
    ASSIGN_OR_RETURN(const absl::Time since, StartOfNoise(request, buildings, now));
    v1::RankSuspectsRequest search = request;
    v1::RankSuspectsResponse response;
    *response.mutable_since() = *search.mutable_since() = ToProto(since);
    for (v1::Suspect& suspect :
         rf::RankSuspects(search, config->donor_sites.at(request.donor_site()), buildings,
                          config->settings, now))
      *response.add_suspects() = std::move(suspect);
    ASSIGN_OR_RETURN(const auto registry, backend_.store.Get(store::kFccRegistry, store::kOnly));
    // Their absence would show a contractor which buildings the fleet has.
    if (!registry || caller.user.role() == user_role::kContractor) return response;
    for (v1::Suspect& suspect :
         fcc::UnknownSuspects(*registry, config->sites,
                              config->donor_sites.at(request.donor_site()), request.band()))
      *response.add_suspects() = std::move(suspect);
    return response;
  }

  absl::StatusOr<v1::StartHuntResponse> StartHunt(const v1::StartHuntRequest& request,
                                                  const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto ranked, RankSuspects(request.search(), caller));
    return hunts_.StartHunt(request, ranked, caller.user);
  }

  absl::StatusOr<v1::AllowHuntResponse> AllowHunt(const v1::AllowHuntRequest& request,
                                                  const Caller& caller) const {
    return hunts_.AllowHunt(request, caller.user);
  }

  absl::StatusOr<v1::AdvanceHuntResponse> AdvanceHunt(const v1::AdvanceHuntRequest& request,
                                                      const Caller& caller) const {
    return hunts_.AdvanceHunt(request, caller.user);
  }

  absl::StatusOr<v1::CorrectHuntReadingResponse> CorrectHuntReading(
      const v1::CorrectHuntReadingRequest& request, const Caller& caller) const {
    return hunts_.CorrectHuntReading(request, caller.user);
  }

  absl::StatusOr<v1::StopHuntResponse> StopHunt(const v1::StopHuntRequest& request,
                                                const Caller& caller) const {
    return hunts_.StopHunt(request, caller.user);
  }

  absl::StatusOr<v1::ListHuntsResponse> ListHunts(const v1::ListHuntsRequest& request,
                                                  const Caller& caller) const {
    return hunts_.ListHunts(request, caller.user);
  }

 private:
  // The user's buildings that point at the donor site. NOT_FOUND if there is no such donor site.
  absl::StatusOr<std::vector<rf::Building>> BuildingsOn(const std::string& donor,
                                                        const store::FleetConfig& config,
                                                        const v1::User& user) const {
    const std::set<std::string> known = DonorSitesShownTo(user, config);
    if (!known.contains(donor)) {
      return NotFound("there is no donor site {}; {}", Quote(donor),
                      Suggest(donor, std::vector(known.begin(), known.end())));
    }
    std::vector<std::string> ids;
    for (const auto& [id, site] : config.sites) {
      if (site.state() != site_state::kRetired && MaySee(user, site) && UsesDonor(site, donor))
        ids.push_back(id);
    }
    ASSIGN_OR_RETURN(auto states, ReadStates(backend_.store, config, ids));
    std::vector<rf::Building> buildings;
    buildings.reserve(states.size());
    for (auto& [id, state] : states)
      buildings.push_back({std::move(state), &config.JurisdictionOf(config.sites.at(id))});
    return buildings;
  }

  const Backend backend_;
  const HuntRunner hunts_;
};

}  // namespace

void BindDonorHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<DonorHandler>(context.backend, context.agents, context.runner),
                  &DonorHandler::GetNoiseBudget, &DonorHandler::GetNoiseHistory,
                  &DonorHandler::RankSuspects, &DonorHandler::StartHunt, &DonorHandler::AllowHunt,
                  &DonorHandler::AdvanceHunt, &DonorHandler::CorrectHuntReading,
                  &DonorHandler::StopHunt, &DonorHandler::ListHunts);
}

}  // namespace bdawatch::api
