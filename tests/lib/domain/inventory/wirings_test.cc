#include "lib/domain/inventory/wirings.h"

#include "tests/support/basics.h"

namespace bdawatch::inventory {
namespace {

// Each is an input, a signal and a position.
Wires WiresOf(std::initializer_list<std::array<const char*, 3>> list) {
  Wires wires;
  for (const auto& [input, signal, alarm_when] : list) {
    v1::InputWiring& wire = *wires.Add();
    wire.set_input(input);
    wire.set_signal(signal);
    wire.set_alarm_when(alarm_when);
  }
  return wires;
}

TEST(Wirings, AnObservedRelayDisplacesItsInputsSignalAndItsSignalsInput) {
  const Wires expected = WiresOf({{"0", "low_battery", "open"}, {"1", "oscillation", "open"}});
  Wires found = expected;
  PutObservedWire(WiresOf({{"1", "low_battery", "closed"}})[0], found);
  EXPECT_THAT(WiringDifferences(expected, found),
              ElementsAre("Low battery: input 1, alarm when closed (expected: input 0, alarm when "
                          "open)",
                          "Oscillation: not wired (expected: input 1, alarm when open)"));
}

TEST(Wirings, ASignalWithTwoRelaysKeepsTheOneThatWasNotTripped) {
  Wires wires = WiresOf({{"0", "low_battery", "open"}, {"1", "low_battery", "open"}});
  PutObservedWire(WiresOf({{"0", "low_battery", "closed"}})[0], wires);
  EXPECT_TRUE(
      AreSameWires(wires, WiresOf({{"0", "low_battery", "closed"}, {"1", "low_battery", "open"}})));
}

}  // namespace
}  // namespace bdawatch::inventory
