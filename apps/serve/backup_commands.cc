#include "apps/serve/backup_commands.h"

#include "absl/strings/str_replace.h"
#include "apps/serve/direct_store.h"
#include "bdawatch/v1/operations.pb.h"
#include "lib/base/times.h"
#include "lib/config/yaml_message.h"
#include "lib/platform/backup/backup.h"
#include "lib/platform/backup/folder.h"
#include "lib/platform/backup/restore.h"
#include "lib/platform/runtime/server_keys.h"

namespace bdawatch::serve {
namespace {

namespace fs = std::filesystem;

struct BackupFlags {
  std::string file;
  StoreLocation location;
  std::string attachments_dir;
  int keep = 0;
  bool overwrite = false;
  bool keys_only = false;
};

using Producer = std::function<absl::Status(const backup::ByteSink&)>;

bool IsFolder(const std::string& path) {
  std::error_code error;
  return fs::is_directory(path, error);
}

absl::Status SaveAndPrune(const BackupFlags& flags, const std::string& passphrase,
                          const Producer& produce) {
  const absl::Time now = SystemClock().Now();
  const fs::path path =
      IsFolder(flags.file) ? backup::PathFor(flags.file, now) : fs::path(flags.file);
  RETURN_IF_ERROR(CheckCanCreate(path));
  ASSIGN_OR_RETURN(const backup::VerifiedFile file, backup::Save(path, passphrase, produce));
  const storage::BackupManifest& manifest = file.manifest();
  fmt::print("Wrote {} and read it back. Sites: {}.{}\n", path.string(), manifest.sites(),
             file.attachments() > 0 ? fmt::format(" Attachments: {}.", file.attachments()) : "");
  RETURN_IF_ERROR(file.CheckComplete());
  // A server that has lost its store must not prune the backups that could restore it.
  if (flags.keep == 0 || manifest.sites() == 0) return absl::OkStatus();
  return backup::Prune(flags.file, flags.keep, now);
}

absl::Status BackUpByApi(const cli::CommandContext& context, const BackupFlags& flags,
                         const std::string& passphrase) {
  ASSIGN_OR_RETURN(const cli::Client client, context.Connect());
  v1::TakeBackupRequest request;
  request.set_passphrase(passphrase);
  RETURN_IF_ERROR(SaveAndPrune(flags, passphrase, [&](const backup::ByteSink& sink) {
    v1::TakeBackupResponse response;
    return client.Stream(request, response, [&] { return sink(response.data()); });
  }));
  return client.Call<v1::ConfirmBackupResponse>(v1::ConfirmBackupRequest()).status();
}

absl::Status BackUpDirectly(const BackupFlags& flags, const std::string& passphrase) {
  const SystemClock clock;
  ASSIGN_OR_RETURN(store::Sealer sealer, runtime::LoadSealer(flags.location.data_dir));
  ASSIGN_OR_RETURN(const auto direct,
                   DirectStore::OpenForBackup(flags.location, std::move(sealer)));
  const runtime::Environment environment{clock, direct->store()};
  absl::Status saved = SaveAndPrune(flags, passphrase, [&](const backup::ByteSink& sink) {
    return backup::Take(environment, flags.location.data_dir,
                        {flags.location.data_dir, flags.attachments_dir}, passphrase, sink);
  });
  if (saved.ok()) backup::RecordTaken(environment, "");
  // --keep marks an unattended job, whose failure nobody would otherwise see.
  if (!saved.ok() && flags.keep > 0) backup::RecordFailure(environment, saved);
  return saved;
}

absl::Status BackUp(const cli::CommandContext& context, const BackupFlags& flags) {
  ASSIGN_OR_RETURN(const std::string passphrase, BackupPassphrase());
  RETURN_IF_ERROR(backup::CheckPassphrase(passphrase));
  if (flags.file == "-") return InvalidArgument("name a file, since a backup is read back");
  const StoreLocation& location = flags.location;
  if (location.data_dir.empty() &&
      location.redis != ProcessEnvironment("BDAWATCH_REDIS").value_or(""))
    return InvalidArgument("--redis needs --data-dir, for the server's keys");
  if (flags.keep > 0 && !IsFolder(flags.file))
    return InvalidArgument("--keep is for a folder, and {} is none", flags.file);
  return location.data_dir.empty() ? BackUpByApi(context, flags, passphrase)
                                   : BackUpDirectly(flags, passphrase);
}

// For messages, so it omits the password.
std::string LocationName(const StoreLocation& location) {
  if (location.redis.empty()) return location.data_dir;
  const Url url = SplitUrl(location.redis).value_or(Url());
  return "the Redis at " + (url.authority.empty() ? url.rest : url.authority);
}

absl::StatusOr<backup::Restored> RestoreStore(const backup::VerifiedFile& file,
                                              const BackupFlags& flags,
                                              const backup::Destination& destination) {
  ASSIGN_OR_RETURN(store::Sealer sealer, store::Sealer::FromKey(file.manifest().seal_key()));
  auto direct = DirectStore::OpenForRestore(flags.location, sealer);
  if (absl::IsDataLoss(direct.status())) {
    if (!flags.overwrite)
      return backup::RefuseToOverwrite(Message(direct.status()), file.manifest());
    ASSIGN_OR_RETURN(const fs::path aside, DirectStore::MoveDamagedStore(flags.location.data_dir));
    fmt::print("The old store would not start, and is now in {}.\n", aside.string());
    direct = DirectStore::OpenForRestore(flags.location, sealer);
  }
  RETURN_IF_ERROR(direct.status());
  return backup::Restore(file, {SystemClock(), (*direct)->store()}, destination);
}

void PrintRevocations(const absl::StatusOr<std::vector<v1::Change>>& kept) {
  if (!kept.ok()) {
    fmt::print(
        stderr,
        "Warning: later revocations are undone, since {}. Remove again every user, token and "
        "agent that was removed since, and change again every password and role.\n",
        Message(kept.status()));
  } else if (kept->empty()) {
    fmt::print("The old store had revoked nobody since, unless by retiring a site.\n");
  } else {
    fmt::print("Kept these later changes of the old store:\n");
    for (const v1::Change& change : *kept) {
      fmt::print("  {} {} {}{}{}\n", change.action(),
                 absl::StrReplaceAll(change.kind(), {{"_", " "}}), change.id(),
                 change.detail().empty() ? "" : ": ", change.detail());
    }
  }
  fmt::print(
      "Sites, recipients and the credentials of devices and providers are the backup's.\n"
      "A site that was retired since is back, and its agent is admitted again.\n");
}

absl::Status Restore(const BackupFlags& flags) {
  const StoreLocation& location = flags.location;
  if (location.data_dir.empty() && (location.redis.empty() || flags.keys_only))
    return InvalidArgument("give --data-dir{}", flags.keys_only ? "" : ", --redis, or both");
  ASSIGN_OR_RETURN(const std::string passphrase, BackupPassphrase());
  ASSIGN_OR_RETURN(const auto file, backup::VerifiedFile::Open(flags.file, passphrase));
  backup::Destination destination{LocationName(location), location.data_dir, flags.overwrite};
  if (!location.data_dir.empty() || !flags.attachments_dir.empty())
    destination.attachments.emplace(location.data_dir, flags.attachments_dir);
  RETURN_IF_ERROR(backup::CheckRestorable(file.manifest(), destination));
  if (flags.keys_only) {
    ASSIGN_OR_RETURN(const Descriptor lock, LockOwnDirectory(location.data_dir));
    RETURN_IF_ERROR(backup::RestoreKeys(file.manifest(), destination));
    fmt::print("The server's keys are in {}.\n", location.data_dir);
    return absl::OkStatus();
  }

  ASSIGN_OR_RETURN(const backup::Restored restored, RestoreStore(file, flags, destination));
  fmt::print("Restored {} as it was at {}. Agents will send what they have seen since.\n",
             destination.name, FormatRfc3339(FromProto(file.manifest().taken_at())));
  if (location.data_dir.empty())
    fmt::print("The services need the keys from this backup; --keys-only writes those out.\n");
  if (file.attachments() > 0)
    fmt::print("Attachments: {}, in {}.\n", file.attachments(),
               destination.attachments->path().string());
  if (const absl::Status complete = file.CheckComplete(); !complete.ok())
    fmt::print(stderr, "Warning: {}.\n", Message(complete));
  PrintRevocations(restored.kept);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::string> BackupPassphrase() {
  // A value that was read from a file may end in a newline.
  std::string passphrase =
      RepairUtf8(Trim(ProcessEnvironment("BDAWATCH_BACKUP_PASSPHRASE").value_or("")));
  if (passphrase.empty())
    return InvalidArgument("set BDAWATCH_BACKUP_PASSPHRASE to the passphrase for backups");
  return passphrase;
}

void AddBackupCommands(Command& program, const cli::CommandContext& context) {
  const auto flags = std::make_shared<BackupFlags>();
  program
      .Add("backup",
           "Save the store, attachments and keys to one file, encrypted with "
           "BDAWATCH_BACKUP_PASSPHRASE")
      .Required("FILE", flags->file, "The file to write, or a folder to write it in")
      .Number("--keep", flags->keep, 0, 100'000, "In a folder, how many to keep; 0 for all")
      .Optional("--data-dir", flags->location.data_dir,
                "Read this folder's keys and store, instead of asking the server")
      .Optional("--redis", flags->location.redis, "With --data-dir, the store if it is elsewhere",
                "BDAWATCH_REDIS")
      .Optional("--attachments-dir", flags->attachments_dir,
                "With --data-dir, the attachments if they are elsewhere",
                "BDAWATCH_ATTACHMENTS_DIR")
      .Does([&context, flags] { return BackUp(context, *flags); });
  program.Add("restore", "Restore a stopped server from a backup and BDAWATCH_BACKUP_PASSPHRASE")
      .Required("FILE", flags->file, "A file from `bdawatch backup`")
      .Optional("--data-dir", flags->location.data_dir,
                "Where the keys go and, without --redis, the store")
      .Optional("--redis", flags->location.redis, "Where the store goes", "BDAWATCH_REDIS")
      .Optional("--attachments-dir", flags->attachments_dir,
                "Where the attachments go, if not in the data folder", "BDAWATCH_ATTACHMENTS_DIR")
      .Switch("--overwrite", flags->overwrite, "Replace existing data")
      .Switch("--keys-only", flags->keys_only, "Write only the keys")
      .Does([flags] { return Restore(*flags); });
}

}  // namespace bdawatch::serve
