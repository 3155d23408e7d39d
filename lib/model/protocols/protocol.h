#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "bdawatch/v1/credential.pb.h"
#include "bdawatch/v1/profile_language.pb.h"
#include "lib/config/problems.h"
#include "lib/model/protocols/endpoint_settings.h"

// The table of protocols in which an agent can talk to a device. To add one, add its row here and
// define the two things that the row names:
//
//   - its Protocol, in this folder. The server links this too, to check endpoints and profiles.
//   - its SessionOpener, under agents/drivers/. Only the agent links this and its libraries.
//
// If either is missing, the agent fails to link. Code elsewhere names a particular protocol only
// for a feature that no other has, such as SNMP's traps.
#define BDAWATCH_PROTOCOLS(ROW)           \
  ROW(kSnmpProtocol, OpenSnmpSession)     \
  ROW(kHttpProtocol, OpenHttpSession)     \
  ROW(kModbusProtocol, OpenModbusSession) \
  ROW(kGpioProtocol, OpenGpioSession)     \
  ROW(kSweepProtocol, OpenSweepSession)

namespace bdawatch {

struct Point;

// What a session needs to know besides the points to read or write.
struct ProtocolOptions {
  // For HTTP: "Name: value" lines, by page.
  std::map<std::string, std::vector<std::string>> headers;
  // For SNMP: walk with GETNEXT.
  bool avoid_getbulk = false;
  // For Modbus: see v1::ModbusLayout.
  uint32_t first_address = 0;
  bool low_word_first = false;
};

// Where an endpoint's target is found: by its host, or by its name in a folder of the agent's box.
enum class Location { kNetwork, kDeviceFolder, kSweepFolder };

struct UrlScheme {
  std::string_view name;
  int default_port = 0;
  bool tls = false;
  Location location = Location::kNetwork;
  // Units at one address share a serial line, and so must take turns.
  bool serial_line = false;
  // Off the network: what the name stands for, in help, and how to check it and read its options.
  // The check must refuse any name that could lead to another kind of file.
  std::string_view target;
  absl::StatusOr<EndpointSettings> (*parse_settings)(const std::string& name,
                                                     std::string_view query) = nullptr;
};

// Describes a protocol's endpoints, credentials and points. It does no I/O. The name, the schemes
// and the first three functions for points are required; any other function may be null.
struct Protocol {
  // For messages: "SNMP".
  std::string_view name;
  std::span<const UrlScheme> schemes;
  // Reads the UNIT of SCHEME://HOST/UNIT. If null, an endpoint may have no path.
  absl::StatusOr<int> (*parse_unit_id)(const std::string& text, const UrlScheme& scheme) = nullptr;

  // The protocol's key in a v1::Credential, and whether one has it. Unset if it uses none.
  std::string_view credential_key;
  bool (v1::Credential::*has_credential)() const = nullptr;
  bool needs_credential = false;
  // Fills in the defaults of the protocol's part of a credential, and checks it.
  void (*prepare_credential)(v1::Credential& credential, Problems& problems) = nullptr;

  // NOT_FOUND if `text` does not look like one of its points; INVALID_ARGUMENT if it is malformed.
  absl::StatusOr<Point> (*parse_point)(std::string_view text) = nullptr;
  std::string (*format_point)(const Point& point) = nullptr;
  // True for what parse_point returns, and for no other protocol's points.
  bool (*owns_point)(const Point& point) = nullptr;
  // Checks that a point suits its place in a profile, which calls for a `column` or a single value.
  absl::Status (*check_column)(std::string_view text, bool column) = nullptr;

  // Whether `profile: auto` can work out what kind of device this is.
  bool can_identify_device = false;
  // If set, `profile: auto` is always this one.
  std::string_view usual_profile;
  // Checks a profile's keys that are specific to the protocol, and returns what they configure.
  // `points` maps each of the profile's points to the first key that holds it.
  ProtocolOptions (*compile_options)(const v1::Profile& spec,
                                     const std::map<Point, std::string>& points,
                                     Problems& problems) = nullptr;
};

#define BDAWATCH_DECLARE(protocol, opener) extern const Protocol protocol;
BDAWATCH_PROTOCOLS(BDAWATCH_DECLARE)
#undef BDAWATCH_DECLARE

#define BDAWATCH_ADDRESS(protocol, opener) &(protocol),
inline constexpr const Protocol* kProtocols[] = {BDAWATCH_PROTOCOLS(BDAWATCH_ADDRESS)};
#undef BDAWATCH_ADDRESS

}  // namespace bdawatch
