#include "agents/site/probe.h"

#include "agents/drivers/snmp/snmp_driver.h"
#include "agents/profiles/offline.h"
#include "lib/snmp_credential.h"
#include "lib/status.h"

namespace bdawatch::agent {

v1::DeviceConfig DeviceAt(const std::string& endpoint, v1::SnmpCredential credential) {
  NormalizeSnmpCredential(credential);
  if (credential.version() != "3" && credential.community().empty())
    credential.set_community("public");
  v1::DeviceConfig device;
  device.set_endpoint((endpoint.find("://") == std::string::npos ? "snmp://" : "") + endpoint);
  *device.mutable_credential()->mutable_snmp() = std::move(credential);
  return device;
}

absl::Status Probe(const ProbeOptions& options) {
  ASSIGN_OR_RETURN(profiles::Catalog catalog, profiles::Catalog::BuiltIn());
  v1::DeviceConfig device = DeviceAt(options.endpoint, options.credential);
  ASSIGN_OR_RETURN(*device.mutable_profile(), profiles::ChooseProfile(options.profile, catalog));

  EventLoop loop;
  ASSIGN_OR_RETURN(const auto driver, snmp::MakeDriver(loop, device, catalog));
  absl::StatusOr<v1::DeviceValues> polled;
  driver->Poll([&](absl::StatusOr<v1::DeviceValues> result) {
    polled = std::move(result);
    loop.Stop();
  });
  loop.Run();
  RETURN_IF_ERROR(polled.status());

  profiles::PrintValues(*polled, options.output == "json");
  return absl::OkStatus();
}

}  // namespace bdawatch::agent
