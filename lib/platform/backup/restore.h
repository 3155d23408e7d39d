#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bdawatch/v1/fleet.pb.h"
#include "lib/platform/backup/file.h"
#include "lib/platform/runtime/service.h"
#include "lib/platform/store/attachment_folder.h"

// Restores a backup into a store and a data folder.
namespace bdawatch::backup {

struct Destination {
  // The store's location, for messages.
  std::string name;
  // Where the keys go. Empty to leave them out.
  std::filesystem::path data_dir;
  // Whether an existing installation may be replaced.
  bool overwrite = false;
  // Null if there is nowhere to put attachments. Files that the backup lacks are left there.
  std::optional<store::AttachmentFolder> attachments;
};

// Checks that this release can use the backup, and that the keys in the data folder may be
// replaced. Changes nothing.
absl::Status CheckRestorable(const storage::BackupManifest& manifest,
                             const Destination& destination);

absl::Status RestoreKeys(const storage::BackupManifest& manifest, const Destination& destination);

struct Restored {
  // The revocations of the replaced store that still stand (see revocations.h), or why that store's
  // are not known.
  absl::StatusOr<std::vector<v1::Change>> kept;
};

// Replaces the store and the keys, and adds a marker to the fleet's log. All checks come before the
// first change. Fails while any service is using the store.
absl::StatusOr<Restored> Restore(const VerifiedFile& file, const runtime::Environment& environment,
                                 const Destination& destination);

// FAILED_PRECONDITION that asks for --overwrite, and says what that would undo.
absl::Status RefuseToOverwrite(const std::string& what, const storage::BackupManifest& manifest);

}  // namespace bdawatch::backup
