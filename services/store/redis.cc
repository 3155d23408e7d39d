#include "services/store/redis.h"

#include <hiredis/hiredis.h>

#include <charconv>

#include "absl/strings/numbers.h"
#include "lib/status.h"

namespace bdawatch::store {
namespace {

constexpr size_t kMaxIdle = 8;

std::string PercentDecoded(std::string_view text) {
  std::string decoded;
  while (!text.empty()) {
    unsigned char byte = 0;
    const bool escaped = text.size() >= 3 && text[0] == '%' &&
                         std::from_chars(&text[1], &text[2] + 1, byte, 16).ptr == &text[2] + 1;
    decoded += escaped ? static_cast<char>(byte) : text[0];
    text.remove_prefix(escaped ? 3 : 1);
  }
  return decoded;
}

RedisReply Copy(const redisReply& reply) {
  RedisReply copy{.integer = reply.integer};
  if (reply.type == REDIS_REPLY_STRING || reply.type == REDIS_REPLY_STATUS) {
    copy.text.emplace(reply.str, reply.len);
  }
  copy.items.reserve(reply.elements);
  for (size_t i = 0; i < reply.elements; ++i) copy.items.push_back(Copy(*reply.element[i]));
  return copy;
}

absl::Status Refusal(const std::string& error) {
  for (const char* passing : {"LOADING", "READONLY", "BUSY", "MASTERDOWN", "OOM", "MISCONF"}) {
    if (error.starts_with(passing)) return Unavailable("Redis is not ready: {}", error);
  }
  // Redis quotes the arguments of a command that it does not know, and they may be a password.
  return FailedPrecondition("Redis refused: {}", error.substr(0, error.find(", with args")));
}

absl::StatusOr<RedisReply> RunOn(redisContext& context, const RedisCommand& command) {
  std::vector<const char*> words;
  std::vector<size_t> sizes;
  for (const std::string& word : command) {
    words.push_back(word.data());
    sizes.push_back(word.size());
  }
  const std::unique_ptr<void, decltype(&freeReplyObject)> answer(
      redisCommandArgv(&context, static_cast<int>(words.size()), words.data(), sizes.data()),
      &freeReplyObject);
  if (!answer) return Unavailable("lost the connection to Redis: {}", context.errstr);
  const auto& reply = *static_cast<const redisReply*>(answer.get());
  if (reply.type == REDIS_REPLY_ERROR) return Refusal({reply.str, reply.len});
  return Copy(reply);
}

}  // namespace

absl::StatusOr<RedisAddress> RedisAddress::Parse(const std::string& url) {
  absl::Status malformed = InvalidArgument(
      "the Redis URL must be redis://[[USER]:PASSWORD@]HOST[:PORT][/DB] or unix:///PATH");
  if (url.starts_with("unix:///")) return RedisAddress{.socket_path = url.substr(7)};
  const std::optional<Url> parts = SplitUrl(url);
  if (!parts || parts->scheme != "redis") return malformed;
  const absl::StatusOr<HostPort> server = ParseHostPort(parts->authority, 6379);
  if (!server.ok()) return malformed;

  RedisAddress address{.server = *server};
  const size_t colon = parts->user_info.find(':');
  if (colon != std::string::npos) address.user = PercentDecoded(parts->user_info.substr(0, colon));
  address.password =
      PercentDecoded(parts->user_info.substr(colon == std::string::npos ? 0 : colon + 1));
  if (parts->rest.size() > 1 && !absl::SimpleAtoi(parts->rest.substr(1), &address.database)) {
    return malformed;
  }
  return address;
}

void Redis::Closer::operator()(redisContext* context) const { redisFree(context); }

absl::StatusOr<RedisReply> Redis::Run(const RedisCommand& command) {
  ASSIGN_OR_RETURN(Connection connection, Borrow());
  absl::StatusOr<RedisReply> reply = RunOn(*connection, command);
  const std::lock_guard lock(mutex_);
  if (absl::IsUnavailable(reply.status())) {
    // A context is useless after an error, and the idle ones have most likely met the same fate.
    idle_.clear();
    ++breaks_;
  } else if (idle_.size() < kMaxIdle) {
    idle_.push_back(std::move(connection));
  }
  return reply;
}

absl::StatusOr<Redis::Connection> Redis::Borrow() {
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    Connection connection = std::move(idle_.back());
    idle_.pop_back();
    return connection;
  }
  const timeval timeout = absl::ToTimeval(kTimeout);
  const bool local = !address_.socket_path.empty();
  Connection connection(
      local ? redisConnectUnixWithTimeout(address_.socket_path.c_str(), timeout)
            : redisConnectWithTimeout(address_.server.host.c_str(), address_.server.port, timeout));
  // The timeout for connecting does not carry over to commands.
  if (!connection || connection->err != 0 ||
      redisSetTimeout(connection.get(), timeout) != REDIS_OK) {
    return Unavailable("cannot reach Redis at {}: {}",
                       local ? address_.socket_path : address_.server.ToString(),
                       connection ? connection->errstr : "out of memory");
  }
  if (!address_.password.empty()) {
    const std::string user = address_.user.empty() ? "default" : address_.user;
    RETURN_IF_ERROR(RunOn(*connection, {"AUTH", user, address_.password}).status());
  }
  if (address_.database != 0) {
    RETURN_IF_ERROR(RunOn(*connection, {"SELECT", std::to_string(address_.database)}).status());
  }
  return connection;
}

}  // namespace bdawatch::store
