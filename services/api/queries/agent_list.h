#pragma once

#include <vector>

#include "bdawatch/storage/enrollment.pb.h"
#include "bdawatch/v1/agent.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "services/api/backend.h"

namespace bdawatch::api {

bool CertificateHasExpired(const storage::EnrolledAgent& agent, absl::Time now);

// The enrolled agents that serve any of the user's sites, by id. One with no site is the host's.
absl::StatusOr<std::vector<v1::Agent>> ReadAgents(const Backend& backend, const v1::User& user);

}  // namespace bdawatch::api
