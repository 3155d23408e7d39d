#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "agents/commands/device_flags.h"

// The `probe` and `try` commands, which test a profile on a unit. Neither needs a server.
namespace bdawatch::agent {

struct ProbeOptions {
  // A built-in profile's name, a YAML file, or "auto".
  std::string profile = "auto";
  // For a manager's profile: the site to read.
  std::string key;
  std::string output = "table";
};

// Polls the device once and prints its values.
absl::Status Probe(const DeviceFlags& device, const ProbeOptions& options);

struct TryOptions {
  std::string control;
  // In dB, or "off".
  std::string value;
  std::string band;
  std::string remote;
};

// Tests a control: lowers a gain or turns a switch off, reads it back, and restores it at once.
absl::Status TryControl(const DeviceFlags& device, const std::string& profile,
                        const TryOptions& options);

}  // namespace bdawatch::agent
