#include "services/api/rollout/stages.h"

#include <algorithm>
#include <cmath>

#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/domain/coverage/panel.h"
#include "lib/updates/progress.h"
#include "lib/updates/signed_update.h"

namespace bdawatch::api {
namespace {

constexpr int kMaxStages = 10;

// Empty if it is to get the update.
std::string WhyLeftOut(const v1::UpdateManifest& manifest, const v1::Connection& connection) {
  if (!connection.has_box()) return "it has not attached, or is too old to take updates";
  if (!connection.box().takes_updates()) return "it has no --update-key";
  if (connection.box().architecture() != manifest.architecture())
    return "it is " + connection.box().architecture();
  if (!updates::IsNewer(manifest.version(), connection.version()))
    return fmt::format("{} is not newer than its {}", manifest.version(), connection.version());
  return "";
}

absl::StatusOr<uint32_t> SizeOfStage(const std::string& text, int agents) {
  const bool is_share = text.ends_with('%');
  const double number = ParseNumber(text.substr(0, text.size() - (is_share ? 1 : 0))).value_or(0);
  if (number <= 0 || (is_share ? number > 100 : number != std::floor(number)))
    return InvalidArgument("stages: {} is neither a count nor a percentage", Quote(text));
  return static_cast<uint32_t>(
      std::min<double>(is_share ? std::ceil(number * agents / 100) : number, agents));
}

absl::Status AddStages(const v1::StartRolloutRequest& request, v1::Rollout& rollout) {
  if (request.stages_size() > kMaxStages)
    return InvalidArgument("stages: the limit is {}", kMaxStages);
  std::vector<std::string> stages(request.stages().begin(), request.stages().end());
  if (stages.empty()) stages = {"1", "10%"};
  stages.emplace_back("100%");
  uint32_t before = 0;
  for (const std::string& stage : stages) {
    ASSIGN_OR_RETURN(const uint32_t size, SizeOfStage(Trim(stage), rollout.agents_size()));
    if (size > before) rollout.add_stages(before = size);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::Rollout> PlanRollout(const v1::UpdateManifest& manifest,
                                        const v1::StartRolloutRequest& request,
                                        const std::vector<v1::Agent>& agents) {
  v1::Rollout rollout;
  *rollout.mutable_manifest() = manifest;
  rollout.set_state(updates::kRunning);
  std::vector<const v1::Agent*> chosen;
  for (const v1::Agent& agent : agents) {
    if (const std::string why = WhyLeftOut(manifest, agent.connection()); why.empty()) {
      chosen.push_back(&agent);
    } else {
      (*rollout.mutable_left_out())[agent.id()] = why;
    }
  }
  if (agents.empty()) return FailedPrecondition("no agent is enrolled");
  if (chosen.empty())
    return FailedPrecondition("no agent can take it. For {}: {}", agents.front().id(),
                              rollout.left_out().at(agents.front().id()));
  const auto& first = request.first();
  std::ranges::stable_sort(chosen, {}, [&](const v1::Agent* agent) {
    return std::pair(std::ranges::find(first, agent->id()) - first.begin(),
                     agent->link() != coverage::link::kUp);
  });
  for (const v1::Agent* agent : chosen) rollout.add_agents(agent->id());
  for (const std::string& id : first) {
    if (std::ranges::count(rollout.agents(), id) == 0)
      return InvalidArgument(
          "first: {} cannot take it: {}", Quote(id),
          rollout.left_out().contains(id) ? rollout.left_out().at(id) : "it is not enrolled");
  }
  RETURN_IF_ERROR(AddStages(request, rollout));
  return rollout;
}

bool LeaveOut(const std::string& agent, const std::string& because, v1::Rollout& rollout) {
  const auto found = std::ranges::find(rollout.agents(), agent);
  if (found == rollout.agents().end()) return false;
  (*rollout.mutable_left_out())[agent] = because;
  const auto place = found - rollout.agents().begin();
  for (uint32_t& size : *rollout.mutable_stages()) size -= size > place ? 1 : 0;
  // A stage that this empties has proved nothing, so the next agent takes its place.
  if (!rollout.stages().empty() && rollout.stages(0) == 0) rollout.set_stages(0, 1);
  rollout.mutable_agents()->erase(found);
  return true;
}

void AdvanceRollout(const std::map<std::string, v1::Connection>& connections,
                    v1::Rollout& rollout) {
  if (rollout.agents().empty()) {
    rollout.set_state(updates::kHalted);
    rollout.set_halted_because("every agent was left out");
    return;
  }
  bool all_kept = true;
  for (int i = 0; i < updates::OfferedCount(rollout); ++i) {
    const auto found = connections.find(rollout.agents(i));
    const v1::UpdateProgress progress = updates::ProgressIn(
        rollout, found != connections.end() ? found->second : v1::Connection::default_instance());
    all_kept = all_kept && progress.state() == updates::kKept;
    if (!updates::HasFailed(progress)) continue;
    rollout.set_state(updates::kHalted);
    rollout.set_halted_because(
        fmt::format("{} {} {}: {}", rollout.agents(i),
                    progress.state() == updates::kRefused ? "refused" : "rolled back",
                    rollout.manifest().version(), progress.because()));
    return;
  }
  if (!all_kept) return;
  if (updates::OfferedCount(rollout) == rollout.agents_size()) {
    rollout.set_state(updates::kDone);
  } else {
    rollout.set_stage(rollout.stage() + 1);
  }
}

}  // namespace bdawatch::api
