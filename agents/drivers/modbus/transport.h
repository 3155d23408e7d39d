#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"

namespace bdawatch::modbus {

using Bytes = std::vector<uint8_t>;

// A blocking way to one Modbus unit, opened on first use. Not thread-safe.
class Transport {
 public:
  static constexpr int kTimeoutSeconds = 2;

  virtual ~Transport() = default;

  // Sends a function code and its data, and returns the data of the reply.
  //
  // NOT_FOUND if the unit has no such register, and FAILED_PRECONDITION for its other exceptions.
  // UNAVAILABLE if no good reply came, after which it is no longer open().
  virtual absl::StatusOr<Bytes> Exchange(const Bytes& request, size_t reply_size) = 0;

  virtual bool open() const = 0;

  // Called after each poll or write, to free a line that others share.
  virtual void Release() {}
};

// The error for an exception code, as Exchange returns it. A gateway's are UNAVAILABLE.
absl::Status ExceptionStatus(int exception);

}  // namespace bdawatch::modbus
