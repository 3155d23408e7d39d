#include "services/api/site_life.h"

#include <algorithm>

#include "lib/vocabulary.h"
#include "services/api/fleet_check.h"
#include "services/api/lookup.h"
#include "services/api/readiness.h"
#include "services/api/revision.h"

namespace bdawatch::api {

absl::StatusOr<v1::GoLiveResponse> SiteLife::Handle(const v1::GoLiveRequest& request,
                                                    const std::string& user) const {
  ASSIGN_OR_RETURN(const auto basis, registry_.Current());
  ASSIGN_OR_RETURN(const v1::SiteState state,
                   FindState(environment_.store, *basis, request.site()));
  v1::GoLiveResponse response;
  for (const std::string& lack : WhatIsMissing(state, *basis, environment_.clock.Now()))
    response.add_missing(lack);
  response.set_live(state.site().state() == site_state::kLive);
  if (request.dry_run() || (!response.missing().empty() && !request.force())) return response;

  v1::Fleet fleet;
  v1::Site& site = *fleet.add_sites() = state.site();
  site.set_state(site_state::kLive);
  Revision revision(environment_, *basis, user);
  revision.PutSite(site);
  RETURN_IF_ERROR(CheckFleet(fleet, revision.after));
  RETURN_IF_ERROR(revision.Commit());
  response.set_live(true);
  return response;
}

absl::StatusOr<v1::RetireSiteResponse> SiteLife::Handle(const v1::RetireSiteRequest& request,
                                                        const std::string& user) const {
  ASSIGN_OR_RETURN(const auto basis, registry_.Current());
  ASSIGN_OR_RETURN(v1::Site site, store::FindSite(*basis, request.site()));
  site.set_state(site_state::kRetired);
  Revision revision(environment_, *basis, user);
  revision.PutSite(site);
  RETURN_IF_ERROR(revision.Commit());
  v1::RetireSiteResponse response;
  response.set_agent_revoked(std::ranges::count(revision.changes, "agent", &v1::Change::kind) > 0);
  return response;
}

}  // namespace bdawatch::api
