#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "services/api/backend.h"
#include "services/api/call.h"
#include "services/api/control/agent_command_client.h"
#include "services/api/control/control_runner.h"
#include "services/api/transport/call_dispatcher.h"

// Each proto service has one handler class, with a method named for each RPC. The class is private
// to its source file, since only the dispatcher calls it.
namespace bdawatch::api {

struct ApiOptions;

// What handlers are made from. `agents`, `runner` and `options.demo` must outlive the dispatcher.
struct HandlerContext {
  const Backend& backend;
  const AgentCommandClient& agents;
  const ControlRunner& runner;
  const ApiOptions& options;
  const std::string& ca_certificate;
};

// Creates every handler, and binds each RPC to its method. Fails if an RPC is left unbound.
absl::Status BindHandlers(const HandlerContext& context, CallDispatcher& dispatcher);

// One for each handler.
void BindAgentHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindAlarmHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindAttachmentHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindAuditHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindConsoleHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindControlHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindDeviceHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindDeviceReadHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindDirectoryHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindDonorHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindExplainHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindFccHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindFleetHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindIncidentHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindInventoryHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindJurisdictionHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindLogBookHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindLookupHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindNotifyHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindOperationsHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindProfileHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindRolloutHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindSiteHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindStatusHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindSubmissionHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindUserHandler(const HandlerContext& context, CallDispatcher& dispatcher);
void BindWatchHandler(const HandlerContext& context, CallDispatcher& dispatcher);

}  // namespace bdawatch::api
