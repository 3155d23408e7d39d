#pragma once

#include <string>

#include "agents/drivers/address_resolver.h"
#include "bdawatch/v1/link.pb.h"

namespace bdawatch::agent {

// The command-line flags that say how to reach one device.
struct DeviceFlags {
  // "snmp://" may be left out, and the community defaults to "public".
  v1::DeviceConfig ToConfig() const;

  std::string endpoint;
  // `snmp.user` holds --user, which also applies to HTTP.
  v1::SnmpCredential snmp;
  v1::HttpCredential http;
  std::string certificate_sha256;
  bool allow_old_tls = false;
  std::string neighbor_table = kKernelNeighborTable;
  LocalFolders folders;
};

}  // namespace bdawatch::agent
