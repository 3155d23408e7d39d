#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "bdawatch/v1/box.pb.h"

// Signing an agent's program, and checking one. Every failure is INVALID_ARGUMENT.
namespace bdawatch::updates {

inline constexpr size_t kMaxProgramBytes = size_t{48} << 20;
// With room for the manifest.
inline constexpr size_t kMaxUpdateFileBytes = kMaxProgramBytes + 4096;
// Small enough that a report waits only two seconds behind one, at 64 kbit/s.
inline constexpr size_t kPieceBytes = size_t{16} << 10;

// Each as the one line of its file.
struct KeyFiles {
  std::string secret;
  std::string public_key;
};
KeyFiles NewKey();

// Returns the raw key.
absl::StatusOr<std::string> ParsePublicKey(std::string_view file);

// `program` must be a Linux executable, from which the architecture is read.
absl::StatusOr<v1::UpdateFile> Sign(std::string program, const std::string& version,
                                    std::string_view secret_file);

// Returns the manifest, if it is well formed and that raw key signed it.
absl::StatusOr<v1::UpdateManifest> Verify(const v1::SignedManifest& signed_manifest,
                                          std::string_view public_key);

absl::Status CheckProgram(const v1::UpdateManifest& manifest, std::string_view program);

// Compares number by number, so 0.10 is newer than 0.9. False if either is no version.
bool IsNewer(std::string_view version, std::string_view than);

// The one that this program was built for, as in BoxStatus.
std::string OwnArchitecture();

}  // namespace bdawatch::updates
