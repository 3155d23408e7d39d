#pragma once

#include <optional>
#include <string>

#include "agents/drivers/modbus/transport.h"
#include "lib/base/clock.h"
#include "lib/base/files.h"
#include "lib/model/endpoint.h"

namespace bdawatch::modbus {

// Modbus RTU, on a serial port or through a device server. It holds the line only until Release().
//
// An RTU reply does not say which request it answers, so a late one could pass for the next
// register's. Hence at first, and after any failure, no reply counts until the unit has answered an
// echo request, which comes after all that it still owed, or has been silent for the timeout.
class RtuTransport final : public Transport {
 public:
  // For a serial port, the host of `peer` is its path.
  RtuTransport(const Endpoint& endpoint, HostPort peer);

  absl::StatusOr<Bytes> Exchange(const Bytes& request, size_t reply_size) override;
  bool open() const override { return line_.valid(); }
  void Release() override { line_ = Descriptor(); }

 private:
  // These return the reply's function code and data. DEADLINE_EXCEEDED if none came.
  absl::StatusOr<Bytes> AskInStep(const Bytes& request, size_t reply_size);
  absl::StatusOr<Bytes> Ask(const Bytes& request, size_t reply_size);

  absl::Status AwaitSilence();
  // Appends what arrives within `wait`, and returns whether anything did.
  absl::StatusOr<bool> Receive(absl::Duration wait, Bytes& received);
  absl::Status Fail(const absl::Status& cause);

  const SystemClock clock_;
  const HostPort peer_;
  const uint8_t unit_;
  // Null through a device server.
  std::optional<SerialSettings> serial_;
  Descriptor line_;
  // The unit owes no reply.
  bool in_step_ = false;
};

}  // namespace bdawatch::modbus
