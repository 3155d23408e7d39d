#include "lib/domain/inventory/wirings.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "lib/base/message_bytes.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::inventory {
namespace {

std::string TextOfSignal(const Wires& wires, const std::string& signal) {
  std::set<std::string> texts;
  for (const v1::InputWiring& wire : wires) {
    if (wire.signal() == signal) texts.insert(WireText(wire));
  }
  return texts.empty() ? "not wired" : absl::StrJoin(texts, " and ");
}

}  // namespace

void FillWiredInputs(const RecordMap<v1::Wiring>& wirings, v1::Site& site) {
  for (v1::Device& device : *site.mutable_devices()) {
    if (!device.wiring().empty() && wirings.contains(device.wiring()))
      *device.mutable_inputs() = wirings.at(device.wiring()).inputs();
  }
}

v1::Site WithoutWiredInputs(v1::Site site) {
  for (v1::Device& device : *site.mutable_devices()) {
    if (!device.wiring().empty()) device.clear_inputs();
  }
  return site;
}

void NormalizeWires(Wires& wires) {
  for (v1::InputWiring& wire : wires) absl::AsciiStrToLower(wire.mutable_alarm_when());
}

bool HasWire(const Wires& wires, const v1::InputWiring& wire) {
  return std::ranges::any_of(wires, [&](const auto& each) { return IsSameMessage(each, wire); });
}

bool AreSameWires(const Wires& a, const Wires& b) {
  return a.size() == b.size() && std::is_permutation(a.begin(), a.end(), b.begin(), IsSameMessage);
}

void PutObservedWire(const v1::InputWiring& observed, Wires& wires) {
  if (HasWire(wires, observed)) return;
  const bool was_its_input = std::ranges::any_of(wires, [&](const v1::InputWiring& wire) {
    return wire.signal() == observed.signal() && wire.input() == observed.input();
  });
  const auto is_disproved = [&](const v1::InputWiring& wire) {
    return wire.input() == observed.input() ||
           (wire.signal() == observed.signal() && !was_its_input);
  };
  wires.erase(std::remove_if(wires.begin(), wires.end(), is_disproved), wires.end());
  *wires.Add() = observed;
}

std::string WireText(const v1::InputWiring& wire) {
  return fmt::format("input {}, alarm when {}", wire.input(), wire.alarm_when());
}

std::vector<std::string> WiringDifferences(const Wires& expected, const Wires& found) {
  std::vector<std::string> lines;
  for (const std::string& signal : DeviceSignalNames()) {
    const std::string was = TextOfSignal(expected, signal);
    const std::string is = TextOfSignal(found, signal);
    if (was != is) lines.push_back(fmt::format("{}: {} (expected: {})", LabelOf(signal), is, was));
  }
  return lines;
}

}  // namespace bdawatch::inventory
