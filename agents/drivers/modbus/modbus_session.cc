// Reads and writes a device's Modbus registers. Each value takes one request, so both words of a
// 32-bit value are read together.

#include <modbus.h>

#include <bit>
#include <cmath>

#include "absl/cleanup/cleanup.h"
#include "agents/drivers/blocking_session.h"
#include "agents/drivers/modbus/modbus_connection.h"
#include "agents/drivers/modbus/rtu_transport.h"
#include "lib/base/status.h"

namespace bdawatch::modbus {
namespace {

// A point as it is addressed and encoded on the wire.
struct Register {
  Register(const Point& point, const ProtocolOptions& options)
      : space(point.names[0]),
        type(point.names[1]),
        address(point.index[0] - options.first_address),
        words(type.ends_with("32") ? 2 : 1),
        swapped(words == 2 && options.low_word_first) {}

  bool is_bit() const { return space == "coil" || space == "discrete"; }

  uint8_t read_function() const {
    if (is_bit()) return space == "coil" ? MODBUS_FC_READ_COILS : MODBUS_FC_READ_DISCRETE_INPUTS;
    return space == "holding" ? MODBUS_FC_READ_HOLDING_REGISTERS : MODBUS_FC_READ_INPUT_REGISTERS;
  }

  double ToNumber(uint32_t wire) const {
    const uint32_t bits = swapped ? std::rotl(wire, 16) : wire;
    if (type == "float32") return std::bit_cast<float>(bits);
    if (type == "int32") return static_cast<int32_t>(bits);
    if (type == "int16") return static_cast<int16_t>(bits);
    return bits;
  }

  // Null if it does not fit.
  std::optional<uint32_t> ToWire(double number) const {
    if (std::abs(number) > 0x1p32) return std::nullopt;
    const uint32_t bits = type == "float32" ? std::bit_cast<uint32_t>(static_cast<float>(number))
                                            : static_cast<uint32_t>(static_cast<int64_t>(number));
    const uint32_t wire = (swapped ? std::rotl(bits, 16) : bits) & (words == 2 ? ~0U : 0xFFFFU);
    return std::abs(ToNumber(wire) - number) < 1e-3 ? std::optional(wire) : std::nullopt;
  }

  std::string space;
  std::string type;
  uint32_t address;
  uint32_t words;
  bool swapped;
};

void AppendWord(uint32_t word, Bytes& bytes) {
  bytes.push_back(static_cast<uint8_t>(word >> 8));
  bytes.push_back(static_cast<uint8_t>(word));
}

Bytes RequestOf(uint8_t function, uint32_t address, uint32_t argument) {
  Bytes request = {function};
  AppendWord(address, request);
  AppendWord(argument, request);
  return request;
}

class RegisterClient {
 public:
  RegisterClient(const Endpoint& endpoint, const HostPort& peer) {
    if (endpoint.serial_line) {
      connection_ = std::make_unique<RtuTransport>(endpoint, peer);
    } else {
      connection_ = std::make_unique<ModbusConnection>(peer, endpoint.unit_id);
    }
  }

  absl::StatusOr<profiles::RawValues> Read(const profiles::ReadPlan& plan,
                                           const std::stop_token& stop) {
    const absl::Cleanup release = [this] { connection_->Release(); };
    profiles::RawValues raw;
    absl::Status no_answer;
    // A unit or firewall may silently drop an idle connection, so the first request times out.
    bool may_have_lapsed = connection_->open();
    for (const Point& point : plan.objects) {
      if (stop.stop_requested()) no_answer.Update(Unavailable("the unit answers too slowly"));
      if (point.protocol() != &kModbusProtocol) continue;
      absl::StatusOr<double> value = no_answer.ok() ? ReadOne({point, plan.options}) : no_answer;
      if (std::exchange(may_have_lapsed, false) && !connection_->open())
        value = ReadOne({point, plan.options});
      if (!connection_->open()) no_answer.Update(value.status());
      if (value.ok()) {
        raw.values[point] = *value;
      } else if (!absl::IsNotFound(value.status())) {
        raw.unreadable[point] = Message(value.status());
      }
    }
    if (raw.values.empty() && !no_answer.ok()) return no_answer;
    return raw;
  }

  absl::Status Write(const profiles::WriteOrder& order, const std::stop_token& /*stop*/) {
    const absl::Cleanup release = [this] { connection_->Release(); };
    const Register target(order.point, order.options);
    const auto* number = std::get_if<double>(&order.value);
    const std::optional<uint32_t> wire = number != nullptr ? target.ToWire(*number) : std::nullopt;
    if (!wire || (target.space != "coil" && target.space != "holding")) {
      return FailedPrecondition("that value cannot be written to {}", FormatPoint(order.point));
    }
    Bytes request =
        target.is_bit()
            ? RequestOf(MODBUS_FC_WRITE_SINGLE_COIL, target.address, *wire != 0 ? 0xFF00 : 0)
            : RequestOf(MODBUS_FC_WRITE_SINGLE_REGISTER, target.address, *wire);
    if (target.words == 2) {
      request = RequestOf(MODBUS_FC_WRITE_MULTIPLE_REGISTERS, target.address, 2);
      request.push_back(4);
      AppendWord(*wire >> 16, request);
      AppendWord(*wire, request);
    }
    return connection_->Exchange(request, /*reply_size=*/4).status();
  }

 private:
  absl::StatusOr<double> ReadOne(const Register& source) {
    // The reply's first byte counts the rest.
    ASSIGN_OR_RETURN(
        const Bytes reply,
        connection_->Exchange(RequestOf(source.read_function(), source.address, source.words),
                              1 + (source.is_bit() ? 1 : 2 * source.words)));
    uint32_t wire = 0;
    for (size_t i = 1; i < reply.size(); ++i) wire = wire << 8 | reply[i];
    return source.ToNumber(source.is_bit() ? wire & 1 : wire);
  }

  std::unique_ptr<Transport> connection_;
};

}  // namespace
}  // namespace bdawatch::modbus

namespace bdawatch {

std::unique_ptr<DeviceSession> OpenModbusSession(EventLoop& loop,
                                                 const v1::DeviceConfig& /*device*/,
                                                 const Endpoint& endpoint, const HostPort& peer) {
  return std::make_unique<BlockingSession<modbus::RegisterClient>>(loop, endpoint, peer);
}

}  // namespace bdawatch
