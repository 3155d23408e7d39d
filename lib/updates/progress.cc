#include "lib/updates/progress.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/updates/signed_update.h"

namespace bdawatch::updates {

int OfferedCount(const v1::Rollout& rollout) {
  const int stage = static_cast<int>(rollout.stage());
  if (stage >= rollout.stages_size()) return rollout.agents_size();
  return std::min(static_cast<int>(rollout.stages(stage)), rollout.agents_size());
}

v1::UpdateProgress ProgressIn(const v1::Rollout& rollout, const v1::Connection& connection) {
  v1::UpdateProgress progress = connection.box().update();
  const std::string& wanted = rollout.manifest().version();
  const bool runs_it = connection.version() == wanted || IsNewer(connection.version(), wanted);
  if (runs_it && !connection.box().takes_updates()) {
    progress.set_state(kOnTrial);
    progress.set_because("it cannot use its --update-key, and so cannot keep it");
  }
  if (runs_it && progress.state() == kOnTrial) return progress;
  if (!runs_it && progress.id() == rollout.offer().id() && progress.state() != kKept)
    return progress;
  progress.Clear();
  progress.set_state(runs_it ? kKept : kOffered);
  return progress;
}

std::string PieceId(const std::string& sha256, size_t offset) {
  return fmt::format("{}/{}", sha256, offset);
}

}  // namespace bdawatch::updates
