#include "agents/drivers/device_session.h"

#include "lib/base/status.h"
#include "lib/model/vocabulary.h"

namespace bdawatch {

absl::StatusOr<Endpoint> PrepareDevice(v1::DeviceConfig& device) {
  ASSIGN_OR_RETURN(Endpoint endpoint, ParseEndpoint(device.endpoint()));
  if (device.profile() == kAutoProfile && !endpoint.protocol->usual_profile.empty())
    device.set_profile(std::string(endpoint.protocol->usual_profile));
  Problems problems;
  if (endpoint.protocol->prepare_credential != nullptr)
    endpoint.protocol->prepare_credential(*device.mutable_credential(), problems);
  RETURN_IF_ERROR(problems.ToStatus());
  if (!device.certificate_sha256().empty()) {
    if (!endpoint.tls) return InvalidArgument("a certificate can be pinned only with https://");
    ASSIGN_OR_RETURN(*device.mutable_certificate_sha256(),
                     ParseFingerprint(device.certificate_sha256()));
  }
  if (device.allow_old_tls() && device.certificate_sha256().empty())
    return InvalidArgument("old TLS can be allowed only with https:// and a pinned certificate");
  for (std::string& ip : *device.mutable_also_at())
    ip = ParseHostPort(ip, 0).value_or(HostPort{ip}).host;
  return endpoint;
}

std::unique_ptr<DeviceSession> OpenSession(EventLoop& loop, const v1::DeviceConfig& device,
                                           const Endpoint& endpoint, const HostPort& peer) {
#define BDAWATCH_ENTRY(protocol, opener) {&(protocol), opener},
  const std::map<const Protocol*, SessionOpener*> openers = {BDAWATCH_PROTOCOLS(BDAWATCH_ENTRY)};
#undef BDAWATCH_ENTRY
  return openers.at(endpoint.protocol)(loop, device, endpoint, peer);
}

}  // namespace bdawatch
