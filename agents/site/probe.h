#pragma once

#include <string>

#include "absl/status/status.h"

namespace bdawatch::agent {

struct ProbeOptions {
  // snmp://HOST[:PORT], or just HOST[:PORT].
  std::string endpoint;
  std::string community = "public";
  std::string snmp_version = "2c";
  // A built-in profile's name, a YAML file, or "auto".
  std::string profile = "auto";
  std::string output = "table";
};

// Polls one device once, as an agent would, and prints what it says. Needs no county.
absl::Status Probe(const ProbeOptions& options);

}  // namespace bdawatch::agent
