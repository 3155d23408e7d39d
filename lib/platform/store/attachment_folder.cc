#include "lib/platform/store/attachment_folder.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "lib/base/files.h"
#include "lib/base/id.h"
#include "lib/base/text.h"

namespace bdawatch::store {
namespace {

constexpr uintmax_t kLeastFreeBytes = uintmax_t{512} << 20;

}  // namespace

absl::StatusOr<std::filesystem::path> AttachmentFolder::PathOf(const std::string& id) const {
  const size_t dot = id.find('.');
  if (dot == std::string::npos || !IsValidId(id.substr(0, dot)) || !IsValidId(id.substr(dot + 1)))
    return DataLoss("{} is not an attachment's id", Quote(id));
  return dir_ / id;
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
  if (const absl::Status made = MakePrivateDirectory(dir_); !made.ok()) {
    return FailedPrecondition(
        "this server has no folder for attachments; see --attachments-dir ({})", Message(made));
  }
  RETURN_IF_ERROR(CheckIsTheOneInUse(store));
  std::error_code error;
  if (std::filesystem::space(dir_, error).available < content.size() + kLeastFreeBytes) {
    return absl::ResourceExhaustedError(fmt::format(
        "the server's disk for attachments has under {} MiB free", kLeastFreeBytes >> 20));
  }
  return WriteSealed(id, store.sealer().Seal(content, SealingPlace(kAttachments, id)));
}

absl::StatusOr<std::string> AttachmentFolder::Read(const Sealer& sealer,
                                                   const std::string& id) const {
  ASSIGN_OR_RETURN(const std::filesystem::path path, PathOf(id));
  const absl::StatusOr<std::string> sealed = ReadFile(path);
  absl::StatusOr<std::string> content =
      sealed.ok() ? sealer.Unseal(*sealed, SealingPlace(kAttachments, id)) : sealed;
  if (content.ok()) return content;
  return DataLoss("the file of attachment {} is {}; a backup may have it", id,
                  absl::IsNotFound(sealed.status()) ? "not in this server's folder" : "unreadable");
}

absl::Status AttachmentFolder::Remove(const std::string& id) const {
  ASSIGN_OR_RETURN(const std::filesystem::path path, PathOf(id));
  return unlink(path.c_str()) == 0 || errno == ENOENT ? absl::OkStatus()
                                                      : FileError("remove", path);
}

absl::StatusOr<std::string> AttachmentFolder::ReadSealed(const Sealer& sealer,
                                                         const std::string& id) const {
  ASSIGN_OR_RETURN(const std::filesystem::path path, PathOf(id));
  ASSIGN_OR_RETURN(std::string sealed, ReadFile(path));
  RETURN_IF_ERROR(sealer.Unseal(sealed, SealingPlace(kAttachments, id)).status());
  return sealed;
}

absl::Status AttachmentFolder::WriteSealed(const std::string& id, std::string_view sealed) const {
  ASSIGN_OR_RETURN(const std::filesystem::path path, PathOf(id));
  RETURN_IF_ERROR(MakePrivateDirectory(dir_));
  return WriteFileDurably(path, sealed);
}

absl::StatusOr<std::vector<std::string>> AttachmentFolder::Missing(Store& store) const {
  ASSIGN_OR_RETURN(std::vector<std::string> ids, store.IdsWithPrefix(kAttachments, ""));
  std::erase_if(ids, [&](const std::string& id) { return Exists(dir_ / id); });
  std::ranges::sort(ids);
  return ids;
}

}  // namespace bdawatch::store
