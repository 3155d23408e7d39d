#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "lib/model/protocols/protocol.h"
#include "lib/net/address.h"

// Parses the addresses by which users name a device.
namespace bdawatch {

// A device's address and protocol.
struct Endpoint {
  const Protocol* protocol = &kSnmpProtocol;
  bool tls = false;
  // As in UrlScheme.
  Location location = Location::kNetwork;
  bool serial_line = false;
  // Off the network, the host is the name of a file in the location's folder.
  HostPort address;
  // The host is a MAC address, as "00:11:22:aa:bb:cc".
  bool by_mac = false;
  // Which of the devices behind one address this is, as in Modbus.
  int unit_id = 1;
  EndpointSettings settings;
};

// Reads SCHEME://HOST[:PORT][/UNIT], or SCHEME://NAME[/UNIT][?OPTIONS] for what is attached to the
// agent's box. Errors never quote a password.
absl::StatusOr<Endpoint> ParseEndpoint(std::string_view text);

// For help and errors: "snmp://, http://, ... or modbus://HOST[:PORT], or gpio://CHIP, ...".
std::string EndpointSyntax();

// Accepts a MAC address in any usual notation, and returns it as "00:11:22:aa:bb:cc".
std::optional<std::string> ParseMac(std::string_view text);

// Accepts a SHA-256 fingerprint with or without colons or spaces, and returns 64 lowercase digits.
absl::StatusOr<std::string> ParseFingerprint(std::string_view text);

}  // namespace bdawatch
