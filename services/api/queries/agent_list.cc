#include "services/api/queries/agent_list.h"

#include <algorithm>

#include "lib/base/times.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/coverage/panel.h"
#include "services/api/auth/access.h"
#include "services/api/queries/find_records.h"

namespace bdawatch::api {
namespace {

// Bounds the sites' states that are in memory at once.
constexpr size_t kAgentsPerRead = 500;

const char* EnrollmentStateOf(const storage::EnrolledAgent& agent, absl::Time now) {
  if (!CertificateHasExpired(agent, now)) return "current";
  if (now < FromProto(agent.approved_until())) return "approved";
  return agent.has_asked_to_return_at() ? "awaiting_approval" : "expired";
}

absl::Status AddContact(const Backend& backend, const store::FleetConfig& config,
                        std::span<v1::Agent> agents) {
  std::vector<std::string> ids;
  std::vector<std::string> sites;
  for (const v1::Agent& agent : agents) {
    ids.push_back(agent.id());
    std::ranges::move(config.SitesOf(agent.id()), std::back_inserter(sites));
  }
  ASSIGN_OR_RETURN(const auto connections, backend.store.GetMany(store::kConnections, ids));
  ASSIGN_OR_RETURN(const auto states, ReadStates(backend.store, config, sites));
  for (v1::Agent& agent : agents) {
    // An earlier one was of the box that this one replaced.
    if (const auto found = connections.find(agent.id());
        found != connections.end() &&
        FromProto(found->second.attached_at()) >= FromProto(agent.enrolled_at()))
      *agent.mutable_connection() = found->second;
    for (const std::string& site : config.SitesOf(agent.id())) {
      const storage::SiteState& state = states.at(site);
      if (FromProto(state.last_contact()) < FromProto(agent.last_contact())) continue;
      if (state.has_last_contact()) *agent.mutable_last_contact() = state.last_contact();
      agent.set_link(
          coverage::LinkOf(state, coverage::IsFresh(state, config.settings, backend.clock.Now())));
    }
  }
  return absl::OkStatus();
}

}  // namespace

bool CertificateHasExpired(const storage::EnrolledAgent& agent, absl::Time now) {
  return agent.has_certificate_expires_at() && FromProto(agent.certificate_expires_at()) < now;
}

absl::StatusOr<std::vector<v1::Agent>> ReadAgents(const Backend& backend, const v1::User& user) {
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  ASSIGN_OR_RETURN(const auto enrolled, backend.store.GetAll(store::kAgents));
  const auto may_see = [&](const std::string& site) {
    return MaySee(user, config->sites.at(site));
  };
  std::vector<v1::Agent> agents;
  for (const auto& [id, record] : enrolled) {
    if (!HasWholeFleet(user) && std::ranges::none_of(config->SitesOf(id), may_see)) continue;
    v1::Agent& agent = agents.emplace_back();
    agent.set_id(id);
    *agent.mutable_enrolled_at() = record.enrolled_at();
    if (record.has_certificate_expires_at())
      *agent.mutable_certificate_expires_at() = record.certificate_expires_at();
    agent.set_state(EnrollmentStateOf(record, backend.clock.Now()));
  }
  for (size_t i = 0; i < agents.size(); i += kAgentsPerRead) {
    RETURN_IF_ERROR(
        AddContact(backend, *config,
                   std::span(agents).subspan(i, std::min(kAgentsPerRead, agents.size() - i))));
  }
  return agents;
}

}  // namespace bdawatch::api
