#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "lib/base/log.h"
#include "lib/platform/runtime/grpc_server.h"
#include "lib/platform/runtime/http_server.h"
#include "lib/platform/runtime/service.h"
#include "services/api/auth/admin_file.h"
#include "services/api/auth/authorizer.h"
#include "services/api/backend.h"
#include "services/api/control/control_runner.h"
#include "services/api/handlers/demo_desk.h"
#include "services/api/report_jobs.h"
#include "services/api/rollout/rollout_job.h"
#include "services/api/transport/call_dispatcher.h"
#include "services/api/transport/connect_adapter.h"
#include "services/api/transport/console_pages.h"

namespace bdawatch::api {

struct ApiOptions {
  HostPort listen;
  // Where agents find the collector.
  HostPort advertise;
  // Holds the server's keys.
  std::filesystem::path data_dir;
  // Empty for the one in `data_dir`.
  std::string attachments_dir;
  AdminFile admin_file;
  // For browsers and Connect clients. HTTPS, except on loopback when no certificate is given.
  HostPort console_listen;
  // PEM files, read again when they change. Without them the certificate is signed by the server's
  // own authority, which browsers do not trust.
  std::string console_cert;
  std::string console_key;
  // See ConsolePages::Create.
  v1::MapTiles map_tiles;
  // Null except in the demo. It must outlive the Api.
  const DemoDesk* demo = nullptr;
};

// The API service, for people and scripts. Any number of replicas may run, if they share one folder
// of attachments. A call goes from an adapter in transport/ (gRPC or Connect), through
// CallDispatcher and Authorizer, to the method in handlers/ that has the RPC's name.
class Api final : public runtime::Service {
 public:
  static absl::StatusOr<std::unique_ptr<Api>> Start(const runtime::Environment& environment,
                                                    const pki::KeyPair& authority,
                                                    const ApiOptions& options);

  int port() const { return server_->port(); }
  int console_port() const { return console_->port(); }

  void Collect(runtime::Metrics& /*metrics*/) const override {}
  void SetServing(bool serving) override { server_->SetServing(serving); }
  absl::Status CheckHealth() override;

 private:
  Api(const runtime::Environment& environment, const ApiOptions& options, ConsolePages pages);

  runtime::HttpResponse ServeHttp(const runtime::HttpRequest& request);
  runtime::HttpResponse RouteHttp(const runtime::HttpRequest& request);
  absl::Status RenewConsoleIdentity();

  const ApiOptions options_;
  store::FleetConfigCache config_;
  const Backend backend_;
  const Authorizer authorizer_{backend_};
  const AgentCommandClient agents_{backend_};
  const ControlRunner runner_{backend_, agents_};
  CallDispatcher dispatcher_{authorizer_, backend_};
  const ConnectAdapter connect_{dispatcher_};
  const ConsolePages pages_;
  std::shared_ptr<grpc::CallbackGenericService> grpc_;
  std::unique_ptr<runtime::GrpcServer> server_;
  std::unique_ptr<runtime::HttpServer> console_;
  std::optional<pki::KeyPair> console_identity_;
  log::FailureLogger renewal_failures_{"renewing the console's certificate"};
  std::optional<ReportJobs> jobs_;
  std::optional<RolloutJob> rollout_job_;
};

}  // namespace bdawatch::api
