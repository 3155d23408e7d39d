#pragma once

#include <string>

#include "absl/status/status.h"
#include "bdawatch/v1/credential.pb.h"

namespace bdawatch::agent {

struct ProbeOptions {
  // snmp://HOST[:PORT], or just HOST[:PORT].
  std::string endpoint;
  // Without a user, the community defaults to "public".
  v1::SnmpCredential credential;
  // A built-in profile's name, a YAML file, or "auto".
  std::string profile = "auto";
  std::string output = "table";
};

// Polls one device once, as an agent would, and prints what it says. Needs no county.
absl::Status Probe(const ProbeOptions& options);

}  // namespace bdawatch::agent
