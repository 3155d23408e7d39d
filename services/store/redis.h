#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "lib/address.h"

struct redisContext;  // NOLINT(readability-identifier-naming): hiredis's own.

namespace bdawatch::store {

struct RedisAddress {
  // Reads redis://[[USER]:PASSWORD@]HOST[:PORT][/DB] or unix:///PATH. Errors never quote a
  // password.
  static absl::StatusOr<RedisAddress> Parse(const std::string& url);

  // If set, used instead of `server`.
  std::string socket_path;
  HostPort server;
  std::string user;
  std::string password;
  int database = 0;
};

using RedisCommand = std::vector<std::string>;

struct RedisReply {
  // Null for nil and for arrays.
  std::optional<std::string> text;
  int64_t integer = 0;
  std::vector<RedisReply> items;
};

// A pool of connections to one Redis. Thread-safe. It never repeats a command: after UNAVAILABLE, a
// write may or may not have happened.
class Redis {
 public:
  // A blocking command must block for less than this.
  static constexpr absl::Duration kTimeout = absl::Seconds(5);

  explicit Redis(RedisAddress address) : address_(std::move(address)) {}

  absl::StatusOr<RedisReply> Run(const RedisCommand& command);

  // Goes up whenever a connection breaks. Redis may then have come back with older data.
  uint64_t breaks() const { return breaks_; }

 private:
  struct Closer {
    void operator()(redisContext* context) const;
  };
  using Connection = std::unique_ptr<redisContext, Closer>;

  absl::StatusOr<Connection> Borrow();

  const RedisAddress address_;
  std::atomic<uint64_t> breaks_ = 0;
  std::mutex mutex_;
  std::vector<Connection> idle_;
};

}  // namespace bdawatch::store
