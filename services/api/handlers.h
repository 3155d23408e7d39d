#pragma once

#include <tuple>

#include "services/api/device_checker.h"
#include "services/api/explainer.h"
#include "services/api/fleet_editor.h"
#include "services/api/notice_desk.h"
#include "services/api/queries.h"
#include "services/api/site_life.h"
#include "services/api/site_operations.h"

namespace bdawatch::api {

// Each call is one of these's `Handle`. One that changes anything also takes the user's name.
using Handlers = std::tuple<Queries, Explainer, DeviceChecker, FleetEditor, SiteLife,
                            SiteOperations, NoticeDesk>;

}  // namespace bdawatch::api
