#pragma once

#include <memory>

#include "lib/pki.h"
#include "services/collector/intake.h"
#include "services/collector/listener.h"
#include "services/host/service.h"

namespace grpc {
class Service;
}

namespace bdawatch::collector {

// LinkService over gRPC. Streams use the callback API, so an agent costs no thread.
std::shared_ptr<grpc::Service> MakeLinkService(const host::Environment& environment,
                                               pki::KeyPair authority, Intake& intake,
                                               Listener& listener);

}  // namespace bdawatch::collector
