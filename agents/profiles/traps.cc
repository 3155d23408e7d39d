#include "agents/profiles/traps.h"

#include <algorithm>

#include "agents/profiles/decode.h"
#include "agents/profiles/source_check.h"
#include "lib/text.h"
#include "lib/vocabulary.h"

namespace bdawatch::profiles {
namespace {

using Latches = google::protobuf::RepeatedPtrField<v1::TrapLatch>;

// The first of `patterns` that fits, or null. Sending a trap as version 1 puts a 0 before its last
// arc (RFC 3584, section 3), which a MIB need not have.
const std::string* FindPattern(const Words& patterns, const Oid& name) {
  Oid short_name = name;
  if (name.size() > 2 && name[name.size() - 2] == 0) short_name.erase(short_name.end() - 2);
  const auto found = std::ranges::find_if(patterns, [&](const std::string& pattern) {
    const std::string arcs = pattern.substr(pattern.starts_with('.') ? 1 : 0);
    return MatchesText(arcs, FormatOid(name)) || MatchesText(arcs, FormatOid(short_name));
  });
  return found != patterns.end() ? &*found : nullptr;
}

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

bool HasValue(const v1::TrapRule& rule) { return rule.has_value() || rule.has_position(); }

std::string StateOf(const v1::TrapRule& rule, const Trap& trap) {
  if (FindPattern(rule.cleared_by(), trap.name) != nullptr) return state::kNormal;
  if (!HasValue(rule)) return state::kAlarm;
  const RawValue* value = rule.has_value() ? ValueOf(trap, rule.value()) : nullptr;
  if (rule.has_position() && rule.position() <= trap.values.size())
    value = &trap.values[rule.position() - 1].second;
  if (value != nullptr && IsAmong(*value, rule.alarm())) return state::kAlarm;
  return value != nullptr && IsAmong(*value, rule.normal()) ? state::kNormal : state::kUnknown;
}

void Set(v1::TrapLatch news, Latches& latches) {
  const auto find = [&] {
    return std::ranges::find_if(latches, [&](const v1::TrapLatch& latch) {
      return latch.signal() == news.signal() && latch.trap() == news.trap() &&
             latch.remote() == news.remote() && latch.instance() == news.instance();
    });
  };
  if (find() == latches.end() && latches.size() >= kMaxLatches) {
    if (news.state() == state::kNormal) return;
    news.set_instance("too many");
    news.clear_remote();
  }
  const auto found = find();
  news.set_newer_than_poll(true);
  news.set_unreported(news.state() == state::kAlarm ||
                      (found != latches.end() && found->unreported()));
  (found != latches.end() ? *found : *latches.Add()) = std::move(news);
}

// Null if the profile has changed since.
const v1::TrapRule* RuleOf(const v1::Profile& spec, const v1::TrapLatch& latch) {
  const auto found = std::ranges::find_if(spec.traps(), [&](const v1::TrapRule& rule) {
    return rule.signal() == latch.signal() && std::ranges::count(rule.trap(), latch.trap()) > 0;
  });
  return found != spec.traps().end() ? &*found : nullptr;
}

bool WasRead(const v1::DeviceValues& values, const std::string& remote, const std::string& signal) {
  const auto listed = std::ranges::find(values.remotes(), remote, &v1::RemoteValues::unit);
  if (!remote.empty() && listed == values.remotes().end()) return false;
  const auto& signals = (remote.empty() ? values : listed->values()).signals();
  return signals.contains(signal) && signals.at(signal) != state::kUnknown;
}

bool IsClearedByPoll(const v1::TrapRule& rule, const v1::TrapLatch& latch, const RawValues& raw) {
  return rule.has_cleared_when() &&
         Holds(raw, rule.cleared_when(), ParseRow(latch.remote()).value_or(Oid())).value_or(false);
}

// Cleared latches differ in nothing that matters, so one for each signal and remote is enough.
void MergeCleared(Latches& latches) {
  std::set<std::pair<std::string, std::string>> seen;
  for (auto latch = latches.begin(); latch != latches.end();) {
    const bool spare =
        latch->state() == state::kNormal && !seen.emplace(latch->signal(), latch->remote()).second;
    latch = spare ? latches.erase(latch) : latch + 1;
  }
}

void CompileRule(Compiler& compiler, const std::string& path, const v1::TrapRule& rule) {
  Problems& problems = compiler.problems;
  const auto check_oids = [&](const char* key, const Words& oids, bool name_traps) {
    for (int i = 0; i < oids.size(); ++i)
      compiler.CheckOid(ItemPath(path, key, i), oids[i], name_traps);
  };
  if (rule.trap().empty()) problems.Add(path + ".trap", "missing");
  check_oids("trap", rule.trap(), true);
  check_oids("cleared_by", rule.cleared_by(), true);
  check_oids("for_each", rule.for_each(), false);
  if (rule.has_value()) compiler.CheckOid(path + ".value", rule.value());
  if (!rule.remote().empty()) compiler.CheckOid(path + ".remote", rule.remote());
  if (rule.has_position() && rule.position() == 0)
    problems.Add(path + ".position", "counts from 1");
  compiler.ReadCondition(path + ".cleared_when", rule.cleared_when(), !rule.remote().empty());

  const bool can_clear = HasValue(rule) || !rule.cleared_by().empty() || rule.has_cleared_when();
  if (rule.signal().empty() && !can_clear) return;
  problems.RequireOneOf(path + ".signal", rule.signal(), "signal", DeviceSignalNames());
  if (!can_clear)
    problems.Add(path, "nothing would clear it; give cleared_by, cleared_when, value or position");
  if (HasValue(rule)) {
    RequireOpposites(path, {"alarm", rule.alarm()}, {"normal", rule.normal()}, problems);
  } else if (!rule.alarm().empty() || !rule.normal().empty()) {
    problems.Add(path, "alarm and normal need a value or a position");
  }
}

}  // namespace

void CompileTraps(Compiler& compiler, const v1::Profile& spec) {
  for (int i = 0; i < spec.traps_size(); ++i)
    CompileRule(compiler, ItemPath("", "traps", i), spec.traps(i));
  for (int i = 0; i < spec.keep_alive_size(); ++i) {
    compiler.CheckOid(ItemPath("", "keep_alive", i), spec.keep_alive(i), /*names_a_trap=*/true);
  }
}

TrapKind KindOf(const v1::Profile& spec, const Oid& trap) {
  TrapKind kind =
      FindPattern(spec.keep_alive(), trap) != nullptr ? TrapKind::kKeepAlive : TrapKind::kUnknown;
  for (const v1::TrapRule& rule : spec.traps()) {
    if (FindPattern(rule.trap(), trap) == nullptr &&
        FindPattern(rule.cleared_by(), trap) == nullptr)
      continue;
    kind = std::max(kind, rule.signal().empty() ? TrapKind::kRoutine : TrapKind::kSignal);
  }
  return kind;
}

void Latch(const v1::Profile& spec, const Trap& trap, v1::DeviceMemory& memory) {
  for (const v1::TrapRule& rule : spec.traps()) {
    if (rule.signal().empty()) continue;
    v1::TrapLatch news;
    news.set_signal(rule.signal());
    news.set_remote(TextOf(trap, rule.remote()));
    for (const std::string& oid : rule.for_each())
      *news.mutable_instance() += TextOf(trap, oid) + "/";
    news.set_state(StateOf(rule, trap));
    // Each of a rule's traps is a fault of its own, and a clearing trap ends them all.
    const bool clears = FindPattern(rule.cleared_by(), trap.name) != nullptr;
    const std::string* own = FindPattern(rule.trap(), trap.name);
    for (const std::string& pattern : rule.trap()) {
      news.set_trap(pattern);
      if (clears || &pattern == own) Set(news, *memory.mutable_latches());
    }
  }
}

void NotePollBegins(v1::DeviceMemory& memory) {
  for (v1::TrapLatch& latch : *memory.mutable_latches()) latch.clear_newer_than_poll();
}

void ApplyLatches(const v1::Profile& spec, const RawValues& raw, const v1::DeviceConfig& device,
                  const std::string& unsaid, v1::DeviceMemory& memory, v1::DeviceValues& values) {
  if (spec.traps().empty() && memory.latches().empty()) return;
  const v1::DeviceValues polled = values;
  const auto add = [&](const std::string& remote, const std::string& signal,
                       const std::string& said) {
    if (!said.empty() && !WasRead(polled, remote, signal))
      AddSignalState(device, remote, signal, said, values);
  };
  Latches& latches = *memory.mutable_latches();
  for (auto latch = latches.begin(); latch != latches.end();) {
    const v1::TrapRule* rule = RuleOf(spec, *latch);
    if (rule == nullptr || WasRead(polled, latch->remote(), latch->signal())) {
      latch = latches.erase(latch);
      continue;
    }
    if (!latch->newer_than_poll() && IsClearedByPoll(*rule, *latch, raw))
      latch->set_state(state::kNormal);
    add(latch->remote(), latch->signal(), latch->unreported() ? state::kAlarm : latch->state());
    (latch++)->clear_unreported();
  }
  MergeCleared(latches);
  for (const v1::TrapRule& rule : spec.traps()) {
    if (rule.signal().empty()) continue;
    if (rule.remote().empty()) add("", rule.signal(), unsaid);
    for (const v1::RemoteValues& remote : polled.remotes()) {
      if (!rule.remote().empty()) add(remote.unit(), rule.signal(), unsaid);
    }
  }
}

}  // namespace bdawatch::profiles
