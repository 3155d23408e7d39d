#include "agents/drivers/modbus/transport.h"

#include <modbus.h>

namespace bdawatch::modbus {

absl::Status ExceptionStatus(int exception) {
  const std::string why = modbus_strerror(MODBUS_ENOBASE + exception);
  if (exception >= MODBUS_EXCEPTION_GATEWAY_PATH) return absl::UnavailableError(why);
  return {exception == MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS
              ? absl::StatusCode::kNotFound
              : absl::StatusCode::kFailedPrecondition,
          "the unit refuses: " + why};
}

}  // namespace bdawatch::modbus
