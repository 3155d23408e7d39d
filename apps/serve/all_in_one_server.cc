#include "apps/serve/all_in_one_server.h"

#include "apps/serve/backup_commands.h"
#include "lib/net/rpc/rpc.h"
#include "lib/platform/backup/file.h"
#include "lib/platform/backup/schedule.h"
#include "lib/platform/runtime/server_keys.h"
#include "lib/terminal/command_line.h"
#include "services/alarms/alarms.h"
#include "services/api/api.h"
#include "services/collector/collector.h"
#include "services/notifier/notifier.h"

namespace bdawatch::serve {
namespace {

namespace fs = std::filesystem;

// Offsets from the base port.
constexpr int kAgentPort = 0;
constexpr int kApiPort = 1;
constexpr int kConsolePort = 2;
constexpr int kMetricsPort = 3;

absl::StatusOr<HostPort> ListenAddress(const char* flag, const std::string& given,
                                       const std::string& host, int base_port, int offset) {
  const int port = base_port == 0 ? 0 : base_port + offset;
  return given.empty() ? Within("--bind", ParseHostPort(HostPort{host, port}.ToString()))
                       : Within(flag, ParseHostPort(given, port));
}

absl::StatusOr<HostPort> AdvertisedAddress(const std::string& given, const HostPort& listening) {
  if (!given.empty()) return Within("--advertise", ParseHostPort(given, listening.port));
  if (!IsWildcard(listening.host)) return listening;
  const std::string name = runtime::HostName();
  log::Warning("join tokens will name this machine; pass --advertise if agents know it otherwise",
               {{"host", name}});
  return HostPort{name, listening.port};
}

// Null without --backup-dir.
absl::StatusOr<std::optional<backup::Plan>> BackupPlan(const ServeOptions& options) {
  if (options.backup_dir.empty()) return std::nullopt;
  backup::Plan plan{.data_dir = options.data_dir,
                    .attachments = {options.data_dir, options.attachments_dir},
                    .folder = options.backup_dir,
                    .keep = options.backup_keep};
  ASSIGN_OR_RETURN(plan.every, Within("--backup-every", ParseDuration(options.backup_every)));
  if (plan.every < absl::Seconds(1)) return InvalidArgument("--backup-every: must be 1s or more");
  ASSIGN_OR_RETURN(plan.passphrase, Within("--backup-dir", BackupPassphrase()));
  RETURN_IF_ERROR(backup::CheckPassphrase(plan.passphrase));
  // A missing backup disk must not stop the server. The failed backup raises an alarm.
  MakePrivateDirectory(plan.folder).IgnoreError();
  return plan;
}

}  // namespace

absl::StatusOr<std::unique_ptr<AllInOneServer>> AllInOneServer::Start(
    const ServeOptions& options, const Clock& clock, const Termination& termination) {
  rpc::SetUpLibraries();
  RaiseOpenFileLimit();
  ASSIGN_OR_RETURN(const std::optional<backup::Plan> backups, BackupPlan(options));
  std::unique_ptr<AllInOneServer> server(new AllInOneServer());
  ASSIGN_OR_RETURN(server->lock_, LockDirectory(options.data_dir));
  RETURN_IF_ERROR(runtime::CreateKeys(options.data_dir, clock.Now()));
  RETURN_IF_ERROR(server->OpenStore(options, clock, termination));
  if (options.prepare) RETURN_IF_ERROR(options.prepare(server->host_->environment()));
  RETURN_IF_ERROR(server->StartServices(options));
  if (backups)
    server->host_->Add(std::make_unique<backup::Schedule>(server->host_->environment(), *backups));
  server->CheckHealth();
  return server;
}

absl::Status AllInOneServer::OpenStore(const ServeOptions& options, const Clock& clock,
                                       const Termination& termination) {
  runtime::HostOptions hosting{.data_dir = options.data_dir};
  ASSIGN_OR_RETURN(hosting.metrics_listen,
                   ListenAddress("--metrics-listen", options.metrics_listen, "127.0.0.1",
                                 options.base_port, kMetricsPort));
  if (options.redis.empty()) {
    ASSIGN_OR_RETURN(redis_, PrivateRedis::Open(options.data_dir));
    RETURN_IF_ERROR(redis_->Start());
    hosting.folders.emplace_back(options.data_dir);
    hosting.redis = redis_->address();
  } else {
    ASSIGN_OR_RETURN(hosting.redis, store::RedisAddress::ParseWithEnvironment(options.redis));
  }
  if (!options.backup_dir.empty()) hosting.folders.emplace_back(options.backup_dir);
  if (!options.attachments_dir.empty()) hosting.folders.emplace_back(options.attachments_dir);
  ASSIGN_OR_RETURN(host_, runtime::Host::Start(hosting, clock));
  if (redis_) {
    auto supervisor = std::make_unique<RedisSupervisor>(host_->environment(), *redis_);
    supervisor_ = supervisor.get();
    host_->Add(std::move(supervisor));
  }
  const auto keep_waiting = [&] {
    if (redis_) RETURN_IF_ERROR(redis_->CheckRunning());
    return runtime::PauseUnlessTerminated(termination);
  };
  RETURN_IF_ERROR(host_->AwaitStore(keep_waiting));
  if (!redis_) return absl::OkStatus();
  // Nobody else uses this Redis, so any lease is left over from a crash: do not wait for it.
  RETURN_IF_ERROR(store::Lease::Break(host_->environment().store, "alarms"));
  return store::Lease::Break(host_->environment().store, "notifier");
}

absl::Status AllInOneServer::StartServices(const ServeOptions& options) {
  const runtime::Environment environment = host_->environment();
  ASSIGN_OR_RETURN(const pki::KeyPair authority, runtime::LoadAuthority(options.data_dir));

  ASSIGN_OR_RETURN(HostPort agents, ListenAddress("--agent-listen", options.agent_listen,
                                                  options.bind, options.base_port, kAgentPort));
  ASSIGN_OR_RETURN(auto collector, collector::Collector::Start(environment, authority, agents));
  agents.port = collector->port();

  api::ApiOptions api_options{.data_dir = options.data_dir,
                              .attachments_dir = options.attachments_dir,
                              .admin_file = {.path = fs::path(options.data_dir) / "admin.yaml"},
                              .console_cert = options.console_cert,
                              .console_key = options.console_key,
                              .demo = options.demo};
  api_options.map_tiles.set_url(options.map_tiles);
  api_options.map_tiles.set_attribution(options.map_attribution);
  ASSIGN_OR_RETURN(api_options.listen, ListenAddress("--api-listen", options.api_listen,
                                                     options.bind, options.base_port, kApiPort));
  ASSIGN_OR_RETURN(api_options.console_listen,
                   ListenAddress("--console-listen", options.console_listen, options.bind,
                                 options.base_port, kConsolePort));
  ASSIGN_OR_RETURN(api_options.advertise, AdvertisedAddress(options.advertise, agents));
  ASSIGN_OR_RETURN(auto api, api::Api::Start(environment, authority, api_options));
  console_port_ = api->console_port();
  log::Info("started", {{"version", Version()},
                        {"agent_port", agents.port},
                        {"api_port", api->port()},
                        {"console_port", api->console_port()},
                        {"metrics_port", metrics_port()},
                        {"config", api_options.admin_file.path.string()}});

  // They stop in this order, so that each can finish the work that the previous one handed it.
  host_->Add(std::move(api));
  host_->Add(std::move(collector));
  host_->Add(std::make_unique<alarms::Alarms>(environment));
  host_->Add(std::make_unique<notifier::Notifier>(environment));
  return absl::OkStatus();
}

void AllInOneServer::CheckHealth() {
  if (supervisor_ != nullptr) supervisor_->RunOnce();
  host_->Check();
}

}  // namespace bdawatch::serve
