#include "services/api/queries/blind_spots.h"

#include <algorithm>

#include "lib/domain/coverage/blind_spots.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/reports/standing.h"
#include "lib/model/vocabulary.h"
#include "services/api/auth/access.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/site_rollups.h"

namespace bdawatch::api {

absl::StatusOr<v1::ListBlindSpotsResponse> FindBlindSpots(const Backend& backend,
                                                          const v1::User& user) {
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  const absl::Time now = backend.clock.Now();
  const coverage::Span year{now - absl::Hours(365 * 24), now};
  std::vector<std::string> ids;
  for (const auto& [id, site] : config->sites) {
    if (site.state() == site_state::kLive && coverage::IsBuilding(site) && MaySee(user, site))
      ids.push_back(id);
  }
  v1::ListBlindSpotsResponse response;
  response.set_buildings(ids.size());
  const auto add = [&](const RollupBatch& batch) -> absl::Status {
    ASSIGN_OR_RETURN(const auto states, ReadStates(backend.store, *config, batch.sites));
    for (size_t i = 0; i < batch.sites.size(); ++i) {
      const storage::SiteState& state = states.at(batch.sites[i]);
      std::optional<v1::BlindSpot> spot =
          coverage::BlindSpotOf(state, config->JurisdictionOf(state.site()),
                                coverage::IsFresh(state, config->settings, now));
      if (!spot) continue;
      const coverage::Spans up = coverage::UpSpans({batch.rollups[i].days(), state.today()});
      spot->set_outages(std::ranges::count_if(
          batch.rollups[i].incidents(),
          [&](const v1::Incident& each) { return reports::IsOutageOfPeriod(each, up, year); }));
      *response.add_sites() = *std::move(spot);
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ForEachRollupBatch(backend.store, ids, add));
  std::stable_sort(response.mutable_sites()->begin(), response.mutable_sites()->end(),
                   coverage::IsWorseBlindSpot);
  return response;
}

}  // namespace bdawatch::api
