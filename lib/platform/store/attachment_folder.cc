#include "lib/platform/store/attachment_folder.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "bdawatch/v1/attachment.pb.h"
#include "lib/base/files.h"
#include "lib/base/id.h"
#include "lib/base/text.h"

namespace bdawatch::store {
namespace {

namespace fs = std::filesystem;

constexpr uintmax_t kLeastFreeBytes = uintmax_t{512} << 20;

// An empty file, by which a process that failed to read `file` informs the others.
fs::path DamageMarkerOf(const fs::path& file) { return file.string() + ".damaged"; }

}  // namespace

AttachmentFolder::AttachmentFolder(const fs::path& data_dir, const std::string& given) {
  if (given != "none") dir_ = given.empty() ? data_dir / "attachments" : fs::path(given);
}

absl::StatusOr<fs::path> AttachmentFolder::PathOf(const std::string& id) const {
  const size_t dot = id.find('.');
  if (dot == std::string::npos || !IsValidId(id.substr(0, dot)) || !IsValidId(id.substr(dot + 1)))
    return DataLoss("{} is not an attachment's id", Quote(id));
  if (dir_.empty()) return NotFound("there is no folder for attachments");
  return dir_ / id;
}

absl::Status AttachmentFolder::Create() const {
  absl::Status made = dir_.empty() ? FailedPrecondition("none is set") : MakePrivateDirectory(dir_);
  if (made.ok()) return made;
  return FailedPrecondition(
      "this server has no folder for attachments ({}). An admin must set --attachments-dir, or "
      "attachments.claim in the Helm chart",
      Message(made));
}

absl::Status AttachmentFolder::CheckIsTheOneInUse(Store& store) const {
  ASSIGN_OR_RETURN(const auto ids, store.IdsWithPrefix(kAttachments, ""));
  if (ids.empty() ||
      std::ranges::any_of(ids, [&](const std::string& id) { return Exists(dir_ / id); }))
    return absl::OkStatus();
  return FailedPrecondition(
      "this server's folder has none of the attachments on record, such as {}. Every API must have "
      "the same --attachments-dir; if the files are lost, restore them or remove their records",
      ids.front());
}

absl::Status AttachmentFolder::Add(Store& store, const std::string& id,
                                   std::string_view content) const {
  RETURN_IF_ERROR(Create());
  RETURN_IF_ERROR(CheckIsTheOneInUse(store));
  std::error_code error;
  if (fs::space(dir_, error).available < content.size() + kLeastFreeBytes) {
    return absl::ResourceExhaustedError(fmt::format(
        "the server's disk for attachments has under {} MiB free", kLeastFreeBytes >> 20));
  }
  return WriteSealed(id, store.sealer().Seal(content, SealingPlace(kAttachments, id)));
}

absl::StatusOr<AttachmentFolder::File> AttachmentFolder::Open(const Sealer& sealer,
                                                              const std::string& id) const {
  ASSIGN_OR_RETURN(const fs::path path, PathOf(id));
  absl::StatusOr<std::string> sealed = ReadFile(path);
  if (absl::IsNotFound(sealed.status())) return sealed.status();
  absl::StatusOr<std::string> content =
      sealed.ok() ? sealer.Unseal(*sealed, SealingPlace(kAttachments, id)) : sealed.status();
  if (!content.ok()) {
    WriteFileDurably(DamageMarkerOf(path), "").IgnoreError();  // The caller reports it anyway.
    return content.status();
  }
  unlink(DamageMarkerOf(path).c_str());
  return File{*std::move(sealed), *std::move(content)};
}

absl::StatusOr<std::string> AttachmentFolder::Read(const Sealer& sealer,
                                                   const std::string& id) const {
  absl::StatusOr<File> file = Open(sealer, id);
  if (file.ok()) return std::move(file->content);
  return DataLoss(
      "the file of attachment {} is {}; a backup may have it", id,
      absl::IsNotFound(file.status()) ? "not in this server's folder" : "damaged or unreadable");
}

absl::Status AttachmentFolder::Remove(const std::string& id) const {
  if (dir_.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const fs::path path, PathOf(id));
  unlink(DamageMarkerOf(path).c_str());
  return unlink(path.c_str()) == 0 || errno == ENOENT ? absl::OkStatus()
                                                      : FileError("remove", path);
}

absl::StatusOr<std::string> AttachmentFolder::ReadSealed(const Sealer& sealer,
                                                         const std::string& id) const {
  ASSIGN_OR_RETURN(File file, Open(sealer, id));
  return std::move(file.sealed);
}

absl::Status AttachmentFolder::WriteSealed(const std::string& id, std::string_view sealed) const {
  RETURN_IF_ERROR(Create());
  ASSIGN_OR_RETURN(const fs::path path, PathOf(id));
  return WriteFileDurably(path, sealed);
}

absl::StatusOr<std::vector<std::string>> AttachmentFolder::Missing(Store& store) const {
  ASSIGN_OR_RETURN(const auto records, store.GetAll(kAttachments));
  const size_t seal_bytes = store.sealer().Seal("", "").size();
  std::vector<std::string> ids;
  for (const auto& [id, record] : records) {
    const absl::StatusOr<fs::path> path = PathOf(id);
    std::error_code error;
    if (!path.ok() || fs::file_size(*path, error) != record.bytes() + seal_bytes ||
        (Exists(DamageMarkerOf(*path)) && !Open(store.sealer(), id).ok()))
      ids.push_back(id);
  }
  std::ranges::sort(ids);
  return ids;
}

}  // namespace bdawatch::store
