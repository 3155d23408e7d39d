#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "absl/time/time.h"
#include "agents/site/update/update_folder.h"

// Decides which agent a box runs. The service manager always starts the packaged one, which no
// update replaces. That one hands its process over to an update, so when an update dies, the next
// start finds out and rolls back.
namespace bdawatch::agent {

struct Launch {
  std::filesystem::path program;
  std::string version;
  // For a trial: the kernel ends the process after this long, unless the agent has reported.
  absl::Duration deadline;
};

// Records the start of a trial, or the failure of the last. Null if `running` is the one to run.
// Call it in the packaged agent at its start, and in any agent that has just stored a trial.
std::optional<Launch> ChooseLaunch(const UpdateFolder& folder, const std::string& running);

// Replaces this process, keeping its arguments. It returns only if that failed, and the process
// must then end, since its files are closed.
absl::Status HandOver(const Launch& launch, char** arguments);

// Whether this process began by HandOver().
bool WasLaunched();
// That launch's version, or else this build's.
std::string RunningVersion();

// Moves the deadline of the trial in this process. Zero removes it.
void SetTrialDeadline(absl::Duration from_now);

// The server chooses a trial's times, and so the box bounds them.
absl::Duration TrialSpan(const google::protobuf::Duration& offered);

}  // namespace bdawatch::agent
