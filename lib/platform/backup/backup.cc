#include "lib/platform/backup/backup.h"

#include <fcntl.h>
#include <unistd.h>

#include "absl/cleanup/cleanup.h"
#include "bdawatch/v1/attachment.pb.h"
#include "lib/base/text.h"
#include "lib/crypto/crypto.h"
#include "lib/platform/runtime/server_keys.h"
#include "lib/platform/store/events.h"
#include "lib/platform/store/snapshot.h"
#include "lib/terminal/command_line.h"

namespace bdawatch::backup {
namespace {

namespace fs = std::filesystem;

constexpr size_t kPartBytes = 512 << 10;

void Record(const runtime::Environment& environment, const storage::Event& event) {
  store::Transaction transaction = environment.store.Begin();
  transaction.AllowWhenFull();
  transaction.Append(store::kEvents, event);
  transaction.Commit().IgnoreError();
}

absl::Status WriteTemporaryFile(const fs::path& temporary,
                                const std::function<absl::Status(const ByteSink&)>& produce) {
  const Descriptor file(open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  if (!file.valid()) return FileError("write", temporary);
  RETURN_IF_ERROR(produce([&](std::string_view bytes) {
    return WriteAll(file, bytes) ? absl::OkStatus() : FileError("write", temporary);
  }));
  return fsync(file.get()) == 0 ? absl::OkStatus() : FileError("write", temporary);
}

absl::Status CheckMayWrite(const fs::path& path) {
  if (!Exists(path) || MayBeReplaced(path)) return absl::OkStatus();
  return InvalidArgument("{} exists, and is no backup; choose another name", path.string());
}

absl::Status AddAttachments(store::Store& store, const store::AttachmentFolder& folder,
                            const std::vector<std::string>& ids, FileWriter& writer) {
  storage::BackupPart last;
  for (const std::string& id : ids) {
    if (absl::StatusOr<std::string> sealed = folder.ReadSealed(store.sealer(), id); sealed.ok()) {
      storage::BackupPart part;
      part.mutable_attachment()->set_id(id);
      part.mutable_attachment()->set_sealed(*std::move(sealed));
      RETURN_IF_ERROR(writer.Add(part));
      continue;
    }
    // It may have been removed since the snapshot.
    ASSIGN_OR_RETURN(const auto record, store.Get(store::kAttachments, id));
    if (record) last.add_missing_attachments(id);
  }
  return last.missing_attachments().empty() ? absl::OkStatus() : writer.Add(last);
}

}  // namespace

absl::Status Take(const runtime::Environment& environment, const fs::path& data_dir,
                  const store::AttachmentFolder& attachments, const std::string& passphrase,
                  const ByteSink& sink) {
  storage::BackupPart part;
  storage::BackupManifest& manifest = *part.mutable_manifest();
  ASSIGN_OR_RETURN(const runtime::ServerKeys keys, runtime::LoadKeys(data_dir));
  ASSIGN_OR_RETURN(const store::Sealer sealer, store::Sealer::FromKey(keys.seal_key));
  if (sealer.Mac("") != environment.store.sealer().Mac(""))
    return FailedPrecondition("seal.key in {} is no longer the store's; put it back",
                              data_dir.string());
  ASSIGN_OR_RETURN(const int64_t sites, environment.store.Count(store::kSites));
  manifest.set_sites(sites);
  manifest.set_ca_pem(keys.authority.certificate);
  manifest.set_ca_key(keys.authority.key);
  manifest.set_seal_key(keys.seal_key);
  manifest.set_release(Version());
  manifest.set_store_format(store::kFormat);
  *manifest.mutable_taken_at() = ToProto(environment.clock.Now());
  ASSIGN_OR_RETURN(const auto writer, FileWriter::Start(passphrase, sink));

  size_t bytes = 0;
  const auto flush = [&] {
    bytes = 0;
    return writer->Add(std::exchange(part, {}));
  };
  RETURN_IF_ERROR(flush());
  std::vector<std::string> attached;
  RETURN_IF_ERROR(store::TakeSnapshot(environment.store, [&](storage::StorePiece piece) {
    for (int i = 0; piece.key() == store::kAttachments.key && i < piece.items_size(); i += 2)
      attached.push_back(piece.items(i));
    bytes += piece.ByteSizeLong();
    *part.add_pieces() = std::move(piece);
    return bytes < kPartBytes ? absl::OkStatus() : flush();
  }));
  RETURN_IF_ERROR(flush());
  RETURN_IF_ERROR(AddAttachments(environment.store, attachments, attached, *writer));
  return writer->Finish();
}

void RecordRequest(const runtime::Environment& environment, const std::string& actor) {
  Record(environment, store::BackupEvent("requested", environment.clock.Now(), actor));
}

void RecordTaken(const runtime::Environment& environment, const std::string& actor) {
  Record(environment, store::BackupEvent("created", environment.clock.Now(), actor));
}

void RecordFailure(const runtime::Environment& environment, const absl::Status& why) {
  storage::Event event = store::NewEvent("", environment.clock.Now());
  event.set_backup_failed(OneLine(Message(why)));
  Record(environment, event);
}

absl::StatusOr<VerifiedFile> Save(const fs::path& path, const std::string& passphrase,
                                  const std::function<absl::Status(const ByteSink&)>& produce) {
  RETURN_IF_ERROR(CheckMayWrite(path));
  const fs::path temporary = fmt::format("{}.{}.partial", path.string(), RandomId());
  const absl::Cleanup remove_temporary = [&] { unlink(temporary.c_str()); };
  RETURN_IF_ERROR(WriteTemporaryFile(temporary, produce));
  absl::StatusOr<VerifiedFile> file = VerifiedFile::Open(temporary, passphrase);
  if (!file.ok())
    return DataLoss("{} did not read back as it was written; check that disk", path.string());
  const absl::Status complete = file->CheckComplete();
  const fs::path target = path.string() + (complete.ok() || !Exists(path) ? "" : ".incomplete");
  RETURN_IF_ERROR(CheckMayWrite(target));
  if (rename(temporary.c_str(), target.c_str()) != 0) return FileError("write", target);
  RETURN_IF_ERROR(SyncDirectory((fs::path(".") / path).parent_path()));
  if (target == path) return file;
  return DataLoss("{}. It is saved as {}, since the older {} may have them", Message(complete),
                  target.string(), path.string());
}

}  // namespace bdawatch::backup
