#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "services/api/handlers.h"
#include "services/host/grpc_server.h"
#include "services/host/service.h"

namespace bdawatch::api {

struct ApiOptions {
  HostPort listen;
  // Where agents find the collector.
  HostPort advertise;
  // See WriteAdminFile.
  std::filesystem::path admin_file;
};

// The one door for people and scripts. It keeps nothing of its own, so any number may run.
class Api final : public host::Service {
 public:
  static absl::StatusOr<std::unique_ptr<Api>> Start(const host::Environment& environment,
                                                    const pki::KeyPair& authority,
                                                    const ApiOptions& options);

  int port() const { return server_->port(); }

  void Collect(host::Metrics& /*metrics*/) const override {}
  void SetServing(bool serving) override { server_->SetServing(serving); }

 private:
  Api(const host::Environment& environment, EditorOptions options);

  store::RegistryCache registry_;
  const Handlers handlers_;
  std::vector<std::shared_ptr<grpc::Service>> services_;
  std::unique_ptr<host::GrpcServer> server_;
};

}  // namespace bdawatch::api
