#include "lib/updates/signed_update.h"

#include <elf.h>
#include <sodium.h>

#include <algorithm>
#include <cstring>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/crypto/crypto.h"

namespace bdawatch::updates {
namespace {

constexpr char kSecretLabel[] = "bdawatch-update-secret-key-1 ";
constexpr char kPublicLabel[] = "bdawatch-update-public-key-1 ";
constexpr size_t kVersionParts = 4;

struct RawKeys {
  std::string secret = std::string(crypto_sign_SECRETKEYBYTES, '\0');
  std::string public_key = std::string(crypto_sign_PUBLICKEYBYTES, '\0');
};

RawKeys KeysFrom(std::string_view seed) {
  RawKeys keys;
  crypto_sign_seed_keypair(MutableBytes(keys.public_key), MutableBytes(keys.secret), Bytes(seed));
  return keys;
}

// A seed and a public key are both 32 bytes.
std::optional<std::string> KeyAfter(std::string_view label, std::string_view file) {
  const std::string line = Trim(file);
  std::string key;
  if (line.starts_with(label) && absl::Base64Unescape(line.substr(label.size()), &key) &&
      key.size() == crypto_sign_SEEDBYTES)
    return key;
  return std::nullopt;
}

std::string SignedText(const std::string& manifest) { return "bdawatch agent update\n" + manifest; }

std::optional<std::vector<uint32_t>> NumbersOf(std::string_view version) {
  std::vector<uint32_t> numbers;
  for (const auto& part : absl::StrSplit(std::string(version), '.')) {
    if (numbers.size() == kVersionParts || !std::ranges::all_of(part, absl::ascii_isdigit) ||
        part.size() > 9 || !absl::SimpleAtoi(part, &numbers.emplace_back()))
      return std::nullopt;
  }
  numbers.resize(kVersionParts);
  return numbers;
}

absl::StatusOr<std::string> ArchitectureOf(std::string_view program) {
  // The machine is at the same place in both sizes of header.
  Elf32_Ehdr header{};
  if (program.size() < sizeof header || !program.starts_with(ELFMAG))
    return InvalidArgument("it is not a Linux program; take bdawatch-agent out of its package");
  std::memcpy(&header, program.data(), sizeof header);
  if (header.e_machine == EM_X86_64) return "amd64";
  if (header.e_machine == EM_AARCH64) return "arm64";
  if (header.e_machine == EM_ARM) return "armhf";
  return InvalidArgument("it is not built for amd64, arm64 or armhf");
}

}  // namespace

KeyFiles NewKey() {
  const std::string seed = RandomBytes(crypto_sign_SEEDBYTES);
  return {kSecretLabel + absl::Base64Escape(seed) + "\n",
          kPublicLabel + absl::Base64Escape(KeysFrom(seed).public_key) + "\n"};
}

absl::StatusOr<std::string> ParsePublicKey(std::string_view file) {
  if (std::optional<std::string> key = KeyAfter(kPublicLabel, file)) return *std::move(key);
  if (KeyAfter(kSecretLabel, file))
    return InvalidArgument("this is the secret key, which must never be on a box; use its .pub");
  return InvalidArgument("it is not a public key from `bdawatch updates keygen`");
}

absl::StatusOr<v1::UpdateFile> Sign(std::string program, const std::string& version,
                                    std::string_view secret_file) {
  const std::optional<std::string> seed = KeyAfter(kSecretLabel, secret_file);
  if (!seed) return InvalidArgument("the key is not a secret key from `bdawatch updates keygen`");
  if (!NumbersOf(version))
    return InvalidArgument("{} is not a version; write up to four numbers, as 1.4.2",
                           Quote(version));
  if (program.size() > kMaxProgramBytes) return InvalidArgument("the program is over 48 MiB");
  v1::UpdateManifest manifest;
  manifest.set_version(version);
  ASSIGN_OR_RETURN(*manifest.mutable_architecture(),
                   Within("the program", ArchitectureOf(program)));
  manifest.set_bytes(program.size());
  manifest.set_sha256(Sha256Hex(program));

  const RawKeys keys = KeysFrom(*seed);
  v1::UpdateFile file;
  v1::SignedManifest& sealed = *file.mutable_signed_();
  sealed.set_manifest(manifest.SerializeAsString());
  sealed.set_public_key(keys.public_key);
  sealed.mutable_signature()->resize(crypto_sign_BYTES);
  const std::string text = SignedText(sealed.manifest());
  crypto_sign_detached(MutableBytes(*sealed.mutable_signature()), nullptr, Bytes(text), text.size(),
                       Bytes(keys.secret));
  file.set_program(std::move(program));
  return file;
}

absl::StatusOr<v1::UpdateManifest> Verify(const v1::SignedManifest& signed_manifest,
                                          std::string_view public_key) {
  const std::string text = SignedText(signed_manifest.manifest());
  if (signed_manifest.signature().size() != crypto_sign_BYTES ||
      public_key.size() != crypto_sign_PUBLICKEYBYTES ||
      crypto_sign_verify_detached(Bytes(signed_manifest.signature()), Bytes(text), text.size(),
                                  Bytes(public_key)) != 0) {
    return InvalidArgument("{}", signed_manifest.public_key() == public_key
                                     ? "its signature is wrong, so it was altered or damaged"
                                     : "it was not signed with the key that is pinned on the box");
  }
  v1::UpdateManifest manifest;
  if (!manifest.ParseFromString(signed_manifest.manifest()) || !NumbersOf(manifest.version()) ||
      manifest.bytes() > kMaxProgramBytes || manifest.sha256().size() != 64 ||
      !std::ranges::all_of(manifest.sha256(), absl::ascii_isxdigit))
    return InvalidArgument("its manifest is malformed");
  return manifest;
}

absl::Status CheckProgram(const v1::UpdateManifest& manifest, std::string_view program) {
  if (program.size() == manifest.bytes() && Sha256Hex(program) == manifest.sha256())
    return absl::OkStatus();
  return InvalidArgument(
      "its program is not the one that was signed, so it was altered or damaged");
}

bool IsNewer(std::string_view version, std::string_view than) {
  const auto a = NumbersOf(version);
  const auto b = NumbersOf(than);
  return a && b && *a > *b;
}

std::string OwnArchitecture() {
#if defined(__x86_64__)
  return "amd64";
#elif defined(__aarch64__)
  return "arm64";
#elif defined(__arm__)
  return "armhf";
#else
  return "other";
#endif
}

}  // namespace bdawatch::updates
