#pragma once

#include <string>
#include <utility>
#include <vector>

#include "agents/profiles/compiler.h"
#include "bdawatch/v1/link.pb.h"
#include "bdawatch/v1/memory.pb.h"

// What a profile makes of traps. A trap says its piece once, so what it said is latched in the
// device's memory until another trap, or a poll, says otherwise.
namespace bdawatch::profiles {

// Past this many, new faults share one latch for each signal and trap, which only a poll or a
// replacement clears. There are never more than twice as many.
inline constexpr int kMaxLatches = 256;

// A trap or inform of any version.
struct Trap {
  // In its version 2 form.
  Oid name;
  // Its own values, in order: not the uptime and name with which every version 2 trap begins.
  std::vector<std::pair<Oid, RawValue>> values;
  // The sender's, in hundredths of a second.
  uint32_t uptime_ticks = 0;
  bool inform = false;
};

enum class TrapKind { kUnknown, kKeepAlive, kRoutine, kSignal };

// Whether the state is in one of the trap's values, and not in its name.
bool HasValue(const v1::TrapRule& rule);

TrapKind KindOf(const v1::Profile& spec, const Oid& trap);

void Latch(const v1::Profile& spec, const Trap& trap, v1::DeviceMemory& memory);

// The signals that traps have raised, other than of remotes that are devices of the site.
std::set<std::string> RaisedByTraps(const v1::DeviceConfig& device, const v1::DeviceMemory& memory);

// Call it as a poll begins.
void NotePollBegins(v1::DeviceMemory& memory);

// Adds the latched states to a poll's `values`, after dropping those that the poll overrules: by
// reading the same signal, or by a rule's `cleared_when`.
//
// `unsaid` is the state of a signal that no trap has raised: NORMAL while keep-alives show that a
// trap would have come, UNKNOWN while they are awaited, and empty where none has ever come.
void ApplyLatches(const v1::Profile& spec, const RawValues& raw, const v1::DeviceConfig& device,
                  const std::string& unsaid, v1::DeviceMemory& memory, v1::DeviceValues& values);

}  // namespace bdawatch::profiles
