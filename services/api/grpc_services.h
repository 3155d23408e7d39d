#pragma once

#include <memory>
#include <vector>

#include "services/api/handlers.h"

namespace grpc {
class Service;
}

namespace bdawatch::api {

// Every public service. No call reaches a handler without a valid token.
std::vector<std::shared_ptr<grpc::Service>> MakeGrpcServices(store::Store& store,
                                                             const Handlers& handlers);

}  // namespace bdawatch::api
