#include "agents/site/update/update_folder.h"

#include <sys/stat.h>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "lib/base/files.h"
#include "lib/base/status.h"
#include "lib/updates/signed_update.h"

namespace bdawatch::agent {
namespace {

constexpr char kStateFile[] = "state.pb";
constexpr char kAnsweringFile[] = "answering";
constexpr char kStartsFile[] = "starts";

std::string ProgramNamedBy(const v1::SignedManifest& update) {
  v1::UpdateManifest manifest;
  return manifest.ParseFromString(update.manifest()) ? manifest.sha256() : "";
}

}  // namespace

storage::BoxUpdates UpdateFolder::Load() const {
  storage::BoxUpdates updates;
  if (!updates.ParseFromString(ReadFile(dir_ / kStateFile).value_or(""))) updates.Clear();
  return updates;
}

absl::Status UpdateFolder::Save(const storage::BoxUpdates& updates) const {
  RETURN_IF_ERROR(Write(kStateFile, updates.SerializeAsString()));
  const std::set<std::string> wanted = {kStateFile, kAnsweringFile, kStartsFile,
                                        ProgramNamedBy(updates.kept()),
                                        ProgramNamedBy(updates.trial().signed_())};
  std::error_code ignored;
  for (const auto& file : std::filesystem::directory_iterator(dir_, ignored)) {
    if (!wanted.contains(file.path().filename())) std::filesystem::remove(file.path(), ignored);
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::UpdateManifest> UpdateFolder::Admit(const v1::SignedManifest& update,
                                                       const std::string& running) const {
  ASSIGN_OR_RETURN(v1::UpdateManifest manifest, updates::Verify(update, public_key_));
  if (manifest.architecture() != updates::OwnArchitecture())
    return InvalidArgument("it is for {}, and the box is {}", manifest.architecture(),
                           updates::OwnArchitecture());
  if (!updates::IsNewer(manifest.version(), running))
    return InvalidArgument("{} is not newer than {}", manifest.version(), running);
  return manifest;
}

absl::Status UpdateFolder::SaveProgram(const v1::UpdateManifest& manifest,
                                       std::string_view program) const {
  RETURN_IF_ERROR(updates::CheckProgram(manifest, program));
  RETURN_IF_ERROR(Write(manifest.sha256(), program));
  const std::filesystem::path path = dir_ / manifest.sha256();
  return chmod(path.c_str(), S_IRWXU) == 0 ? absl::OkStatus() : FileError("change", path);
}

absl::StatusOr<std::filesystem::path> UpdateFolder::FindProgram(
    const v1::UpdateManifest& manifest) const {
  std::filesystem::path path = dir_ / manifest.sha256();
  ASSIGN_OR_RETURN(const std::string program, ReadFile(path, updates::kMaxProgramBytes));
  RETURN_IF_ERROR(updates::CheckProgram(manifest, program));
  return path;
}

absl::Status UpdateFolder::SaveAnswering(const std::set<std::string>& devices) const {
  return Write(kAnsweringFile, absl::StrJoin(devices, "\n"));
}

std::set<std::string> UpdateFolder::LoadAnswering() const {
  return absl::StrSplit(ReadFile(dir_ / kAnsweringFile).value_or(""), '\n', absl::SkipEmpty());
}

size_t UpdateFolder::CountStart() const {
  const std::string starts = ReadFile(dir_ / kStartsFile).value_or("") + ".";
  return Write(kStartsFile, starts).ok() ? starts.size() : 0;
}

void UpdateFolder::ForgetStarts() const {
  std::error_code ignored;
  std::filesystem::remove(dir_ / kStartsFile, ignored);
}

absl::Status UpdateFolder::Write(const std::string& name, std::string_view bytes) const {
  RETURN_IF_ERROR(MakePrivateDirectory(dir_));
  return WriteFileDurably(dir_ / name, bytes);
}

}  // namespace bdawatch::agent
