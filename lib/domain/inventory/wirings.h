#pragma once

#include <string>
#include <vector>

#include "bdawatch/v1/site.pb.h"
#include "lib/base/record_map.h"

// Named wirings. A stored device that names one also has a copy of its inputs, so nothing that
// reads devices needs to know of wirings. Files and merges leave that copy out.
namespace bdawatch::inventory {

using Wires = google::protobuf::RepeatedPtrField<v1::InputWiring>;

// Gives each device the inputs of its wiring. One whose wiring is unknown is left as it is.
void FillWiredInputs(const RecordMap<v1::Wiring>& wirings, v1::Site& site);

v1::Site WithoutWiredInputs(v1::Site site);

void NormalizeWires(Wires& wires);

bool HasWire(const Wires& wires, const v1::InputWiring& wire);

// In any order.
bool AreSameWires(const Wires& a, const Wires& b);

// Corrects `wires` by a relay that was seen to move. Its input then carries nothing else, and its
// signal leaves the inputs that it had, unless this was one of them.
void PutObservedWire(const v1::InputWiring& observed, Wires& wires);

// "input 2, alarm when open"
std::string WireText(const v1::InputWiring& wire);

// A line for each signal that is wired differently, such as "Low battery: input 2, alarm when open
// (expected: not wired)".
std::vector<std::string> WiringDifferences(const Wires& expected, const Wires& found);

}  // namespace bdawatch::inventory
