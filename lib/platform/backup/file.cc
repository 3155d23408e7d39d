#include "lib/platform/backup/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>

#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/crypto/crypto.h"

namespace bdawatch::backup {
namespace {

constexpr std::string_view kName = "bdawatch backup ";
constexpr std::string_view kFirstLine = "bdawatch backup 1\n";
constexpr size_t kSaltBytes = crypto_pwhash_SALTBYTES;
constexpr size_t kStreamHeaderBytes = crypto_secretstream_xchacha20poly1305_HEADERBYTES;
constexpr size_t kTagBytes = crypto_secretstream_xchacha20poly1305_ABYTES;
constexpr size_t kChecksumBytes = crypto_hash_sha256_BYTES;
constexpr size_t kLengthBytes = 4;
constexpr size_t kMaxPartBytes = size_t{128} << 20;
constexpr size_t kShortestPassphrase = 12;

absl::StatusOr<std::string> DeriveKey(const std::string& passphrase, std::string_view salt) {
  std::string key(crypto_secretstream_xchacha20poly1305_KEYBYTES, '\0');
  if (sodium_init() < 0 ||
      crypto_pwhash(MutableBytes(key), key.size(), passphrase.data(), passphrase.size(),
                    Bytes(salt), 4, size_t{64} << 20, crypto_pwhash_ALG_ARGON2ID13) != 0)
    return Unavailable("there is not enough memory to work with the passphrase");
  return key;
}

std::string EncodeLength(size_t length) {
  return {static_cast<char>(length >> 24), static_cast<char>(length >> 16),
          static_cast<char>(length >> 8), static_cast<char>(length)};
}

size_t DecodeLength(std::string_view bytes) {
  size_t length = 0;
  for (const char byte : bytes.substr(0, kLengthBytes))
    length = length << 8 | static_cast<unsigned char>(byte);
  return length;
}

absl::StatusOr<std::string> Pack(const storage::BackupPart& part) {
  const std::string plain = part.SerializeAsString();
  uLongf size = compressBound(plain.size());
  std::string packed(size, '\0');
  if (size >= kMaxPartBytes ||
      compress2(MutableBytes(packed), &size, Bytes(plain), plain.size(), Z_BEST_SPEED) != Z_OK)
    return Internal("cannot pack a record of {} bytes", plain.size());
  return EncodeLength(plain.size()) + packed.substr(0, size);
}

bool Unpack(std::string_view packed, storage::BackupPart& part) {
  uLongf size = DecodeLength(packed);
  if (packed.size() < kLengthBytes || size > kMaxPartBytes) return false;
  packed.remove_prefix(kLengthBytes);
  std::string plain(size, '\0');
  return uncompress(MutableBytes(plain), &size, Bytes(packed), packed.size()) == Z_OK &&
         size == plain.size() && part.ParseFromString(plain);
}

absl::Status Damaged() { return InvalidArgument("it was cut off or altered; use another backup"); }

// Reads a range of a file sequentially.
class Reader {
 public:
  Reader(const Descriptor& file, uint64_t from, uint64_t to) : file_(file), at_(from), end_(to) {}

  uint64_t left() const { return end_ - at_; }

  absl::StatusOr<std::string> Read(uint64_t count) {
    if (count > left() || count > kMaxPartBytes + kLengthBytes + kTagBytes) return Damaged();
    std::string bytes(count, '\0');
    if (pread(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(at_)) !=
        std::ssize(bytes))
      return InvalidArgument("it cannot be read past byte {}", at_);
    at_ += count;
    return bytes;
  }

 private:
  const Descriptor& file_;
  uint64_t at_;
  uint64_t end_;
};

absl::Status CheckFirstLine(const std::string& start) {
  if (start.starts_with(kFirstLine)) return absl::OkStatus();
  if (kFirstLine.starts_with(start)) return Damaged();
  if (!start.starts_with(kName)) return InvalidArgument("it is not a bdawatch backup");
  return InvalidArgument(
      "it is in backup format {}, and this release reads format 1; use the release that wrote it",
      Quote(start.substr(kName.size(), start.find('\n') - kName.size())));
}

absl::Status CheckChecksum(Reader reader) {
  crypto_hash_sha256_state state{};
  crypto_hash_sha256_init(&state);
  while (reader.left() > kChecksumBytes) {
    ASSIGN_OR_RETURN(const std::string block,
                     reader.Read(std::min<uint64_t>(reader.left() - kChecksumBytes, 1 << 20)));
    crypto_hash_sha256_update(&state, Bytes(block), block.size());
  }
  std::string checksum(kChecksumBytes, '\0');
  crypto_hash_sha256_final(&state, MutableBytes(checksum));
  ASSIGN_OR_RETURN(const std::string stated, reader.Read(kChecksumBytes));
  return stated == checksum ? absl::OkStatus() : Damaged();
}

}  // namespace

absl::Status CheckPassphrase(const std::string& passphrase) {
  if (CodePoints(passphrase) >= kShortestPassphrase) return absl::OkStatus();
  return InvalidArgument("a backup's passphrase needs at least {} characters", kShortestPassphrase);
}

bool MayBeReplaced(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  return std::filesystem::is_empty(path, error) ||
         Reader(file, 0, kName.size()).Read(kName.size()).value_or("") == kName;
}

absl::StatusOr<std::unique_ptr<FileWriter>> FileWriter::Start(const std::string& passphrase,
                                                              ByteSink sink) {
  RETURN_IF_ERROR(CheckPassphrase(passphrase));
  const std::string salt = RandomBytes(kSaltBytes);
  ASSIGN_OR_RETURN(const std::string key, DeriveKey(passphrase, salt));
  std::unique_ptr<FileWriter> writer(new FileWriter(std::move(sink)));
  std::string header(kStreamHeaderBytes, '\0');
  crypto_secretstream_xchacha20poly1305_init_push(&writer->stream_, MutableBytes(header),
                                                  Bytes(key));
  crypto_hash_sha256_init(&writer->checksum_);
  RETURN_IF_ERROR(writer->Write(std::string(kFirstLine) + salt + header));
  return writer;
}

absl::Status FileWriter::Add(const storage::BackupPart& part) {
  ASSIGN_OR_RETURN(const std::string packed, Pack(part));
  return WriteFrame(packed, crypto_secretstream_xchacha20poly1305_TAG_MESSAGE);
}

absl::Status FileWriter::Finish() {
  RETURN_IF_ERROR(WriteFrame("", crypto_secretstream_xchacha20poly1305_TAG_FINAL));
  std::string checksum(kChecksumBytes, '\0');
  crypto_hash_sha256_final(&checksum_, MutableBytes(checksum));
  return sink_(checksum);
}

absl::Status FileWriter::WriteFrame(std::string_view message, unsigned char tag) {
  std::string cipher(message.size() + kTagBytes, '\0');
  crypto_secretstream_xchacha20poly1305_push(&stream_, MutableBytes(cipher), nullptr,
                                             Bytes(message), message.size(), nullptr, 0, tag);
  return Write(EncodeLength(cipher.size()) + cipher);
}

absl::Status FileWriter::Write(std::string_view bytes) {
  crypto_hash_sha256_update(&checksum_, Bytes(bytes), bytes.size());
  return sink_(bytes);
}

absl::StatusOr<VerifiedFile> VerifiedFile::Open(const std::filesystem::path& path,
                                                const std::string& passphrase) {
  VerifiedFile verified;
  verified.file_ = Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!verified.file_.valid()) return InvalidArgument("{}", Message(FileError("read", path)));
  RETURN_IF_ERROR(Within(path.string(), verified.Verify(passphrase)));
  return verified;
}

absl::Status VerifiedFile::Verify(const std::string& passphrase) {
  struct stat facts{};
  if (fstat(file_.get(), &facts) != 0 || !S_ISREG(facts.st_mode))
    return InvalidArgument("it is not a file");
  const auto size = static_cast<uint64_t>(facts.st_size);
  ASSIGN_OR_RETURN(const std::string start,
                   Reader(file_, 0, size).Read(std::min<uint64_t>(size, 64)));
  RETURN_IF_ERROR(CheckFirstLine(start));
  if (size < kFirstLine.size() + kSaltBytes + kChecksumBytes) return Damaged();
  RETURN_IF_ERROR(CheckChecksum(Reader(file_, 0, size)));
  size_ = size - kChecksumBytes;
  ASSIGN_OR_RETURN(key_, DeriveKey(passphrase, start.substr(kFirstLine.size(), kSaltBytes)));
  return ForEachPart([this](const storage::BackupPart& part) {
    if (part.has_manifest()) manifest_ = part.manifest();
    if (part.has_attachment()) {
      ++attachments_;
    } else {
      bytes_ += part.ByteSizeLong();
    }
    std::ranges::copy(part.missing_attachments(), std::back_inserter(missing_attachments_));
    return absl::OkStatus();
  });
}

absl::Status VerifiedFile::CheckComplete() const {
  if (missing_attachments_.empty()) return absl::OkStatus();
  return DataLoss(
      "the backup lacks {} of the attachments, such as {}: their files were missing or damaged "
      "when it was taken",
      missing_attachments_.size(), missing_attachments_.front());
}

absl::Status VerifiedFile::ForEachPart(
    const std::function<absl::Status(const storage::BackupPart&)>& visit) const {
  Reader reader(file_, kFirstLine.size() + kSaltBytes, size_);
  ASSIGN_OR_RETURN(const std::string header, reader.Read(kStreamHeaderBytes));
  crypto_secretstream_xchacha20poly1305_state stream{};
  crypto_secretstream_xchacha20poly1305_init_pull(&stream, Bytes(header), Bytes(key_));
  for (bool first = true;; first = false) {
    ASSIGN_OR_RETURN(const std::string length, reader.Read(kLengthBytes));
    ASSIGN_OR_RETURN(const std::string cipher, reader.Read(DecodeLength(length)));
    if (cipher.size() < kTagBytes) return Damaged();
    std::string packed(cipher.size() - kTagBytes, '\0');
    unsigned char tag = 0;
    if (crypto_secretstream_xchacha20poly1305_pull(&stream, MutableBytes(packed), nullptr, &tag,
                                                   Bytes(cipher), cipher.size(), nullptr, 0) != 0)
      return first ? InvalidArgument("the passphrase does not open it") : Damaged();
    if (tag == crypto_secretstream_xchacha20poly1305_TAG_FINAL)
      return !first && reader.left() == 0 ? absl::OkStatus() : Damaged();
    storage::BackupPart part;
    if (!Unpack(packed, part) || part.has_manifest() != first) return Damaged();
    RETURN_IF_ERROR(visit(part));
  }
}

}  // namespace bdawatch::backup
