#include <set>
#include <string>

#include "bdawatch/storage/enrollment.pb.h"
#include "bdawatch/v1/agent.pb.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/model/join_token.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/commands.h"
#include "services/api/api.h"
#include "services/api/auth/access.h"
#include "services/api/draft_answer.h"
#include "services/api/fleet/agency_scope.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/agent_list.h"
#include "services/api/submit_event.h"

namespace bdawatch::api {
namespace {

constexpr size_t kMaxTokensPerCall = 10'000;

// That of its sites. One with none is the host's.
std::string AgencyOfAgent(const store::FleetConfig& config, const std::string& agent) {
  const std::set<std::string> sites = config.SitesOf(agent);
  return sites.empty() ? "" : config.sites.at(*sites.begin()).agency();
}

// A box is given the credentials of all its sites, and can report anything of them.
absl::Status CheckMayEnroll(const v1::User& user, const store::FleetConfig& config,
                            const std::string& agent, absl::Time now) {
  for (const std::string& id : config.SitesOf(agent)) {
    const v1::Site& site = config.sites.at(id);
    if (!MaySee(user, site))
      return PermissionDenied("{} also serves a site that is not yours; ask an admin", agent);
    RETURN_IF_ERROR(CheckLicense(user, config.JurisdictionOf(site).zone, now));
  }
  return absl::OkStatus();
}

absl::Status NoSuchAgent(const std::string& id) {
  return NotFound("no agent {} is enrolled; `bdawatch agents list` shows those that are",
                  Quote(id));
}

// Serves AgentService, which agent.proto documents. Thread-safe.
class AgentHandler {
 public:
  AgentHandler(const Backend& backend, std::string collector_address, std::string ca_certificate)
      : backend_(backend),
        collector_address_(std::move(collector_address)),
        ca_certificate_(std::move(ca_certificate)) {}

  absl::StatusOr<v1::CreateJoinTokenResponse> CreateJoinToken(
      const v1::CreateJoinTokenRequest& request, const Caller& caller) const {
    v1::CreateJoinTokensRequest one;
    one.add_sites(request.site());
    if (request.has_valid_for()) *one.mutable_valid_for() = request.valid_for();
    ASSIGN_OR_RETURN(const v1::CreateJoinTokensResponse issued, CreateJoinTokens(one, caller));
    return issued.tokens(0);
  }

  absl::StatusOr<v1::CreateJoinTokensResponse> CreateJoinTokens(
      const v1::CreateJoinTokensRequest& request, const Caller& caller) const {
    const absl::Duration valid_for =
        request.has_valid_for() ? FromProto(request.valid_for()) : absl::Hours(7 * 24);
    if (valid_for <= absl::ZeroDuration() || valid_for > absl::Hours(90 * 24))
      return InvalidArgument("a join token can be valid for up to 90 days");
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    ASSIGN_OR_RETURN(const std::set<std::string> agents, AgentsFor(request, scope.own()));
    if (agents.size() > kMaxTokensPerCall)
      return InvalidArgument(
          "that is {} agents, and the limit is {}; name sites, or a jurisdiction", agents.size(),
          kMaxTokensPerCall);

    const absl::Time now = backend_.clock.Now();
    store::Transaction transaction = backend_.store.Begin();
    v1::CreateJoinTokensResponse response;
    for (const std::string& agent : agents) {
      RETURN_IF_ERROR(CheckMayEnroll(caller.user, scope.all(), agent, now));
      v1::JoinToken token;
      token.set_address(collector_address_);
      token.set_ca_pem(ca_certificate_);
      token.set_secret(RandomBytes(32));
      storage::JoinGrant grant;
      grant.set_agent(agent);
      *grant.mutable_expires_at() = ToProto(now + valid_for);
      transaction.Put(store::kJoinGrants, Sha256Hex(token.secret()), grant);
      LogChange(transaction,
                {"join_token", agent, "created", "", AgencyOfAgent(scope.own(), agent)}, now,
                caller.user.name());
      v1::CreateJoinTokenResponse& issued = *response.add_tokens();
      issued.set_token(EncodeJoinToken(token));
      issued.set_agent(agent);
      *issued.mutable_expires_at() = grant.expires_at();
      DraftAnswer(issued);  // For CreateJoinToken.
    }
    DraftAnswer(response);
    RETURN_IF_ERROR(transaction.Commit());
    return response;
  }

  absl::StatusOr<v1::ListAgentsResponse> ListAgents(const v1::ListAgentsRequest& /*request*/,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const std::vector<v1::Agent> agents, ReadAgents(backend_, caller.user));
    v1::ListAgentsResponse response;
    response.mutable_agents()->Add(agents.begin(), agents.end());
    return response;
  }

  absl::StatusOr<v1::RevokeAgentResponse> RevokeAgent(const v1::RevokeAgentRequest& request,
                                                      const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    ASSIGN_OR_RETURN(const std::string agency, AgencyIfManaged(request.id(), caller.user));
    ASSIGN_OR_RETURN(const auto grants, backend_.store.GetAll(store::kJoinGrants));
    store::Transaction transaction = backend_.store.Begin();
    for (const auto& [hash, grant] : grants) {
      if (grant.agent() == request.id()) transaction.Erase(store::kJoinGrants, hash);
    }
    // An agent that has a join token but has not enrolled can be revoked too.
    if (transaction.empty()) RETURN_IF_ERROR(FindAgent(request.id()).status());
    transaction.Erase(store::kAgents, request.id());
    v1::Command command;
    command.set_id(RandomId());
    command.set_agent(request.id());
    *command.mutable_expires_at() = ToProto(now + absl::Minutes(1));
    command.mutable_dismiss();
    store::PutCommand(transaction, command);
    LogChange(transaction, {"agent", request.id(), "removed", "", agency}, now, caller.user.name());
    RETURN_IF_ERROR(transaction.Commit());
    return v1::RevokeAgentResponse();
  }

  absl::StatusOr<v1::ApproveAgentResponse> ApproveAgent(const v1::ApproveAgentRequest& request,
                                                        const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    ASSIGN_OR_RETURN(const std::string agency, AgencyIfManaged(request.id(), caller.user));
    ASSIGN_OR_RETURN(storage::EnrolledAgent agent, FindAgent(request.id()));
    if (!CertificateHasExpired(agent, now))
      return FailedPrecondition("the certificate of {} has not expired, so it needs no approval",
                                agent.id());
    store::Transaction transaction = backend_.store.Begin();
    transaction.RequireUnchanged(store::kAgents, agent.id(), agent);
    *agent.mutable_approved_until() = ToProto(now + absl::Hours(7 * 24));
    transaction.Put(store::kAgents, agent.id(), agent);
    LogChange(transaction, {"agent", agent.id(), "updated", "may come back", agency}, now,
              caller.user.name());
    RETURN_IF_ERROR(transaction.Commit());
    return v1::ApproveAgentResponse();
  }

 private:
  absl::StatusOr<std::set<std::string>> AgentsFor(const v1::CreateJoinTokensRequest& request,
                                                  const store::FleetConfig& config) const {
    if (!request.jurisdiction().empty())
      RETURN_IF_ERROR(jurisdictions::Find(config.jurisdictions, request.jurisdiction()).status());
    const auto is_wanted = [&](const v1::Site& site) {
      return request.jurisdiction().empty() || site.jurisdiction() == request.jurisdiction();
    };
    std::set<std::string> agents;
    for (const std::string& id : request.sites()) {
      ASSIGN_OR_RETURN(const v1::Site site, store::FindSite(config, id));
      if (site.state() == site_state::kRetired) return FailedPrecondition("{} is retired", id);
      if (is_wanted(site)) agents.insert(site.agent());
    }
    if (!request.sites().empty()) return agents;
    ASSIGN_OR_RETURN(const auto enrolled, backend_.store.GetAll(store::kAgents));
    for (const auto& [id, site] : config.sites) {
      if (site.state() != site_state::kRetired && is_wanted(site) &&
          !enrolled.contains(site.agent()))
        agents.insert(site.agent());
    }
    return agents;
  }

  absl::StatusOr<storage::EnrolledAgent> FindAgent(const std::string& id) const {
    ASSIGN_OR_RETURN(const auto agent, backend_.store.Get(store::kAgents, id));
    if (!agent) return NoSuchAgent(id);
    return *agent;
  }

  absl::StatusOr<std::string> AgencyIfManaged(const std::string& id, const v1::User& user) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    std::string agency = AgencyOfAgent(*config, id);
    if (!MaySeeRecordsOf(user, agency)) return NoSuchAgent(id);
    return agency;
  }

  const Backend backend_;
  const std::string collector_address_;
  const std::string ca_certificate_;
};

}  // namespace

void BindAgentHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(
      std::make_shared<AgentHandler>(context.backend, context.options.advertise.ToString(),
                                     context.ca_certificate),
      &AgentHandler::CreateJoinToken, &AgentHandler::CreateJoinTokens, &AgentHandler::ListAgents,
      &AgentHandler::RevokeAgent, &AgentHandler::ApproveAgent);
}

}  // namespace bdawatch::api
