#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "lib/platform/store/store.h"

namespace bdawatch::store {

// Holds the contents of attachments, outside Redis: one sealed file for each record of
// kAttachments, named by its id and never changed. So any number of processes may share the folder.
// Thread-safe.
class AttachmentFolder {
 public:
  // `given` is a flag's value. If it is empty, the folder is the one in `data_dir`. If it is
  // "none", there is no folder: every write is refused, and every file is missing.
  AttachmentFolder(const std::filesystem::path& data_dir, const std::string& given);

  // Returns once it is on disk. It refuses to fill the disk, which the store may share; or to begin
  // a second folder, as a replica with its own would.
  absl::Status Add(Store& store, const std::string& id, std::string_view content) const;

  // DATA_LOSS if it is missing or damaged.
  absl::StatusOr<std::string> Read(const Sealer& sealer, const std::string& id) const;

  absl::Status Remove(const std::string& id) const;

  // For backups, which copy the files as they are. Reading checks the seal.
  absl::StatusOr<std::string> ReadSealed(const Sealer& sealer, const std::string& id) const;
  absl::Status WriteSealed(const std::string& id, std::string_view sealed) const;

  // The ids of the store's attachments that have no sound file here. It does not read every file:
  // damage that keeps the size is found only after some process has failed to read that file.
  absl::StatusOr<std::vector<std::string>> Missing(Store& store) const;

  const std::filesystem::path& path() const { return dir_; }

 private:
  struct File {
    std::string sealed;
    std::string content;
  };

  absl::StatusOr<std::filesystem::path> PathOf(const std::string& id) const;
  absl::StatusOr<File> Open(const Sealer& sealer, const std::string& id) const;
  absl::Status Create() const;
  absl::Status CheckIsTheOneInUse(Store& store) const;

  // Empty if there is no folder.
  std::filesystem::path dir_;
};

}  // namespace bdawatch::store
