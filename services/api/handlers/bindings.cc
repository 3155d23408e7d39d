#include "services/api/handlers/bindings.h"

#include "services/api/api.h"
#include "services/api/handlers/demo_desk.h"

namespace bdawatch::api {

absl::Status BindHandlers(const HandlerContext& context, CallDispatcher& dispatcher) {
  for (const auto bind :
       {BindAgentHandler,    BindAlarmHandler,     BindAttachmentHandler,   BindAuditHandler,
        BindConsoleHandler,  BindControlHandler,   BindDeviceHandler,       BindDirectoryHandler,
        BindDonorHandler,    BindExplainHandler,   BindFccHandler,          BindFleetHandler,
        BindIncidentHandler, BindInventoryHandler, BindJurisdictionHandler, BindLogBookHandler,
        BindLookupHandler,   BindNotifyHandler,    BindOperationsHandler,   BindProfileHandler,
        BindSiteHandler,     BindStatusHandler,    BindSubmissionHandler,   BindUserHandler,
        BindWatchHandler,    BindRolloutHandler,   BindDeviceReadHandler})
    bind(context, dispatcher);
  if (const DemoDesk* demo = context.options.demo)
    dispatcher.Bind(demo, &DemoDesk::GetDemo, &DemoDesk::InjectFault, &DemoDesk::ActAs);
  return dispatcher.CheckComplete();
}

}  // namespace bdawatch::api
