#include "agents/drivers/modbus/rtu_frame.h"

#include <algorithm>

#include <boost/crc.hpp>

namespace bdawatch::modbus {
namespace {

uint16_t Crc(const uint8_t* bytes, size_t size) {
  return boost::crc<16, 0x8005, 0xFFFF, 0, true, true>(bytes, size);
}

}  // namespace

Bytes RtuFrame(uint8_t unit, const Bytes& message) {
  Bytes frame = {unit};
  std::ranges::copy(message, std::back_inserter(frame));
  const uint16_t crc = Crc(frame.data(), frame.size());
  frame.push_back(static_cast<uint8_t>(crc));
  frame.push_back(static_cast<uint8_t>(crc >> 8));
  return frame;
}

std::optional<Bytes> FindRtuReply(const Bytes& received, uint8_t unit, uint8_t function,
                                  size_t data_size) {
  for (size_t at = 0; at + 1 < received.size(); ++at) {
    const uint8_t* frame = &received[at];
    if (frame[0] != unit || (frame[1] & 0x7F) != function) continue;
    const size_t size = 4 + (frame[1] == function ? data_size : 1);
    // The CRC of a frame with its own CRC is zero.
    if (at + size <= received.size() && Crc(frame, size) == 0)
      return Bytes(frame + 1, frame + size - 2);
  }
  return std::nullopt;
}

}  // namespace bdawatch::modbus
