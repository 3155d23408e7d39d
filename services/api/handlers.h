#pragma once

#include <tuple>

#include "services/api/agent_desk.h"
#include "services/api/approval_handler.h"
#include "services/api/console_desk.h"
#include "services/api/control_desk.h"
#include "services/api/device_checker.h"
#include "services/api/donor_desk.h"
#include "services/api/explainer.h"
#include "services/api/fleet_editor.h"
#include "services/api/hunt_desk.h"
#include "services/api/incident_handler.h"
#include "services/api/inventory_desk.h"
#include "services/api/join_desk.h"
#include "services/api/lookup_handler.h"
#include "services/api/notice_desk.h"
#include "services/api/operations_desk.h"
#include "services/api/queries.h"
#include "services/api/report_desk.h"
#include "services/api/sign_in_desk.h"
#include "services/api/site_life.h"
#include "services/api/site_operations.h"
#include "services/api/test_desk.h"
#include "services/api/user_desk.h"
#include "services/api/watch_desk.h"

namespace bdawatch::api {

// Each call is one of these's `Handle`, which may also take the Caller, the user, or the user's
// name. The gate has let them in by then.
using Handlers =
    std::tuple<Queries, Explainer, DeviceChecker, FleetEditor, JoinDesk, InventoryDesk, TestDesk,
               ReportDesk, SiteLife, SiteOperations, NoticeDesk, UserDesk, SignInDesk, AgentDesk,
               ControlDesk, ApprovalHandler, DonorDesk, HuntDesk, ConsoleDesk, WatchDesk,
               LookupHandler, IncidentHandler, OperationsDesk>;

}  // namespace bdawatch::api
