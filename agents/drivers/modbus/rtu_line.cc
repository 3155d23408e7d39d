#include "agents/drivers/modbus/rtu_line.h"

#include <fcntl.h>
#include <netdb.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <termios.h>

#include <memory>

#include "agents/drivers/modbus/transport.h"
#include "lib/base/clock.h"
#include "lib/base/status.h"

namespace bdawatch::modbus {
namespace {

// Another program, such as `probe` beside a running agent, holds the port for one poll.
bool LockPort(const Descriptor& port) {
  for (int attempts = 0; attempts < 250; ++attempts) {
    if (flock(port.get(), LOCK_EX | LOCK_NB) == 0) return true;
    Pause({}, absl::Milliseconds(20));
  }
  return false;
}

absl::StatusOr<Descriptor> ConnectOnce(const addrinfo& address) {
  Descriptor line(socket(address.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const timeval limit{.tv_sec = Transport::kTimeoutSeconds};  // It also limits connect().
  if (line.valid() && setsockopt(line.get(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof(limit)) == 0 &&
      connect(line.get(), address.ai_addr, address.ai_addrlen) == 0)
    return line;
  if (errno == ECONNREFUSED) return Aborted("Connection refused");
  if (errno == EINPROGRESS) errno = ETIMEDOUT;
  return FileError("connect to", "it");
}

}  // namespace

absl::StatusOr<Descriptor> OpenSerialPort(const std::string& path, const SerialSettings& settings) {
  Descriptor port(open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  if (!port.valid()) return FileError("open", "the port");
  termios mode{};
  if (tcgetattr(port.get(), &mode) != 0) return FailedPrecondition("it is not a serial port");
  if (!LockPort(port)) return Unavailable("another program holds the port");
  cfmakeraw(&mode);
  mode.c_iflag &= ~(IXOFF | IXANY);
  mode.c_cflag = CS8 | CREAD | CLOCAL | (settings.stop_bits == 2 ? CSTOPB : 0) |
                 (settings.parity != "none" ? PARENB : 0) | (settings.parity == "odd" ? PARODD : 0);
  if (cfsetspeed(&mode, settings.baud) != 0 || tcsetattr(port.get(), TCSANOW, &mode) != 0)
    return FileError("set the baud rate and parity of", "the port");
  return port;
}

absl::StatusOr<Descriptor> ConnectToDeviceServer(const HostPort& peer) {
  const addrinfo hints{.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(peer.host.c_str(), std::to_string(peer.port).c_str(), &hints, &found) != 0)
    return InvalidArgument("it is not an IP address");
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> address(found, freeaddrinfo);
  absl::StatusOr<Descriptor> line = ConnectOnce(*address);
  // A server with one socket refuses connections for a moment after the last unit's poll.
  for (const int delay_ms : {50, 200, 750}) {
    if (!absl::IsAborted(line.status())) break;
    Pause({}, absl::Milliseconds(delay_ms));
    line = ConnectOnce(*address);
  }
  return line;
}

}  // namespace bdawatch::modbus
