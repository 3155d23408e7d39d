#include "lib/profiles/drafting/trap_learner.h"

#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/str_replace.h"
#include "lib/profiles/drafting/recording.h"

namespace bdawatch::drafting {
namespace {

// Restarts, links and failed authentication, which are no sign of health.
constexpr std::string_view kGenericTraps = "1.3.6.1.6.3.1.1.5.";

// Null if there is none of that name.
const v1::DeviceEvent* LastTrap(const Traps& traps, const std::string& name) {
  const auto found = std::ranges::find(traps.rbegin(), traps.rend(), name, &v1::DeviceEvent::trap);
  return found != traps.rend() ? &*found : nullptr;
}

// Null also for a value that a rule could not match exactly: a blanked, binary or shortened one, or
// one that would be a pattern.
std::optional<std::string> TrapValue(const v1::DeviceEvent* trap, int position) {
  constexpr size_t kMayBeShortened = 190;
  if (trap == nullptr || position >= trap->values_size()) return std::nullopt;
  const std::string& raw = trap->values(position).raw();
  if (raw == kScrubbed || raw.starts_with("0x") || raw.size() > kMayBeShortened ||
      raw.find('*') != std::string::npos)
    return std::nullopt;
  return raw;
}

std::string QuotedWord(const std::string& text) {
  return "'" + absl::StrReplaceAll(text, {{"'", "''"}}) + "'";
}

bool IsSameTrap(const v1::DeviceEvent& a, const v1::DeviceEvent& b) {
  return a.trap() == b.trap() &&
         std::ranges::equal(a.values(), b.values(), {}, &v1::RawPoint::raw, &v1::RawPoint::raw);
}

}  // namespace

void TrapLearner::AddHealthy(const Traps& traps) {
  healthy_.insert(healthy_.end(), traps.begin(), traps.end());
}

std::map<std::string, int> TrapLearner::KeepAlives() const {
  std::map<std::string, int> counts;
  for (const v1::DeviceEvent& trap : healthy_) {
    if (!trap.trap().starts_with(kGenericTraps)) ++counts[trap.trap()];
  }
  std::erase_if(counts, [](const auto& entry) { return entry.second < 2; });
  return counts;
}

bool TrapLearner::Noticed(const Traps& traps) const {
  const auto is_new = [&](const v1::DeviceEvent& trap) {
    const v1::DeviceEvent* usual = LastTrap(healthy_, trap.trap());
    if (usual == nullptr) return true;
    if (IsSameTrap(trap, *usual)) return false;
    // A keep-alive may count or tell the time, so only a value that had been steady is news.
    for (int i = 0; i < trap.values_size(); ++i) {
      const auto differs = [&](const v1::DeviceEvent& other) {
        return other.trap() == trap.trap() && TrapValue(&other, i) != TrapValue(usual, i);
      };
      if (differs(trap) && std::ranges::none_of(healthy_, differs)) return true;
    }
    return false;
  };
  return std::ranges::any_of(traps, is_new);
}

void TrapLearner::AddRound(const std::string& signal, TrapRound round) {
  rounds_[signal].push_back(std::move(round));
}

Traps TrapLearner::Unrelated(const std::string& signal) const {
  Traps traps = healthy_;
  for (const auto& [other, rounds] : rounds_) {
    if (other == signal) continue;
    for (const TrapRound& round : rounds) {
      traps.insert(traps.end(), round.caused.begin(), round.caused.end());
      traps.insert(traps.end(), round.undone.begin(), round.undone.end());
    }
  }
  return traps;
}

std::optional<std::string> TrapLearner::RuleByName(const std::string& signal,
                                                   const std::string& name) const {
  const std::vector<TrapRound>& rounds = rounds_.at(signal);
  const Traps unrelated = Unrelated(signal);
  const auto only_when = [&](const std::string& trap, bool caused) {
    return LastTrap(unrelated, trap) == nullptr &&
           std::ranges::all_of(rounds, [&](const TrapRound& round) {
             return (LastTrap(round.caused, trap) != nullptr) == caused &&
                    (LastTrap(round.undone, trap) != nullptr) != caused;
           });
  };
  if (!only_when(name, /*caused=*/true)) return std::nullopt;
  for (const v1::DeviceEvent& clear : rounds.front().undone) {
    if (only_when(clear.trap(), /*caused=*/false))
      return fmt::format("trap: {}, cleared_by: {}", name, clear.trap());
  }
  return std::nullopt;
}

std::optional<std::string> TrapLearner::RuleByValue(const std::string& signal,
                                                    const std::string& name, int position) const {
  const std::vector<TrapRound>& rounds = rounds_.at(signal);
  const v1::DeviceEvent* first = LastTrap(rounds.front().caused, name);
  const std::optional<std::string> alarm = TrapValue(first, position);
  const std::optional<std::string> normal =
      TrapValue(LastTrap(rounds.front().undone, name), position);
  if (!alarm || !normal || alarm == normal) return std::nullopt;
  const std::string& oid = first->values(position).at();
  bool one_oid = true;
  const auto says = [&](const v1::DeviceEvent* trap, const std::string& expected) {
    if (TrapValue(trap, position) != expected) return false;
    one_oid = one_oid && trap->values(position).at() == oid;
    return true;
  };
  for (const TrapRound& round : rounds) {
    if (!says(LastTrap(round.caused, name), *alarm) || !says(LastTrap(round.undone, name), *normal))
      return std::nullopt;
  }
  for (const v1::DeviceEvent& trap : Unrelated(signal)) {
    if (trap.trap() == name && !says(&trap, *normal)) return std::nullopt;
  }
  return fmt::format("trap: {}, {}, normal: {}, alarm: {}", name,
                     one_oid ? "value: " + oid : fmt::format("position: {}", position + 1),
                     QuotedWord(*normal), QuotedWord(*alarm));
}

std::optional<std::string> TrapLearner::BestRule(const std::string& signal) const {
  const std::vector<TrapRound>& rounds = rounds_.at(signal);
  if (rounds.size() < 2) return std::nullopt;
  for (const v1::DeviceEvent& trap : rounds.front().caused) {
    if (trap.trap().starts_with(kGenericTraps)) continue;
    if (auto rule = RuleByName(signal, trap.trap())) return rule;
    for (int i = 0; i < trap.values_size(); ++i) {
      if (auto rule = RuleByValue(signal, trap.trap(), i)) return rule;
    }
  }
  return std::nullopt;
}

LearnedTraps TrapLearner::Write() const {
  LearnedTraps learned;
  std::string rules;
  for (const auto& [signal, rounds] : rounds_) {
    if (const std::optional<std::string> rule = BestRule(signal)) {
      learned.signals.insert(signal);
      rules += fmt::format("  - {{signal: {}, {}}}\n", signal, *rule);
    } else if (Noticed(rounds.front().caused)) {
      learned.yaml += fmt::format(
          "# Traps came with {}, but none raised and cleared it twice, and no other fault.\n",
          signal);
    }
  }
  if (rules.empty()) return learned;
  std::vector<std::string> names;
  for (const auto& [name, count] : KeepAlives()) names.push_back(name);
  learned.yaml += names.empty()
                      ? "# No keep-alive came, so silence does not show these to be normal.\n"
                      : fmt::format("keep_alive: [{}]\n", fmt::join(names, ", "));
  learned.yaml += "traps:  # REVIEW: a fault that was not tried may send the same traps.\n" + rules;
  return learned;
}

}  // namespace bdawatch::drafting
