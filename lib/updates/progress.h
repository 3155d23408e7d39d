#pragma once

#include <string>

#include "bdawatch/v1/agent.pb.h"
#include "bdawatch/v1/rollout.pb.h"

// The states of a rollout and of each agent in it. The protos define them.
namespace bdawatch::updates {

inline constexpr char kRunning[] = "running";
inline constexpr char kHalted[] = "halted";
inline constexpr char kDone[] = "done";

inline constexpr char kNotYet[] = "not_yet";
inline constexpr char kOffered[] = "offered";
inline constexpr char kDownloading[] = "downloading";
inline constexpr char kWaiting[] = "waiting";
inline constexpr char kOnTrial[] = "on_trial";
inline constexpr char kKept[] = "kept";
inline constexpr char kRefused[] = "refused";
inline constexpr char kRolledBack[] = "rolled_back";

inline bool HasFailed(const v1::UpdateProgress& progress) {
  return progress.state() == kRefused || progress.state() == kRolledBack;
}

// How many of the rollout's agents, from the first, have had their turn come.
int OfferedCount(const v1::Rollout& rollout);

// For an agent whose turn has come. It is "kept" only if the agent says that it runs this version,
// or a later one, and is not on trial.
v1::UpdateProgress ProgressIn(const v1::Rollout& rollout, const v1::Connection& connection);

// The id of a piece in the store.
std::string PieceId(const std::string& sha256, size_t offset);

}  // namespace bdawatch::updates
