#include "agents/drivers/modbus/rtu_frame.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "tests/support/basics.h"

namespace bdawatch::modbus {
namespace {

RC_GTEST_PROP(RtuFrame, IsFoundAfterOthersFramesButNeverCutOrDamaged, (uint8_t high, uint8_t low)) {
  const Bytes message = {3, 2, high, low};
  const Bytes frame = RtuFrame(10, message);
  Bytes line = RtuFrame(11, {3, 2, 0, 1});
  std::ranges::copy(RtuFrame(10, {4, 2, 0, 1}), std::back_inserter(line));
  for (const uint8_t byte : frame) {
    RC_ASSERT(!FindRtuReply(line, 10, 3, 3).has_value());
    line.push_back(byte);
  }
  RC_ASSERT(FindRtuReply(line, 10, 3, 3).value_or(Bytes()) == message);
  for (size_t bit = 0; bit < 8 * frame.size(); ++bit) {
    Bytes damaged = frame;
    damaged[bit / 8] ^= 1 << bit % 8;
    RC_ASSERT(!FindRtuReply(damaged, 10, 3, 3).has_value());
  }
}

}  // namespace
}  // namespace bdawatch::modbus
