#pragma once

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"
#include "lib/files.h"
#include "services/cli/child.h"
#include "services/store/redis.h"

namespace bdawatch::cli {

// The redis-server that `serve` runs for itself: on a Unix socket only, and on disk before it
// answers. Use it from the main thread.
class PrivateRedis {
 public:
  static absl::StatusOr<std::unique_ptr<PrivateRedis>> Start(const std::filesystem::path& dir);

  store::RedisAddress address() const;

  // If it has exited, an error that quotes the end of its log.
  absl::Status CheckRunning();

  absl::Status Restart();

 private:
  PrivateRedis(std::filesystem::path dir, Descriptor handle)
      : dir_(std::move(dir)), handle_(std::move(handle)) {}

  std::filesystem::path dir_;
  Descriptor handle_;
  std::unique_ptr<Child> child_;
};

}  // namespace bdawatch::cli
