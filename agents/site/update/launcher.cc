#include "agents/site/update/launcher.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "lib/base/files.h"
#include "lib/base/log.h"
#include "lib/base/status.h"
#include "lib/base/times.h"
#include "lib/terminal/command_line.h"
#include "lib/updates/progress.h"

namespace bdawatch::agent {
namespace {

constexpr char kVersionVariable[] = "BDAWATCH_LAUNCHED_AS";
// A kept program can stop working later, as when the system's libraries change.
constexpr size_t kMaxShortStarts = 5;

absl::StatusOr<Launch> LaunchOf(const UpdateFolder& folder, const v1::SignedManifest& update,
                                const std::string& running) {
  ASSIGN_OR_RETURN(const v1::UpdateManifest manifest, folder.Admit(update, running));
  ASSIGN_OR_RETURN(std::filesystem::path program, folder.FindProgram(manifest));
  return Launch{std::move(program), manifest.version()};
}

absl::StatusOr<Launch> BeginTrial(const UpdateFolder& folder, const std::string& running,
                                  storage::BoxUpdates& state) {
  if (state.tried())
    return Aborted("the new agent stopped, or was not seen in time to report and read its devices");
  ASSIGN_OR_RETURN(Launch launch, LaunchOf(folder, state.trial().signed_(), running));
  launch.deadline = TrialSpan(state.trial().report_within());
  state.set_tried(true);
  state.mutable_progress()->set_state(updates::kOnTrial);
  // A trial that the next start could not know of would never be rolled back.
  RETURN_IF_ERROR(folder.Save(state));
  return launch;
}

absl::StatusOr<Launch> ContinueKept(const UpdateFolder& folder, const std::string& running,
                                    const storage::BoxUpdates& state) {
  ASSIGN_OR_RETURN(Launch launch, LaunchOf(folder, state.kept(), running));
  if (folder.CountStart() > kMaxShortStarts)
    return Aborted("{} stopped soon after each of {} starts", launch.version, kMaxShortStarts);
  return launch;
}

void RollBack(const UpdateFolder& folder, const absl::Status& why, storage::BoxUpdates& state) {
  log::Error("rolling back an update", {{"cause", why}});
  state.mutable_progress()->set_state(updates::kRolledBack);
  state.mutable_progress()->set_because(Message(why));
  if (const absl::Status saved = folder.Save(state); !saved.ok())
    log::Error("cannot record that", {{"cause", saved}});
}

}  // namespace

std::optional<Launch> ChooseLaunch(const UpdateFolder& folder, const std::string& running) {
  storage::BoxUpdates state = folder.Load();
  if (state.has_trial()) {
    const absl::StatusOr<Launch> trial = BeginTrial(folder, running, state);
    if (trial.ok()) return *trial;
    state.clear_trial();
    state.clear_tried();
    RollBack(folder, trial.status(), state);
  }
  // The kept one is not needed if it is this one, or the package has caught up with it.
  if (!state.has_kept() || !folder.Admit(state.kept(), running).ok()) return std::nullopt;
  const absl::StatusOr<Launch> kept = ContinueKept(folder, running, state);
  if (kept.ok()) return *kept;
  state.clear_kept();
  folder.ForgetStarts();
  RollBack(folder, kept.status(), state);
  return std::nullopt;
}

absl::Status HandOver(const Launch& launch, char** arguments) {
  log::Info("starting an update", {{"version", launch.version}});
  log::Flush();
  setenv(kVersionVariable, launch.version.c_str(), /*replace=*/1);
  SetTrialDeadline(launch.deadline);
  // Libraries leave sockets open that would keep the new agent from its ports and its lock.
  closefrom(STDERR_FILENO + 1);
  execv(launch.program.c_str(), arguments);
  return FileError("run", launch.program);
}

bool WasLaunched() { return getenv(kVersionVariable) != nullptr; }

std::string RunningVersion() {
  const char* const launched = getenv(kVersionVariable);
  return launched != nullptr ? launched : Version();
}

// An alarm outlives exec, and so also ends a program that hangs before it can do anything.
void SetTrialDeadline(absl::Duration from_now) { alarm(absl::ToInt64Seconds(from_now)); }

absl::Duration TrialSpan(const google::protobuf::Duration& offered) {
  return std::clamp(FromProto(offered), absl::Seconds(1), absl::Hours(1));
}

}  // namespace bdawatch::agent
