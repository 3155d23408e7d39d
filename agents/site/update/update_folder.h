#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "bdawatch/storage/enrollment.pb.h"

namespace bdawatch::agent {

// The folder `updates` of the agent's state. Use it only while the StateDir is open, for its lock.
//
//   state.pb   storage::BoxUpdates
//   SHA256     the program that is kept, and the one on trial
//   answering  the devices that answered before the trial, one on each line
//   starts     one byte for each start of the kept program that has not been seen to last
class UpdateFolder {
 public:
  // `public_key` is the raw key that the box has pinned.
  UpdateFolder(const std::filesystem::path& state_dir, std::string public_key)
      : dir_(state_dir / "updates"), public_key_(std::move(public_key)) {}

  // Empty if there is none that can be read, and the packaged agent then runs.
  storage::BoxUpdates Load() const;
  // Also removes the programs that `updates` no longer names.
  absl::Status Save(const storage::BoxUpdates& updates) const;

  // Fails unless the pinned key signed it, for this architecture, and it is newer than `running`.
  absl::StatusOr<v1::UpdateManifest> Admit(const v1::SignedManifest& update,
                                           const std::string& running) const;

  // Each checks the program against its manifest.
  absl::Status SaveProgram(const v1::UpdateManifest& manifest, std::string_view program) const;
  absl::StatusOr<std::filesystem::path> FindProgram(const v1::UpdateManifest& manifest) const;

  absl::Status SaveAnswering(const std::set<std::string>& devices) const;
  std::set<std::string> LoadAnswering() const;

  // Returns the number of such starts, with this one. A disk that cannot be written counts none.
  size_t CountStart() const;
  void ForgetStarts() const;

 private:
  absl::Status Write(const std::string& name, std::string_view bytes) const;

  std::filesystem::path dir_;
  std::string public_key_;
};

}  // namespace bdawatch::agent
