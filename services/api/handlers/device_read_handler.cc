#include "bdawatch/v1/device.pb.h"
#include "services/api/handlers/bindings.h"

namespace bdawatch::api {
namespace {

// Serves DeviceService.ReadDevice, which device.proto documents. Thread-safe.
class DeviceReadHandler {
 public:
  DeviceReadHandler(const Backend& backend, const AgentCommandClient& agents)
      : backend_(backend), agents_(agents) {}

  absl::StatusOr<v1::ReadDeviceResponse> ReadDevice(const v1::ReadDeviceRequest& request,
                                                    const Caller& /*caller*/) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const v1::Site site, store::FindSite(*config, request.site()));
    ASSIGN_OR_RETURN(const v1::Device device, store::FindDevice(site, request.device()));
    if (device.endpoint().empty())
      return FailedPrecondition("{} has no endpoint of its own to read", device.id());
    if (request.read().ByteSizeLong() > kMaxRequestBytes)
      return InvalidArgument("read: larger than {} bytes", kMaxRequestBytes);
    v1::ReadDeviceResponse response;
    ASSIGN_OR_RETURN(*response.mutable_values(),
                     agents_.ReadPage(site, device, config->settings, request.read()));
    return response;
  }

 private:
  static constexpr size_t kMaxRequestBytes = 8192;

  const Backend backend_;
  const AgentCommandClient& agents_;
};

}  // namespace

void BindDeviceReadHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<DeviceReadHandler>(context.backend, context.agents),
                  &DeviceReadHandler::ReadDevice);
}

}  // namespace bdawatch::api
