#pragma once

#include <optional>

#include "agents/drivers/modbus/transport.h"

// Modbus RTU's frames: a unit id, a function code, data and a CRC.
namespace bdawatch::modbus {

// `message` is a function code and its data.
Bytes RtuFrame(uint8_t unit, const Bytes& message);

// Finds the reply of `unit` to `function`, with `data_size` bytes of data or an exception, and
// returns its function code and data. Noise, bad CRCs and others' frames are passed over.
std::optional<Bytes> FindRtuReply(const Bytes& received, uint8_t unit, uint8_t function,
                                  size_t data_size);

}  // namespace bdawatch::modbus
