#include "agents/drivers/modbus/rtu_transport.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>

#include "agents/drivers/modbus/rtu_frame.h"
#include "agents/drivers/modbus/rtu_line.h"
#include "lib/base/status.h"

namespace bdawatch::modbus {
namespace {

constexpr absl::Duration kReplyTimeout = absl::Seconds(Transport::kTimeoutSeconds);
constexpr size_t kMaxFrameBytes = 256;

}  // namespace

RtuTransport::RtuTransport(const Endpoint& endpoint, HostPort peer)
    : peer_(std::move(peer)), unit_(static_cast<uint8_t>(endpoint.unit_id)) {
  if (const auto* serial = std::get_if<SerialSettings>(&endpoint.settings)) serial_ = *serial;
}

absl::StatusOr<Bytes> RtuTransport::Exchange(const Bytes& request, size_t reply_size) {
  const absl::StatusOr<Bytes> reply = AskInStep(request, reply_size);
  if (!reply.ok()) return Fail(reply.status());
  if (reply->front() == request[0]) return Bytes(reply->begin() + 1, reply->end());
  const absl::Status refusal = ExceptionStatus(reply->back());
  return absl::IsUnavailable(refusal) ? Fail(refusal) : refusal;
}

absl::StatusOr<Bytes> RtuTransport::AskInStep(const Bytes& request, size_t reply_size) {
  if (!open()) {
    ASSIGN_OR_RETURN(line_,
                     serial_ ? OpenSerialPort(peer_.host, *serial_) : ConnectToDeviceServer(peer_));
  }
  if (!in_step_) {
    // Asked first so that a dead unit holds the line for one timeout, not two. Every write sets an
    // absolute value, so repeating one is harmless.
    RETURN_IF_ERROR(Ask(request, reply_size).status());
    // Diagnostics, Return Query Data. An exception serves as well as the echo.
    const absl::Status echoed = Ask({0x08, 0x00, 0x00, 0xBD, 0xA0}, 4).status();
    if (!absl::IsDeadlineExceeded(echoed)) RETURN_IF_ERROR(echoed);
    in_step_ = true;
  }
  return Ask(request, reply_size);
}

absl::StatusOr<Bytes> RtuTransport::Ask(const Bytes& request, size_t reply_size) {
  RETURN_IF_ERROR(AwaitSilence());
  const Bytes frame = RtuFrame(unit_, request);
  const ssize_t sent = serial_ ? write(line_.get(), frame.data(), frame.size())
                               : send(line_.get(), frame.data(), frame.size(), MSG_NOSIGNAL);
  if (sent != std::ssize(frame)) return FileError("write to", "the line");

  Bytes received;
  const absl::Duration deadline = clock_.Uptime() + kReplyTimeout;
  while (clock_.Uptime() < deadline) {
    RETURN_IF_ERROR(Receive(deadline - clock_.Uptime(), received).status());
    if (std::optional<Bytes> reply = FindRtuReply(received, unit_, request[0], reply_size))
      return *std::move(reply);
    if (received.size() > kMaxFrameBytes)
      received.erase(received.begin(), received.end() - kMaxFrameBytes);
  }
  return absl::DeadlineExceededError(
      received.empty() ? "timed out" : "what came has a bad CRC, or answers another request");
}

// Frames are set apart by the time of 3.5 characters of 11 bits. This also discards stray bytes.
absl::Status RtuTransport::AwaitSilence() {
  const absl::Duration gap =
      std::max(absl::Seconds(3.5 * 11) / (serial_ ? serial_->baud : 9600), absl::Milliseconds(2));
  const absl::Duration deadline = clock_.Uptime() + kReplyTimeout;
  while (clock_.Uptime() < deadline) {
    Bytes stray;
    ASSIGN_OR_RETURN(const bool any, Receive(gap, stray));
    if (!any) return absl::OkStatus();
  }
  return Unavailable("the line is never silent; it has noise, or another master");
}

absl::StatusOr<bool> RtuTransport::Receive(absl::Duration wait, Bytes& received) {
  pollfd readable{.fd = line_.get(), .events = POLLIN};
  const timespec limit = absl::ToTimespec(std::max(wait, absl::ZeroDuration()));
  if (ppoll(&readable, 1, &limit, nullptr) <= 0) return false;
  std::array<uint8_t, kMaxFrameBytes> bytes{};
  const ssize_t size = read(line_.get(), bytes.data(), bytes.size());
  if (size < 0) return FileError("read", "the line");
  if (size == 0) return Unavailable("{}", serial_ ? "the port has gone" : "it hung up");
  received.insert(received.end(), bytes.begin(), bytes.begin() + size);
  return true;
}

absl::Status RtuTransport::Fail(const absl::Status& cause) {
  Release();
  in_step_ = false;
  const std::string where = serial_ ? fmt::format("on {} at {} baud, parity {}", peer_.host,
                                                  serial_->baud, serial_->parity)
                                    : "at " + peer_.ToString();
  return Unavailable(
      "no answer from Modbus unit {} {} ({}); check its power, wiring, serial settings and unit id",
      unit_, where, Message(cause));
}

}  // namespace bdawatch::modbus
