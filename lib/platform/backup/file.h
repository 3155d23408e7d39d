#pragma once

#include <sodium.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "bdawatch/storage/backup.pb.h"
#include "lib/base/files.h"

// A backup file, format 1:
//
//   "bdawatch backup 1\n"
//   16 bytes of salt, from which Argon2id (4 passes, 64 MiB) and the passphrase give the key
//   24 bytes that begin a libsodium secretstream (XChaCha20-Poly1305)
//   frames: 4 bytes of length, big-endian, and a message of that stream. Each message is 4 bytes of
//     length and a storage::BackupPart of that length, deflated. The last is empty, and tagged as
//     final.
//   the SHA-256 of all that, which tells a damaged file from a wrong passphrase
namespace bdawatch::backup {

// INVALID_ARGUMENT if it is too short to protect a new backup.
absl::Status CheckPassphrase(const std::string& passphrase);

// Whether `path` is a regular file that is empty or begins like a backup.
bool MayBeReplaced(const std::filesystem::path& path);

using ByteSink = std::function<absl::Status(std::string_view)>;

// Writes a backup file to a sink, part by part. The first part must hold the manifest.
class FileWriter {
 public:
  static absl::StatusOr<std::unique_ptr<FileWriter>> Start(const std::string& passphrase,
                                                           ByteSink sink);

  absl::Status Add(const storage::BackupPart& part);
  absl::Status Finish();

 private:
  explicit FileWriter(ByteSink sink) : sink_(std::move(sink)) {}

  absl::Status WriteFrame(std::string_view message, unsigned char tag);
  absl::Status Write(std::string_view bytes);

  ByteSink sink_;
  crypto_secretstream_xchacha20poly1305_state stream_{};
  crypto_hash_sha256_state checksum_{};
};

// A backup file that has been read through once and found intact.
class VerifiedFile {
 public:
  // INVALID_ARGUMENT says what is wrong with the file or the passphrase.
  static absl::StatusOr<VerifiedFile> Open(const std::filesystem::path& path,
                                           const std::string& passphrase);

  const storage::BackupManifest& manifest() const { return manifest_; }
  // The uncompressed size of the store in it.
  uint64_t bytes() const { return bytes_; }
  size_t attachments() const { return attachments_; }

  // DATA_LOSS if the server could not read some of its attachments. The rest of the file is good.
  absl::Status CheckComplete() const;

  // Reads the file again, and authenticates each part before `visit` sees it.
  absl::Status ForEachPart(
      const std::function<absl::Status(const storage::BackupPart&)>& visit) const;

 private:
  VerifiedFile() = default;

  absl::Status Verify(const std::string& passphrase);

  Descriptor file_;
  // Without the checksum.
  uint64_t size_ = 0;
  uint64_t bytes_ = 0;
  size_t attachments_ = 0;
  std::vector<std::string> missing_attachments_;
  std::string key_;
  storage::BackupManifest manifest_;
};

}  // namespace bdawatch::backup
