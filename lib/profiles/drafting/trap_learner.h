#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "bdawatch/v1/observation.pb.h"

namespace bdawatch::drafting {

// In the order of their arrival.
using Traps = std::vector<v1::DeviceEvent>;

// What a unit sent as a fault was caused once, and as it was undone.
struct TrapRound {
  Traps caused;
  Traps undone;
};

struct LearnedTraps {
  // The signals that have a rule.
  std::set<std::string> signals;
  // A profile's `keep_alive` and `traps`, with comments on what could not be used.
  std::string yaml;
};

// Derives trap rules from what a unit sent while faults were caused and undone. A rule must hold in
// two rounds of its fault, which excludes counters, clocks and traps that came by chance, and no
// other fault may raise or clear it. It does no I/O.
class TrapLearner {
 public:
  // Traps that came while nothing was being done to the unit.
  void AddHealthy(const Traps& traps);

  // The traps that the healthy unit repeated, and how many times each came.
  std::map<std::string, int> KeepAlives() const;

  // Whether any of `traps` says something that the healthy unit did not.
  bool Noticed(const Traps& traps) const;

  void AddRound(const std::string& signal, TrapRound round);

  LearnedTraps Write() const;

 private:
  // These return a rule's keys, for a fault whose raising trap is `name`.
  std::optional<std::string> RuleByName(const std::string& signal, const std::string& name) const;
  std::optional<std::string> RuleByValue(const std::string& signal, const std::string& name,
                                         int position) const;
  std::optional<std::string> BestRule(const std::string& signal) const;
  // All that came while `signal` was not being tried.
  Traps Unrelated(const std::string& signal) const;

  Traps healthy_;
  std::map<std::string, std::vector<TrapRound>> rounds_;
};

}  // namespace bdawatch::drafting
