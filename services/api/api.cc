#include "services/api/api.h"

#include "lib/base/files.h"
#include "lib/net/rpc/rpc.h"
#include "services/api/handlers/bindings.h"
#include "services/api/transport/acknowledge_page.h"
#include "services/api/transport/catch_exceptions.h"
#include "services/api/transport/connect_codec.h"
#include "services/api/transport/grpc_adapter.h"

namespace bdawatch::api {
namespace {

absl::StatusOr<std::optional<pki::KeyPair>> LoadConsoleIdentity(
    const ApiOptions& options, const std::optional<pki::KeyPair>& self_issued) {
  if (options.console_cert.empty() != options.console_key.empty())
    return InvalidArgument("give both --console-cert and --console-key, or neither");
  if (options.console_cert.empty())
    return IsLoopback(options.console_listen.host) ? std::nullopt : self_issued;
  pki::KeyPair given;
  ASSIGN_OR_RETURN(given.certificate, ReadUserFile(options.console_cert));
  ASSIGN_OR_RETURN(given.key, ReadUserFile(options.console_key));
  return given;
}

}  // namespace

Api::Api(const runtime::Environment& environment, const ApiOptions& options, ConsolePages pages)
    : options_(options),
      config_(environment.store),
      backend_{environment, config_},
      pages_(std::move(pages)) {}

absl::StatusOr<std::unique_ptr<Api>> Api::Start(const runtime::Environment& environment,
                                                const pki::KeyPair& authority,
                                                const ApiOptions& options) {
  ASSIGN_OR_RETURN(ConsolePages pages, ConsolePages::Create(options.map_tiles));
  std::unique_ptr<Api> api(new Api(environment, options, std::move(pages)));
  RETURN_IF_ERROR(
      BindHandlers({api->backend_, api->agents_, api->runner_, options, authority.certificate},
                   api->dispatcher_));
  api->grpc_ = MakeGrpcAdapter(api->dispatcher_);

  const std::string own_host = IsWildcard(options.listen.host) ? "127.0.0.1" : options.listen.host;
  runtime::GrpcServerOptions server{.address = options.listen,
                                    .generic_service = api->grpc_.get(),
                                    .max_request_bytes = rpc::kMaxMessageBytes};
  // Our own clients verify the fixed name. The others are for tools that verify the host they dial.
  ASSIGN_OR_RETURN(
      server.identity,
      pki::IssueServer(authority, {pki::kApiName, "localhost", own_host, options.advertise.host},
                       environment.clock.Now()));
  ASSIGN_OR_RETURN(api->server_, runtime::GrpcServer::Start(server));
  ASSIGN_OR_RETURN(api->console_identity_, LoadConsoleIdentity(options, server.identity));
  const auto serve = std::bind_front(&Api::ServeHttp, api.get());
  const auto precheck = std::bind_front(&ConnectAdapter::Precheck, &api->connect_);
  ASSIGN_OR_RETURN(api->console_, runtime::HttpServer::Start(options.console_listen, serve,
                                                             api->console_identity_, precheck));
  RETURN_IF_ERROR(WriteAdminFile(environment, options.admin_file, {own_host, api->port()},
                                 authority.certificate));
  api->jobs_.emplace(api->backend_);
  api->rollout_job_.emplace(api->backend_);
  return api;
}

absl::Status Api::CheckHealth() {
  if (!options_.console_cert.empty()) renewal_failures_.Note(RenewConsoleIdentity());
  return absl::OkStatus();
}

absl::Status Api::RenewConsoleIdentity() {
  ASSIGN_OR_RETURN(const auto given, LoadConsoleIdentity(options_, std::nullopt));
  if (given->certificate == console_identity_->certificate) return absl::OkStatus();
  RETURN_IF_ERROR(console_->SetIdentity(*given));
  console_identity_ = given;
  log::Info("renewed the console's certificate");
  return absl::OkStatus();
}

runtime::HttpResponse Api::ServeHttp(const runtime::HttpRequest& request) {
  runtime::HttpResponse response;
  const absl::Status served = CatchExceptions("a page", [&] {
    response = RouteHttp(request);
    return absl::OkStatus();
  });
  return served.ok() ? response : connect::Failure(served);
}

runtime::HttpResponse Api::RouteHttp(const runtime::HttpRequest& request) {
  if (ConnectAdapter::IsCall(request)) return connect_.Serve(request);
  if (auto page = pages_.Serve(request)) return *std::move(page);
  return ServeAcknowledgeLink(backend_, request);
}

}  // namespace bdawatch::api
