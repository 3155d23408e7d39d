#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "bdawatch/v1/agent.pb.h"
#include "bdawatch/v1/rollout.pb.h"

// Who gets an update and when. It does no I/O.
namespace bdawatch::api {

// Returns a running rollout with its manifest, agents, stages and those left out. Agents that are
// not reporting come last, so that they hold up no other.
absl::StatusOr<v1::Rollout> PlanRollout(const v1::UpdateManifest& manifest,
                                        const v1::StartRolloutRequest& request,
                                        const std::vector<v1::Agent>& agents);

// Takes an agent out, and keeps every other in its stage. Returns whether it was in.
bool LeaveOut(const std::string& agent, const std::string& because, v1::Rollout& rollout);

// Halts a rollout, even one that is done, if it has failed at any agent. Otherwise begins the next
// stage, or ends it, once every agent so far has kept it. `connections` is by agent.
void AdvanceRollout(const std::map<std::string, v1::Connection>& connections, v1::Rollout& rollout);

}  // namespace bdawatch::api
