#include "agents/drivers/modbus/modbus_connection.h"

#include <modbus.h>
#include <sys/select.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "lib/base/clock.h"
#include "lib/base/files.h"
#include "lib/base/status.h"

namespace bdawatch::modbus {
namespace {

// Transaction, protocol, length and unit.
constexpr size_t kHeaderSize = 7;

// A unit with one socket refuses connections for a moment after it has closed one.
constexpr std::array kReconnectDelaysMs = {0, 50, 200, 750};

void Close(modbus_t* context) {
  modbus_close(context);
  modbus_free(context);
}

std::string LastError() {
  return errno >= MODBUS_ENOBASE ? modbus_strerror(errno) : std::generic_category().message(errno);
}

// libmodbus waits with select(), which cannot take a descriptor above 1023.
bool HasLowDescriptors() {
  constexpr int kOpenedMeanwhile = 32;
  return Descriptor(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)).get() <
         FD_SETSIZE - kOpenedMeanwhile;
}

}  // namespace

ModbusConnection::ModbusConnection(HostPort peer, int unit)
    : peer_(std::move(peer)), unit_(static_cast<uint8_t>(unit)), context_(nullptr, Close) {}

absl::Status ModbusConnection::Open() {
  if (!HasLowDescriptors())
    return Unavailable("this agent has too many devices for Modbus as well");
  context_.reset(modbus_new_tcp_pi(peer_.host.c_str(), std::to_string(peer_.port).c_str()));
  if (!context_) return Disconnect(LastError());
  modbus_set_response_timeout(context_.get(), kTimeoutSeconds, 0);
  modbus_set_byte_timeout(context_.get(), 0, 0);  // So that the limit is on the whole reply.
  return modbus_connect(context_.get()) == 0 ? absl::OkStatus() : DisconnectForErrno();
}

absl::Status ModbusConnection::Disconnect(const std::string& why) {
  context_.reset();
  return Unavailable(
      "no answer from Modbus unit {} at {} ({}); check its power, network, address and unit id",
      unit_, peer_.ToString(), why);
}

absl::Status ModbusConnection::DisconnectForErrno() {
  // libmodbus reports an orderly close as ECONNRESET too.
  peer_closed_ = errno == ECONNRESET || errno == EPIPE || errno == ECONNREFUSED;
  return Disconnect(LastError());
}

// Every write sets an absolute value, so repeating one is harmless.
absl::StatusOr<Bytes> ModbusConnection::Exchange(const Bytes& request, size_t reply_size) {
  const bool has_answered = open();
  absl::StatusOr<Bytes> reply = ExchangeOnce(request, reply_size);
  for (const int delay_ms : kReconnectDelaysMs) {
    if (!has_answered || !peer_closed_) break;
    Pause({}, absl::Milliseconds(delay_ms));
    reply = ExchangeOnce(request, reply_size);
  }
  return reply;
}

// libmodbus's read and write calls do not check which unit answered, and a serial gateway can
// forward another unit's late reply. So libmodbus only connects and frames the reply, and the
// header is built and checked here.
absl::StatusOr<Bytes> ModbusConnection::ExchangeOnce(const Bytes& request, size_t reply_size) {
  peer_closed_ = false;
  if (!open()) RETURN_IF_ERROR(Open());
  ++transaction_;
  Bytes frame = {static_cast<uint8_t>(transaction_ >> 8),
                 static_cast<uint8_t>(transaction_),
                 0,
                 0,
                 0,
                 static_cast<uint8_t>(request.size() + 1),
                 unit_};
  std::ranges::copy(request, std::back_inserter(frame));
  if (send(modbus_get_socket(context_.get()), frame.data(), frame.size(), MSG_NOSIGNAL) !=
      std::ssize(frame))
    return DisconnectForErrno();

  std::array<uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> reply{};
  const int size = modbus_receive_confirmation(context_.get(), reply.data());
  if (size < 0) return DisconnectForErrno();
  const uint8_t function = reply[kHeaderSize];
  if (!std::equal(frame.begin(), frame.begin() + 4, reply.begin()) || reply[6] != unit_ ||
      (reply[4] << 8 | reply[5]) != size - 6 || (function & 0x7F) != request[0]) {
    return Disconnect("its reply is to another request");
  }
  if (function != request[0]) {
    const absl::Status refusal = ExceptionStatus(reply[kHeaderSize + 1]);
    return absl::IsUnavailable(refusal) ? Disconnect(Message(refusal)) : refusal;
  }
  if (std::cmp_not_equal(size, kHeaderSize + 1 + reply_size))
    return Disconnect("its reply has the wrong length");
  return Bytes(reply.begin() + kHeaderSize + 1, reply.begin() + size);
}

}  // namespace bdawatch::modbus
