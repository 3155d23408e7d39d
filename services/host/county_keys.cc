#include "services/host/county_keys.h"

#include "lib/files.h"
#include "lib/status.h"

namespace bdawatch::host {
namespace {

namespace fs = std::filesystem;

absl::StatusOr<std::string> ReadKey(const fs::path& path) {
  if (Exists(path)) return ReadFile(path);
  return FailedPrecondition(
      "{} is missing; restore it or, for a new county, run `bdawatch init --data-dir {}`",
      path.string(), path.parent_path().string());
}

}  // namespace

absl::Status CreateKeys(const fs::path& dir, absl::Time now) {
  RETURN_IF_ERROR(RequireFormat(dir, "bdawatch", 1));
  // seal.key is written last, so it marks a finished set. A CA that has gone missing from such a
  // set must not be replaced quietly: that would lock every agent out.
  if (Exists(dir / "seal.key")) return absl::OkStatus();
  if (!Exists(dir / "ca.pem")) {
    ASSIGN_OR_RETURN(const pki::KeyPair authority, pki::CreateAuthority(now));
    RETURN_IF_ERROR(WriteFileDurably(dir / "ca.key", authority.key));
    RETURN_IF_ERROR(WriteFileDurably(dir / "ca.pem", authority.certificate));
  }
  return WriteFileDurably(dir / "seal.key", store::Sealer::GenerateKey());
}

absl::StatusOr<pki::KeyPair> LoadAuthority(const fs::path& dir) {
  pki::KeyPair authority;
  ASSIGN_OR_RETURN(authority.key, ReadKey(dir / "ca.key"));
  ASSIGN_OR_RETURN(authority.certificate, ReadKey(dir / "ca.pem"));
  return authority;
}

absl::StatusOr<store::Sealer> LoadSealer(const fs::path& dir) {
  ASSIGN_OR_RETURN(const std::string text, ReadKey(dir / "seal.key"));
  return Within((dir / "seal.key").string(), store::Sealer::FromKey(text));
}

}  // namespace bdawatch::host
