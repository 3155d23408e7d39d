#include "services/api/grpc_services.h"

#include "bdawatch/v1/agent.grpc.pb.h"
#include "bdawatch/v1/alarm.grpc.pb.h"
#include "bdawatch/v1/audit.grpc.pb.h"
#include "bdawatch/v1/device.grpc.pb.h"
#include "bdawatch/v1/explain.grpc.pb.h"
#include "bdawatch/v1/fleet.grpc.pb.h"
#include "bdawatch/v1/incident.grpc.pb.h"
#include "bdawatch/v1/jurisdiction.grpc.pb.h"
#include "bdawatch/v1/notify.grpc.pb.h"
#include "bdawatch/v1/profile.grpc.pb.h"
#include "bdawatch/v1/site_life.grpc.pb.h"
#include "bdawatch/v1/status.grpc.pb.h"
#include "lib/log.h"
#include "lib/rpc.h"
#include "services/api/access.h"

namespace bdawatch::api {
namespace {

// The one way from a call to its handler.
struct Gate {
  template <typename Request, typename Response>
  absl::Status Pass(const grpc::ServerContext& context, const Request& request,
                    Response& response) const {
    ASSIGN_OR_RETURN(const v1::User user, Identify(context));
    ASSIGN_OR_RETURN(response, Dispatch<Response>(request, user));
    return absl::OkStatus();
  }

  // To the first handler that takes the request. If none does, this does not compile.
  template <typename Response, size_t kIndex = 0>
  absl::StatusOr<Response> Dispatch(const auto& request, const v1::User& user) const {
    const auto& handler = std::get<kIndex>(handlers);
    if constexpr (requires { handler.Handle(request); }) {
      return handler.Handle(request);
    } else if constexpr (requires { handler.Handle(request, user.name()); }) {
      if (user.role() != "admin") return PermissionDenied("only an admin may do that");
      return handler.Handle(request, user.name());
    } else {
      return Dispatch<Response, kIndex + 1>(request, user);
    }
  }

  absl::StatusOr<v1::User> Identify(const grpc::ServerContext& context) const {
    const auto header = context.client_metadata().find("authorization");
    const bool given = header != context.client_metadata().end();
    absl::StatusOr<v1::User> user =
        Authenticate(store, given ? std::string(header->second.data(), header->second.size()) : "");
    if (absl::IsUnauthenticated(user.status())) {
      log::Warning("refused an API call", {{"peer", context.peer()}, {"cause", user.status()}});
    }
    return user;
  }

  store::Store& store;
  const Handlers& handlers;
};

template <typename Generated>
class Gated : public Generated::Service {
 public:
  explicit Gated(const Gate& gate) : gate_(gate) {}

 protected:
  Gate gate_;
};

#define GATED_RPC(Name)                                                             \
  grpc::Status Name(grpc::ServerContext* context, const v1::Name##Request* request, \
                    v1::Name##Response* response) override {                        \
    return rpc::ToGrpc(gate_.Pass(*context, *request, *response));                  \
  }

struct AgentService final : Gated<v1::AgentService> {
  using Gated::Gated;
  GATED_RPC(CreateJoinToken)
};

struct AlarmService final : Gated<v1::AlarmService> {
  using Gated::Gated;
  GATED_RPC(ListAlarms)
  GATED_RPC(AcknowledgeAlarm)
  GATED_RPC(ShelveAlarm)
};

struct AuditService final : Gated<v1::AuditService> {
  using Gated::Gated;
  GATED_RPC(ListLogEntries)
  GATED_RPC(VerifyLog)
};

struct DeviceService final : Gated<v1::DeviceService> {
  using Gated::Gated;
  GATED_RPC(CheckDevice)
  GATED_RPC(ReplaceDevice)
};

struct ExplainService final : Gated<v1::ExplainService> {
  using Gated::Gated;
  GATED_RPC(ExplainAlarm)
};

struct FleetService final : Gated<v1::FleetService> {
  using Gated::Gated;
  GATED_RPC(ApplyFleet)
  GATED_RPC(RemoveDevice)
  GATED_RPC(RemoveRecipient)
};

struct IncidentService final : Gated<v1::IncidentService> {
  using Gated::Gated;
  GATED_RPC(ListIncidents)
  GATED_RPC(GetIncident)
  GATED_RPC(OpenIncident)
  GATED_RPC(RecordWork)
  GATED_RPC(AcknowledgeIncident)
  GATED_RPC(ExtendDeadline)
};

struct JurisdictionService final : Gated<v1::JurisdictionService> {
  using Gated::Gated;
  GATED_RPC(AddJurisdiction)
  GATED_RPC(ListJurisdictions)
};

struct NotifyService final : Gated<v1::NotifyService> {
  using Gated::Gated;
  GATED_RPC(RouteNotice)
  GATED_RPC(PreviewNotice)
  GATED_RPC(SendTest)
};

struct ProfileService final : Gated<v1::ProfileService> {
  using Gated::Gated;
  GATED_RPC(AddProfile)
  GATED_RPC(ListProfiles)
};

struct SiteService final : Gated<v1::SiteService> {
  using Gated::Gated;
  GATED_RPC(GoLive)
  GATED_RPC(RetireSite)
  GATED_RPC(StartWindow)
  GATED_RPC(EndWindow)
};

struct StatusService final : Gated<v1::StatusService> {
  using Gated::Gated;
  GATED_RPC(ListSiteStatus)
};

}  // namespace

std::vector<std::shared_ptr<grpc::Service>> MakeGrpcServices(store::Store& store,
                                                             const Handlers& handlers) {
  const Gate gate{store, handlers};
  return {std::make_shared<AgentService>(gate),    std::make_shared<AlarmService>(gate),
          std::make_shared<AuditService>(gate),    std::make_shared<DeviceService>(gate),
          std::make_shared<ExplainService>(gate),  std::make_shared<FleetService>(gate),
          std::make_shared<IncidentService>(gate), std::make_shared<JurisdictionService>(gate),
          std::make_shared<NotifyService>(gate),   std::make_shared<ProfileService>(gate),
          std::make_shared<SiteService>(gate),     std::make_shared<StatusService>(gate)};
}

}  // namespace bdawatch::api
