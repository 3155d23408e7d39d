#include "lib/profiles/traps.h"

#include <algorithm>
#include <functional>

#include "lib/base/text.h"
#include "lib/model/levels.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/decode.h"
#include "lib/profiles/source.h"

namespace bdawatch::profiles {
namespace {

using Latches = google::protobuf::RepeatedPtrField<storage::TrapLatch>;

// How far out of order each can arrive, in hundredths of a second. Informs are retried, so they can
// be later. Anything older than this means that the unit has restarted.
constexpr uint32_t kLatestTrap = 200;
constexpr uint32_t kLatestInform = 12'000;

// Sending a trap as version 1 puts a 0 before its last arc (RFC 3584, section 3), which a MIB need
// not have.
std::string WithoutZero(Oid name) {
  if (name.size() > 2 && name[name.size() - 2] == 0) name.erase(name.end() - 2);
  return FormatOid(name);
}

bool MatchesAny(const ValueList& patterns, const Oid& name) {
  return std::ranges::any_of(patterns, [&](const std::string& pattern) {
    const std::string arcs = pattern.substr(pattern.starts_with('.') ? 1 : 0);
    return MatchesText(arcs, FormatOid(name)) || MatchesText(arcs, WithoutZero(name));
  });
}

bool RuleMatches(const v1::TrapRule& rule, const Oid& name) {
  return MatchesAny(rule.trap(), name) || MatchesAny(rule.cleared_by(), name);
}

Oid TrapOf(const storage::TrapLatch& latch) { return CheckedPoint(latch.trap()).index; }

// Null if the trap has none.
const RawValue* ValueOf(const Trap& trap, const std::string& oid) {
  const Oid root = CheckedPoint(oid).index;
  const auto found = std::ranges::find_if(
      trap.values, [&](const auto& value) { return IsWithin(value.first, root); });
  return found != trap.values.end() ? &found->second : nullptr;
}

std::string TextOf(const Trap& trap, const std::string& oid) {
  const RawValue* value = oid.empty() ? nullptr : ValueOf(trap, oid);
  return value != nullptr ? OneLine(AsText(*value), kMaxNameBytes) : "";
}

std::string StateOf(const v1::TrapRule& rule, const Trap& trap) {
  if (MatchesAny(rule.cleared_by(), trap.name)) return state::kNormal;
  if (!HasValue(rule)) return state::kAlarm;
  const RawValue* value = rule.has_value() ? ValueOf(trap, rule.value()) : nullptr;
  if (rule.has_position() && rule.position() <= trap.values.size())
    value = &trap.values[rule.position() - 1].second;
  if (value != nullptr && IsAmong(*value, rule.alarm())) return state::kAlarm;
  return value != nullptr && IsAmong(*value, rule.normal()) ? state::kNormal : state::kUnknown;
}

// A rule that tells instances apart by its own `value` picks some faults out of a trap that carries
// many. A trap about one of the others is no evidence that this signal is normal.
bool IsAboutAnotherFault(const v1::TrapRule& rule, const Trap& trap) {
  if (!rule.has_value() || std::ranges::count(rule.for_each(), rule.value()) == 0) return false;
  const RawValue* fault = ValueOf(trap, rule.value());
  return fault != nullptr && !IsAmong(*fault, rule.alarm()) && IsAmong(*fault, rule.normal());
}

void Overwrite(storage::TrapLatch& latch, const storage::TrapLatch& update, bool inform) {
  // A clear can arrive after the fault has returned.
  const uint32_t older_by = latch.uptime_ticks() - update.uptime_ticks();
  if (latch.state() == state::kAlarm && older_by > 0 &&
      older_by < (inform ? kLatestInform : kLatestTrap))
    return;
  latch.set_unreported(latch.unreported() || update.state() == state::kAlarm);
  latch.set_newer_than_poll(true);
  latch.set_state(update.state());
  latch.set_uptime_ticks(update.uptime_ticks());
}

// Each of a rule's traps has a latch of its own, and a clearing trap clears them all.
void UpdateLatches(const v1::TrapRule& rule, storage::TrapLatch update, bool inform,
                   Latches& latches) {
  const bool clears = MatchesAny(rule.cleared_by(), TrapOf(update));
  const auto overwrite_its_own = [&] {
    int count = 0;
    for (storage::TrapLatch& latch : latches) {
      const bool own = latch.signal() == update.signal() && latch.remote() == update.remote() &&
                       latch.instance() == update.instance() &&
                       (clears ? RuleMatches(rule, TrapOf(latch))
                               : WithoutZero(TrapOf(latch)) == WithoutZero(TrapOf(update)));
      if (own) Overwrite(latch, update, inform);
      count += own ? 1 : 0;
    }
    return count > 0;
  };
  if (overwrite_its_own()) return;
  if (latches.size() >= kMaxLatches) {
    update.set_instance("too many");
    update.clear_remote();
    if (update.state() == state::kNormal || overwrite_its_own() ||
        latches.size() >= 2 * kMaxLatches)
      return;
  }
  Overwrite(*latches.Add() = update, update, inform);
}

// Null if the profile has changed since.
const v1::TrapRule* RuleOf(const v1::Profile& spec, const storage::TrapLatch& latch) {
  const auto found = std::ranges::find_if(spec.traps(), [&](const v1::TrapRule& rule) {
    return rule.signal() == latch.signal() && RuleMatches(rule, TrapOf(latch));
  });
  return found != spec.traps().end() ? &*found : nullptr;
}

bool WasRead(const v1::DeviceValues& values, const std::string& remote, const std::string& signal) {
  const auto listed = std::ranges::find(values.remotes(), remote, &v1::RemoteValues::unit);
  if (!remote.empty() && listed == values.remotes().end()) return false;
  const auto& signals = (remote.empty() ? values : listed->values()).signals();
  return signals.contains(signal) && signals.at(signal) != state::kUnknown;
}

bool IsClearedByPoll(const v1::TrapRule& rule, const std::string& remote, const RawValues& raw) {
  return rule.has_cleared_when() &&
         Holds(raw, rule.cleared_when(), ParseRow(remote).value_or(Oid())).value_or(false);
}

bool IsListedAsKnown(const storage::DeviceMemory& memory, const std::string& remote,
                     const std::string& signal) {
  return std::ranges::any_of(memory.known_since_gap(), [&](const storage::KnownSignal& known) {
    return known.remote() == remote && known.signal() == signal;
  });
}

void MarkKnown(const std::string& remote, const std::string& signal,
               storage::DeviceMemory& memory) {
  // A trap can name any remote, so the list needs a bound. A person's closure is always added.
  const bool full = !signal.empty() && memory.known_since_gap_size() >= kMaxLatches;
  if (!memory.gap() || full || IsListedAsKnown(memory, remote, signal)) return;
  storage::KnownSignal& known = *memory.add_known_since_gap();
  known.set_remote(remote);
  known.set_signal(signal);
}

// Cleared latches are interchangeable, so keep one for each signal and remote.
void MergeCleared(Latches& latches) {
  std::set<std::pair<std::string, std::string>> seen;
  for (auto latch = latches.begin(); latch != latches.end();) {
    const bool spare =
        latch->state() == state::kNormal && !seen.emplace(latch->signal(), latch->remote()).second;
    latch = spare ? latches.erase(latch) : latch + 1;
  }
}

storage::TrapLatch LatchFor(const v1::TrapRule& rule, const Trap& trap) {
  storage::TrapLatch update;
  update.set_signal(rule.signal());
  update.set_trap(FormatOid(trap.name));
  update.set_remote(TextOf(trap, rule.remote()));
  for (const std::string& oid : rule.for_each())
    *update.mutable_instance() += TextOf(trap, oid) + "/";
  update.set_state(StateOf(rule, trap));
  update.set_uptime_ticks(trap.uptime_ticks);
  return update;
}

// Adds latched states to one poll's values, and default states for signals that have no latch.
class LatchApplier {
 public:
  LatchApplier(const Profile& profile, const RawValues& raw, const v1::DeviceConfig& device,
               storage::DeviceMemory& memory, v1::DeviceValues& values)
      : profile_(profile),
        raw_(raw),
        device_(device),
        memory_(memory),
        values_(values),
        polled_(values) {
    for (const v1::RemoteValues& remote : values.remotes())
      from_memory_.add_remotes()->set_unit(remote.unit());
  }

  void Apply(const std::string& default_state) {
    ForEachRuleAndUnit([&](const v1::TrapRule& rule, const std::string& remote) {
      if (IsClearedByPoll(rule, remote, raw_)) MarkKnown(remote, rule.signal(), memory_);
    });
    AddLatches();
    if (!default_state.empty() || memory_.keep_alive_heard()) {
      ForEachRuleAndUnit([&](const v1::TrapRule& rule, const std::string& remote) {
        AddDefaultState(rule, remote, default_state);
      });
    }
    ListRemembered(polled_, from_memory_, values_);
    for (int i = 0; i < values_.remotes_size(); ++i) {
      ListRemembered(polled_.remotes(i).values(), from_memory_.remotes(i).values(),
                     *values_.mutable_remotes(i)->mutable_values());
    }
  }

 private:
  void ForEachRuleAndUnit(
      const std::function<void(const v1::TrapRule&, const std::string& remote)>& visit) const {
    for (const v1::TrapRule& rule : profile_.spec.traps()) {
      if (rule.signal().empty()) continue;
      if (rule.remote().empty()) visit(rule, "");
      for (const v1::RemoteValues& remote : polled_.remotes()) {
        if (!rule.remote().empty()) visit(rule, remote.unit());
      }
    }
  }

  bool IsInGap(const std::string& remote, const std::string& signal) const {
    return memory_.gap() && !IsListedAsKnown(memory_, remote, signal) &&
           !IsListedAsKnown(memory_, OwnerOf(device_, remote), "");
  }

  void AddFromMemory(const std::string& remote, const std::string& signal,
                     const std::string& latched) {
    AddSignalState(device_, remote, signal, latched, values_);
    AddSignalState(device_, remote, signal, latched, from_memory_);
  }

  void AddLatches() {
    Latches& latches = *memory_.mutable_latches();
    for (auto latch = latches.begin(); latch != latches.end();) {
      const v1::TrapRule* rule = RuleOf(profile_.spec, *latch);
      if ((rule == nullptr && latch->state() == state::kNormal) ||
          WasRead(polled_, latch->remote(), latch->signal())) {
        latch = latches.erase(latch);
        continue;
      }
      if (rule == nullptr) {
        latch->set_state(state::kUnknown);  // Removing the rule did not fix the fault.
      } else if (!latch->newer_than_poll() && IsClearedByPoll(*rule, latch->remote(), raw_)) {
        latch->set_state(state::kNormal);
      }
      const std::string latched = latch->unreported() ? state::kAlarm : latch->state();
      if (latched != state::kNormal || !IsInGap(latch->remote(), latch->signal()))
        AddFromMemory(latch->remote(), latch->signal(), latched);
      (latch++)->clear_unreported();
    }
    MergeCleared(latches);
  }

  void AddDefaultState(const v1::TrapRule& rule, const std::string& remote,
                       const std::string& default_state) {
    const std::string& signal = rule.signal();
    if (WasRead(polled_, remote, signal)) return;
    const bool in_gap = IsInGap(remote, signal);
    if (IsClearedByPoll(rule, remote, raw_)) {
      AddSignalState(device_, remote, signal, state::kNormal, values_);
    } else if (in_gap && (profile_.only_traps() || rule.has_cleared_when())) {
      AddFromMemory(remote, signal, state::kUnknown);
      ExplainGap(OwnerOf(device_, remote), signal);
    } else if (default_state == state::kUnknown || (default_state == state::kNormal && !in_gap)) {
      AddSignalState(device_, remote, signal, default_state, values_);
    }
  }

  void ExplainGap(const std::string& owner, const std::string& signal) {
    v1::DeviceValues* unit = &values_;
    for (v1::RemoteValues& remote : *values_.mutable_remotes()) {
      if (remote.unit() == owner) unit = remote.mutable_values();
    }
    if (!Shows(*unit, signal, state::kUnknown) || unit->problems().contains(signal)) return;
    (*unit->mutable_problems())[signal] =
        "a trap may have been lost; check the unit, then run `bdawatch alarms close`";
  }

  static void ListRemembered(const v1::DeviceValues& polled, const v1::DeviceValues& from_memory,
                             v1::DeviceValues& values) {
    std::set<std::string> signals(values.remembered().begin(), values.remembered().end());
    for (const auto& [signal, latched] : from_memory.signals()) {
      const char* shown = values.signals().at(signal).c_str();
      if (latched != state::kNormal && latched == shown && !Shows(polled, signal, shown))
        signals.insert(signal);
    }
    values.mutable_remembered()->Assign(signals.begin(), signals.end());
  }

  const Profile& profile_;
  const RawValues& raw_;
  const v1::DeviceConfig& device_;
  storage::DeviceMemory& memory_;
  v1::DeviceValues& values_;
  const v1::DeviceValues polled_;
  // Only the states that latches and the gap gave.
  v1::DeviceValues from_memory_;
};

}  // namespace

bool HasValue(const v1::TrapRule& rule) { return rule.has_value() || rule.has_position(); }

bool IsKeepAlive(const v1::Profile& spec, const Oid& trap) {
  return MatchesAny(spec.keep_alive(), trap);
}

TrapKind KindOf(const v1::Profile& spec, const Oid& trap) {
  TrapKind kind = IsKeepAlive(spec, trap) ? TrapKind::kKeepAlive : TrapKind::kUnknown;
  for (const v1::TrapRule& rule : spec.traps()) {
    if (RuleMatches(rule, trap))
      kind = std::max(kind, rule.signal().empty() ? TrapKind::kRoutine : TrapKind::kSignal);
  }
  return kind;
}

void LatchTrap(const v1::Profile& spec, const Trap& trap, storage::DeviceMemory& memory,
               bool may_be_replay) {
  for (const v1::TrapRule& rule : spec.traps()) {
    if (rule.signal().empty() || !RuleMatches(rule, trap.name) || IsAboutAnotherFault(rule, trap))
      continue;
    storage::TrapLatch update = LatchFor(rule, trap);
    if (may_be_replay && update.state() != state::kAlarm) continue;
    if (!may_be_replay) MarkKnown(update.remote(), update.signal(), memory);
    UpdateLatches(rule, std::move(update), trap.inform, *memory.mutable_latches());
  }
}

void OpenGap(storage::DeviceMemory& memory) {
  memory.set_gap(true);
  memory.clear_known_since_gap();
}

void EndGap(const std::string& remote, storage::DeviceMemory& memory) {
  MarkKnown(remote, "", memory);
}

std::string OwnerOf(const v1::DeviceConfig& device, const std::string& remote) {
  return IsOwnDevice(device, remote) ? remote : "";
}

std::set<std::string> RaisedByTraps(const v1::DeviceConfig& device,
                                    const storage::DeviceMemory& memory) {
  std::set<std::string> signals;
  for (const storage::TrapLatch& latch : memory.latches()) {
    if (latch.state() == state::kAlarm && OwnerOf(device, latch.remote()).empty())
      signals.insert(latch.signal());
  }
  return signals;
}

void MarkPollStart(storage::DeviceMemory& memory) {
  for (storage::TrapLatch& latch : *memory.mutable_latches()) latch.clear_newer_than_poll();
}

void ApplyLatches(const Profile& profile, const RawValues& raw, const v1::DeviceConfig& device,
                  const std::string& default_state, storage::DeviceMemory& memory,
                  v1::DeviceValues& values) {
  const auto names_signal = [](const v1::TrapRule& rule) { return !rule.signal().empty(); };
  if (memory.latches().empty() && std::ranges::none_of(profile.spec.traps(), names_signal)) return;
  LatchApplier(profile, raw, device, memory, values).Apply(default_state);
}

}  // namespace bdawatch::profiles
