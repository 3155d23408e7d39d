#pragma once

#include <memory>
#include <vector>

#include "services/api/gate.h"
#include "services/api/handlers.h"

namespace grpc {
class Service;
}

namespace bdawatch::api {

// Every public service. No call reaches a handler but through the gate.
std::vector<std::shared_ptr<grpc::Service>> MakeGrpcServices(const Gate& gate,
                                                             const Handlers& handlers);

}  // namespace bdawatch::api
