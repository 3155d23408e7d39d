#include "services/collector/collector.h"

#include "services/collector/link_service.h"

namespace bdawatch::collector {

absl::StatusOr<std::unique_ptr<Collector>> Collector::Start(const host::Environment& environment,
                                                            const pki::KeyPair& authority,
                                                            const HostPort& listen) {
  std::unique_ptr<Collector> collector(new Collector(environment));
  collector->service_ = MakeLinkService(environment, authority, collector->intake_);
  ASSIGN_OR_RETURN(const pki::KeyPair identity,
                   pki::IssueServer(authority, {pki::kCollectorName}, environment.clock.Now()));
  ASSIGN_OR_RETURN(collector->server_,
                   host::GrpcServer::Start({.address = listen,
                                            .services = {collector->service_.get()},
                                            .identity = identity,
                                            .client_ca = authority.certificate}));
  collector->worker_ = std::jthread(
      [&intake = collector->intake_](const std::stop_token& stop) { intake.Run(stop); });
  return collector;
}

}  // namespace bdawatch::collector
