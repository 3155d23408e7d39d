// Runs the collector, alarms, notifier and api in one process, by default with a private Redis.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "apps/serve/private_redis.h"
#include "apps/serve/redis_supervisor.h"
#include "lib/base/termination.h"
#include "lib/platform/runtime/host.h"

namespace bdawatch::api {
class DemoDesk;
}

namespace bdawatch::serve {

// The flags of `bdawatch serve`. An empty one takes its default.
struct ServeOptions {
  std::string data_dir;
  std::string bind = "127.0.0.1";
  // 0 gives every listener any free port.
  int base_port = 7400;
  std::string advertise;
  std::string redis;
  std::string agent_listen;
  std::string api_listen;
  std::string console_listen;
  std::string console_cert;
  std::string console_key;
  std::string map_tiles;
  std::string map_attribution;
  std::string metrics_listen;
  std::string attachments_dir;
  std::string backup_dir;
  std::string backup_every = "24h";
  int backup_keep = 14;
  // Not a flag. If set, it runs once the store is open, before any service starts.
  std::function<absl::Status(const runtime::Environment&)> prepare;
  // Not a flag. It must outlive the server.
  const api::DemoDesk* demo = nullptr;
};

// Use it from the main thread.
class AllInOneServer {
 public:
  // CANCELLED if `termination` comes first.
  static absl::StatusOr<std::unique_ptr<AllInOneServer>> Start(const ServeOptions& options,
                                                               const Clock& clock,
                                                               const Termination& termination);

  // Updates readiness, and restarts a private Redis that died or froze. Call it about every second.
  void CheckHealth();

  int metrics_port() const { return host_->metrics_port(); }
  int console_port() const { return console_port_; }

 private:
  AllInOneServer() = default;

  absl::Status OpenStore(const ServeOptions& options, const Clock& clock,
                         const Termination& termination);
  absl::Status StartServices(const ServeOptions& options);

  Descriptor lock_;
  std::unique_ptr<PrivateRedis> redis_;
  std::unique_ptr<runtime::Host> host_;
  // Owned by `host_`. Null without a private Redis.
  RedisSupervisor* supervisor_ = nullptr;
  int console_port_ = 0;
};

}  // namespace bdawatch::serve
