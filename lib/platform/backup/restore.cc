#include "lib/platform/backup/restore.h"

#include "lib/platform/backup/revocations.h"
#include "lib/platform/runtime/server_keys.h"
#include "lib/platform/store/events.h"
#include "lib/platform/store/presence.h"
#include "lib/platform/store/snapshot.h"

namespace bdawatch::backup {
namespace {

runtime::ServerKeys KeysOf(const storage::BackupManifest& manifest) {
  return {{.key = manifest.ca_key(), .certificate = manifest.ca_pem()}, manifest.seal_key()};
}

std::string TakenAt(const storage::BackupManifest& manifest) {
  return FormatRfc3339(FromProto(manifest.taken_at()));
}

absl::Status CheckNothingRuns(store::Store& store) {
  ASSIGN_OR_RETURN(const std::vector<storage::Process> running, store::RunningProcesses(store));
  if (running.empty()) return absl::OkStatus();
  return FailedPrecondition(
      "{} on {} is using this store; stop every service first. One that was killed counts for {}",
      running.front().program(), running.front().host(), FormatSpan(3 * store::kAnnounceEvery));
}

// A file is named by its id and never changes, so this harms nothing that is there.
absl::Status RestoreAttachments(const VerifiedFile& file, const Destination& destination) {
  if (file.attachments() == 0) return absl::OkStatus();
  if (!destination.attachments) {
    return InvalidArgument("the backup has attachments ({}); give --attachments-dir for them",
                           file.attachments());
  }
  return file.ForEachPart([&](const storage::BackupPart& part) {
    if (!part.has_attachment()) return absl::OkStatus();
    return destination.attachments->WriteSealed(part.attachment().id(), part.attachment().sealed());
  });
}

// What the store held before the restore.
struct Replaced {
  std::string identity;
  absl::StatusOr<Access> access = NotFound("there was no whole store to read them from");
};

absl::StatusOr<Restored> Replace(const VerifiedFile& file, const runtime::Environment& environment,
                                 const Destination& destination, Replaced replaced) {
  store::SnapshotLoader loader(environment.store);
  RETURN_IF_ERROR(loader.Begin());
  RETURN_IF_ERROR(RestoreKeys(file.manifest(), destination));
  RETURN_IF_ERROR(
      file.ForEachPart([&](const storage::BackupPart& part) { return loader.Add(part); }));
  ASSIGN_OR_RETURN(const std::string identity, loader.Identity());
  if (!replaced.identity.empty() && replaced.identity != identity)
    replaced.access = NotFound("the old store was another installation");
  const absl::StatusOr<Access> access =
      replaced.access.ok() ? ReadAccess(environment.store) : replaced.access.status();
  if (absl::IsUnavailable(access.status())) return access.status();

  const absl::Time now = environment.clock.Now();
  v1::Change marker = store::NewChange("store", "of the county", "restored");
  marker.set_detail("from the backup of " + TakenAt(file.manifest()) +
                    (access.ok() ? "" : "; any later revocations are undone"));
  Restored restored;
  RETURN_IF_ERROR(loader.Finish([&](store::Transaction& last) {
    // A backup cannot contain the entry that logs its own success, so that is added here.
    last.Append(store::kEvents,
                store::BackupEvent("created", FromProto(file.manifest().taken_at()), ""));
    last.Append(store::kEvents, store::ChangeEvent(marker, now, ""));
    if (access.ok()) {
      restored.kept = KeepRevocations(*replaced.access, *access, now, last);
    } else {
      restored.kept = access.status();
    }
  }));
  return restored;
}

}  // namespace

absl::Status RefuseToOverwrite(const std::string& what, const storage::BackupManifest& manifest) {
  return FailedPrecondition(
      "{}. Pass --overwrite to replace it.\n"
      "That undoes all that was done since {}. Later revocations of users, tokens and agents\n"
      "are kept only if that store can be read.",
      what, TakenAt(manifest));
}

absl::Status CheckRestorable(const storage::BackupManifest& manifest,
                             const Destination& destination) {
  RETURN_IF_ERROR(Within("the backup was taken by release " + manifest.release(),
                         store::CheckFormat(std::to_string(manifest.store_format()))));
  if (destination.data_dir.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const bool others,
                   runtime::HasOtherKeys(destination.data_dir, KeysOf(manifest)));
  if (!others || destination.overwrite) return absl::OkStatus();
  return FailedPrecondition(
      "{} has another county's keys, without which that county's store cannot be opened.\n"
      "Pass --overwrite to replace that county. Its keys will be kept as NAME.replaced-ID.",
      destination.data_dir.string());
}

absl::Status RestoreKeys(const storage::BackupManifest& manifest, const Destination& destination) {
  if (destination.data_dir.empty()) return absl::OkStatus();
  return runtime::SaveKeys(destination.data_dir, KeysOf(manifest));
}

absl::StatusOr<Restored> Restore(const VerifiedFile& file, const runtime::Environment& environment,
                                 const Destination& destination) {
  store::Store& store = environment.store;
  store::SnapshotLoader loader(store);
  ASSIGN_OR_RETURN(const bool occupied, loader.Inspect(file.bytes()));
  if (occupied) RETURN_IF_ERROR(CheckNothingRuns(store));
  if (occupied && !destination.overwrite)
    return RefuseToOverwrite(destination.name + " holds a county already", file.manifest());
  // They go first, so that a folder that is full or read-only leaves the old store whole.
  RETURN_IF_ERROR(Within("the store is unchanged", RestoreAttachments(file, destination)));
  Replaced replaced;
  if (occupied) {
    ASSIGN_OR_RETURN(replaced.identity, loader.Identity());
    replaced.access = Within("the old store could not be read", ReadAccess(store));
    // They can be read another time, so they must not be erased now.
    if (absl::IsUnavailable(replaced.access.status())) return replaced.access.status();
  }
  return Within("the restore is unfinished, and must be run again",
                Replace(file, environment, destination, std::move(replaced)));
}

}  // namespace bdawatch::backup
