#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "lib/platform/backup/file.h"
#include "lib/platform/runtime/service.h"
#include "lib/platform/store/attachment_folder.h"

// Takes backups, and logs them.
namespace bdawatch::backup {

// Writes a snapshot of the store, its attachments, and the keys in `data_dir`, to `sink`. The
// services may be running. A lost attachment does not stop it: see VerifiedFile::CheckComplete().
absl::Status Take(const runtime::Environment& environment, const std::filesystem::path& data_dir,
                  const store::AttachmentFolder& attachments, const std::string& passphrase,
                  const ByteSink& sink);

// Each adds an entry to the fleet's log, if the store is writable. A failure raises an alarm, which
// the next scheduled backup (one with no `actor`) clears.
void RecordRequest(const runtime::Environment& environment, const std::string& actor);
void RecordTaken(const runtime::Environment& environment, const std::string& actor);
void RecordFailure(const runtime::Environment& environment, const absl::Status& why);

// Has `produce` write a backup to a temporary file, verifies it, and only then renames it to
// `path`. Never replaces a file that is not a backup. Only its owner can read the result.
// One that lacks attachments replaces nothing: if `path` exists, it is saved as PATH.incomplete,
// and the result is DATA_LOSS.
absl::StatusOr<VerifiedFile> Save(const std::filesystem::path& path, const std::string& passphrase,
                                  const std::function<absl::Status(const ByteSink&)>& produce);

}  // namespace bdawatch::backup
