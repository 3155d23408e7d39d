#pragma once

#include <string>
#include <utility>
#include <vector>

#include "bdawatch/storage/memory.pb.h"
#include "bdawatch/v1/link.pb.h"
#include "lib/profiles/profile.h"

// Interprets traps by a profile's rules. A trap is sent only once, so its state is latched in the
// device's memory until another trap or a poll overrides it.
namespace bdawatch::profiles {

// Past this many, new faults share one latch for each signal and trap, which only a poll or a
// replacement clears. There are never more than twice as many.
inline constexpr int kMaxLatches = 256;

// A trap or inform of any version.
struct Trap {
  // In its version 2 form.
  Oid name;
  // The trap's values in order, without the uptime and name that begin every version 2 trap.
  std::vector<std::pair<Oid, RawValue>> values;
  // The sender's uptime, in hundredths of a second.
  uint32_t uptime_ticks = 0;
  bool inform = false;
};

enum class TrapKind { kUnknown, kKeepAlive, kRoutine, kSignal };

// Whether the state is in one of the trap's values, and not in its name.
bool HasValue(const v1::TrapRule& rule);

bool IsKeepAlive(const v1::Profile& spec, const Oid& trap);

TrapKind KindOf(const v1::Profile& spec, const Oid& trap);

// Stores the state that `trap` gives each signal whose rule matches it. A trap that `may_be_replay`
// can only raise a signal.
void LatchTrap(const v1::Profile& spec, const Trap& trap, storage::DeviceMemory& memory,
               bool may_be_replay = false);

// Starts a gap, meaning that a trap may have been lost. From now on, a signal that only traps
// report becomes NORMAL only through a trap about it, its rule's `cleared_when`, or EndGap.
void OpenGap(storage::DeviceMemory& memory);

// Ends the gap for the remote in row `remote`, which is a device of the site. If `remote` is empty,
// ends it for the unit and its other remotes.
void EndGap(const std::string& remote, storage::DeviceMemory& memory);

// Returns `remote` if that row is a device of the site. Otherwise empty, meaning the unit itself.
std::string OwnerOf(const v1::DeviceConfig& device, const std::string& remote);

// The signals that traps have raised, except on remotes that are devices of the site.
std::set<std::string> RaisedByTraps(const v1::DeviceConfig& device,
                                    const storage::DeviceMemory& memory);

// Call it as a poll begins, so that the poll cannot clear a trap that arrives during it.
void MarkPollStart(storage::DeviceMemory& memory);

// Adds the latched states to a poll's `values`, after dropping those that the poll overrules: by
// reading the same signal, or by a rule's `cleared_when`.
//
// `default_state` is the state of a signal that no trap has raised: NORMAL while keep-alives show
// that a trap would have arrived, UNKNOWN while they are missing, and empty to leave the signal
// out.
//
// In a gap such a signal is UNKNOWN. On a polled unit, one without `cleared_when` is left out as
// unmonitored instead, since it would otherwise alarm after every restart of the agent. Signals
// that are ALARM or UNKNOWN only because of a latch or the gap are added to `remembered`.
void ApplyLatches(const Profile& profile, const RawValues& raw, const v1::DeviceConfig& device,
                  const std::string& default_state, storage::DeviceMemory& memory,
                  v1::DeviceValues& values);

}  // namespace bdawatch::profiles
