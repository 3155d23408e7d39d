#include "services/collector/enrollment.h"

#include "bdawatch/v1/records.pb.h"
#include "lib/crypto.h"
#include "lib/times.h"
#include "services/store/events.h"

namespace bdawatch::collector {

absl::StatusOr<v1::EnrollResponse> Enroll(store::Store& store, const pki::KeyPair& authority,
                                          const v1::EnrollRequest& request, absl::Time now) {
  constexpr char kWayOut[] = "get a new one from `bdawatch agents token SITE`";
  const std::string grant_id = Sha256Hex(request.secret());
  ASSIGN_OR_RETURN(std::optional<v1::JoinGrant> grant, store.Get(store::kJoinGrants, grant_id));
  if (!grant) return PermissionDenied("this county never made that join token; {}", kWayOut);

  v1::EnrollResponse response;
  response.set_agent(grant->agent());
  ASSIGN_OR_RETURN(
      *response.mutable_certificate_pem(),
      pki::IssueAgent(authority, request.certificate_request_pem(), grant->agent(), now));
  ASSIGN_OR_RETURN(const pki::Subject subject, pki::ReadSubject(response.certificate_pem()));

  if (!grant->used_by_key().empty()) {
    if (grant->used_by_key() != subject.key_fingerprint) {
      return PermissionDenied("the join token for {} has already been used; {}", grant->agent(),
                              kWayOut);
    }
    RETURN_IF_ERROR(CheckEnrolled(store, subject));
    return response;  // The agent is asking again because the first answer was lost.
  }
  if (now >= FromProto(grant->expires_at())) {
    return PermissionDenied("the join token for {} expired at {}; {}", grant->agent(),
                            FormatRfc3339(FromProto(grant->expires_at())), kWayOut);
  }

  v1::EnrolledAgent agent;
  agent.set_id(grant->agent());
  agent.set_key_fingerprint(subject.key_fingerprint);
  *agent.mutable_enrolled_at() = ToProto(now);

  store::Transaction transaction = store.Begin();
  transaction.RequireUnchanged(store::kJoinGrants, grant_id, *grant);
  grant->set_used_by_key(subject.key_fingerprint);
  transaction.Put(store::kJoinGrants, grant_id, *grant);
  transaction.Put(store::kAgents, agent.id(), agent);
  transaction.Append(store::kEvents,
                     store::ChangeEvent(store::NewChange("agent", agent.id(), "created"), now,
                                        "agent " + agent.id()));
  RETURN_IF_ERROR(transaction.Commit());
  return response;
}

absl::Status CheckEnrolled(store::Store& store, const pki::Subject& subject) {
  ASSIGN_OR_RETURN(const auto agent, store.Get(store::kAgents, subject.name));
  if (!agent)
    return PermissionDenied("agent {} is not enrolled here, or was revoked", subject.name);
  if (agent->key_fingerprint() != subject.key_fingerprint) {
    return PermissionDenied("agent {} has since enrolled from another box", subject.name);
  }
  return absl::OkStatus();
}

}  // namespace bdawatch::collector
