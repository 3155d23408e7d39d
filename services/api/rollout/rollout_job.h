#pragma once

#include <string>
#include <thread>

#include "bdawatch/v1/rollout.pb.h"
#include "services/api/backend.h"

namespace bdawatch::api {

// Stores `rollout` in place of the one in `basis`, logs `what` happened, and drops a program that
// is no longer needed. The shop's alarm is raised if it halted with no `actor`, and otherwise
// cleared. `program` is given only for a new one. ABORTED if another call changed the rollout
// meanwhile.
absl::Status CommitRollout(const Backend& backend, const store::FleetConfig& basis,
                           const v1::Rollout& rollout, const std::string& what,
                           const std::string& actor, std::string_view program = {});

// Moves a running rollout on, by what its agents last said. With `even_if_done`, it also looks for
// a box that has rolled back since the end.
absl::Status ReviewRollout(const Backend& backend, bool even_if_done);

// Calls that every second, and with `even_if_done` every minute, until it is destroyed. Any number
// of replicas may run one.
class RolloutJob {
 public:
  explicit RolloutJob(const Backend& backend);

 private:
  std::jthread worker_;
};

}  // namespace bdawatch::api
