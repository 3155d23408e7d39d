#pragma once

#include <memory>
#include <vector>

#include "services/api/device_checker.h"
#include "services/api/fleet_editor.h"
#include "services/api/queries.h"

namespace grpc {
class Service;
}

namespace bdawatch::api {

// Every public service. No call reaches `editor` or `queries` without a valid token.
std::vector<std::shared_ptr<grpc::Service>> MakeGrpcServices(store::Store& store,
                                                             const FleetEditor& editor,
                                                             const Queries& queries,
                                                             const DeviceChecker& checker);

}  // namespace bdawatch::api
