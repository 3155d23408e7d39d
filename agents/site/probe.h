#pragma once

#include <string>

#include "absl/status/status.h"
#include "bdawatch/v1/link.pb.h"

namespace bdawatch::agent {

// A device as a command line names it: "snmp://" may be left out, and the community defaults to
// "public".
v1::DeviceConfig DeviceAt(const std::string& endpoint, v1::SnmpCredential credential);

struct ProbeOptions {
  std::string endpoint;
  v1::SnmpCredential credential;
  // A built-in profile's name, a YAML file, or "auto".
  std::string profile = "auto";
  std::string output = "table";
};

// Polls one device once, as an agent would, and prints what it says. Needs no county.
absl::Status Probe(const ProbeOptions& options);

}  // namespace bdawatch::agent
