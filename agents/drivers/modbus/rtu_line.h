#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "lib/base/files.h"
#include "lib/model/protocols/endpoint_settings.h"
#include "lib/net/address.h"

// The two ways to a serial line. Errors give only the cause. Each blocks for a few seconds at most.
namespace bdawatch::modbus {

// Locks the port against other programs until it is closed, and sets it to raw 8-bit bytes.
absl::StatusOr<Descriptor> OpenSerialPort(const std::string& path, const SerialSettings& settings);

// Connects to a device server that passes bytes to its line unchanged. The host is an IP address.
absl::StatusOr<Descriptor> ConnectToDeviceServer(const HostPort& peer);

}  // namespace bdawatch::modbus
