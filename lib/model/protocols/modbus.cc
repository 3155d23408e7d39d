// Modbus's descriptor. A point is a register and its type: holding:1025:int16.

#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/protocols/point.h"

namespace bdawatch {
namespace {

absl::StatusOr<EndpointSettings> ParseSerialSettings(const std::string& port,
                                                     std::string_view query) {
  // "tty" and "tty1" are terminals, not ports.
  if (!port.starts_with("tty") || !absl::ascii_isalpha(port[3]) || !IsPlainFileName(port)) {
    return InvalidArgument(
        "{} is not a serial port; write modbus+serial://ttyUSB0/UNIT, without /dev", Quote(port));
  }
  const std::map<std::string, std::vector<std::string>> choices = {
      {"baud", {"1200", "2400", "4800", "9600", "19200", "38400", "57600", "115200"}},
      {"parity", {"even", "odd", "none"}},
      {"stop_bits", {"1", "2"}}};
  ASSIGN_OR_RETURN(QueryOptions options, ParseQuery(query, {"baud", "parity", "stop_bits"}));
  for (const auto& [key, value] : options) {
    if (std::ranges::count(choices.at(key), value) == 0) {
      return InvalidArgument("{} is one of {}, not {}", key, fmt::join(choices.at(key), ", "),
                             Quote(value));
    }
  }
  SerialSettings serial;
  serial.baud = static_cast<int>(ParseNumber(options["baud"]).value_or(serial.baud));
  if (options.contains("parity")) serial.parity = options["parity"];
  if (options["stop_bits"] == "2") serial.stop_bits = 2;
  return serial;
}

constexpr UrlScheme kModbusSchemes[] = {
    {.name = "modbus", .default_port = 502},
    {.name = "modbus+rtu", .default_port = 502, .serial_line = true},
    {.name = "modbus+serial",
     .location = Location::kDeviceFolder,
     .serial_line = true,
     .target = "TTY",
     .parse_settings = ParseSerialSettings}};

absl::StatusOr<int> ParseModbusUnitId(const std::string& text, const UrlScheme& scheme) {
  int id = 0;
  if (!absl::SimpleAtoi(text, &id)) id = -1;
  // On a serial line, 0 would address every unit at once.
  if ((id >= 1 && id <= 247) || (!scheme.serial_line && (id == 0 || id == 255))) return id;
  return InvalidArgument("it is {}", scheme.serial_line ? "1 to 247" : "0 to 247, or 255");
}

bool IsBitTable(const std::string& name) { return name == "coil" || name == "discrete"; }
bool IsWordTable(const std::string& name) { return name == "holding" || name == "input"; }

std::optional<Point> ParseRegister(std::string_view text) {
  const std::vector<std::string> parts = absl::StrSplit(std::string(text), ':');
  const bool bit = IsBitTable(parts[0]);
  const bool word = IsWordTable(parts[0]);
  const std::vector<std::string> types = {"uint16", "int16", "uint32", "int32", "float32"};
  const std::string type = parts.size() == 3 ? parts[2] : types[0];
  uint32_t address = 0;
  if (!((bit || word) && parts.size() == 2) && !(word && parts.size() == 3)) return std::nullopt;
  const bool read = parts[1].starts_with("0x") ? absl::SimpleHexAtoi(parts[1], &address)
                                               : absl::SimpleAtoi(parts[1], &address);
  if (!read || address > 65535 || std::ranges::count(types, type) == 0) return std::nullopt;
  return Point({parts[0], type}, {address});
}

absl::StatusOr<Point> ParseModbusPoint(std::string_view text) {
  // "::" is more likely an object's name from a MIB.
  if (text.find(':') == std::string_view::npos || text.find("::") != std::string_view::npos)
    return absl::NotFoundError("");
  if (std::optional<Point> point = ParseRegister(text)) return *std::move(point);
  return InvalidArgument(
      "{} is not a register; write coil:N, discrete:N, or holding:N or input:N with :int16, "
      ":uint32, :int32 or :float32 if it is no uint16",
      Quote(text));
}

std::string FormatModbusPoint(const Point& point) {
  return fmt::format("{}:{}{}", point.names[0], point.index[0],
                     point.names[1] == "uint16" ? "" : ":" + point.names[1]);
}

bool IsModbusPoint(const Point& point) {
  return !point.names.empty() && (IsBitTable(point.names[0]) || IsWordTable(point.names[0]));
}

absl::Status CheckModbusColumn(std::string_view /*text*/, bool column) {
  return column ? InvalidArgument("Modbus has no tables; name each register, and each `band`")
                : absl::OkStatus();
}

ProtocolOptions CompileLayout(const v1::Profile& spec, const std::map<Point, std::string>& points,
                              Problems& problems) {
  const v1::ModbusLayout& layout = spec.modbus();
  if (!layout.has_first_address() || layout.first_address() > 1) {
    problems.Add("modbus.first_address", "say whether the manual counts registers from 0 or 1");
  }
  bool has_two_words = false;
  for (const auto& [point, path] : points) {
    has_two_words = has_two_words || point.names[1].ends_with("32");
    if (point.index[0] < layout.first_address()) problems.Add(path, "is below first_address");
  }
  if (has_two_words || !layout.word_order().empty()) {
    problems.RequireOneOf("modbus.word_order", layout.word_order(), "order",
                          std::vector<std::string>{"high_first", "low_first"});
  }
  return {.first_address = layout.first_address(),
          .low_word_first = layout.word_order() == "low_first"};
}

}  // namespace

constinit const Protocol kModbusProtocol = {
    .name = "Modbus",
    .schemes = kModbusSchemes,
    .parse_unit_id = ParseModbusUnitId,
    .parse_point = ParseModbusPoint,
    .format_point = FormatModbusPoint,
    .owns_point = IsModbusPoint,
    .check_column = CheckModbusColumn,
    .compile_options = CompileLayout,
};

}  // namespace bdawatch
