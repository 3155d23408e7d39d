#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "agents/drivers/modbus/transport.h"
#include "lib/net/address.h"

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): libmodbus's own.
struct _modbus;

namespace bdawatch::modbus {

// Modbus TCP. After a timeout, or a reply with the wrong transaction, unit, function or length, the
// connection is closed, so that a late reply is not mistaken for the next one.
class ModbusConnection final : public Transport {
 public:
  ModbusConnection(HostPort peer, int unit);

  // If the unit closed the connection after its last reply, the request is retried on a new one.
  absl::StatusOr<Bytes> Exchange(const Bytes& request, size_t reply_size) override;

  bool open() const override { return context_ != nullptr; }

 private:
  absl::Status Open();
  absl::StatusOr<Bytes> ExchangeOnce(const Bytes& request, size_t reply_size);
  absl::Status Disconnect(const std::string& why);
  absl::Status DisconnectForErrno();

  const HostPort peer_;
  const uint8_t unit_;
  std::unique_ptr<_modbus, void (*)(_modbus*)> context_;
  uint16_t transaction_ = 0;
  // The last attempt failed because the unit closed or refused the connection.
  bool peer_closed_ = false;
};

}  // namespace bdawatch::modbus
