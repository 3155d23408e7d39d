#pragma once

#include <set>
#include <string>
#include <vector>

#include "lib/times.h"
#include "services/alarms/rules/dating.h"
#include "services/alarms/rules/step.h"

namespace bdawatch::rules {

// What one observation says about one thing that can be in alarm.
struct Condition {
  // Whether it shows that the fault behind `episode` is gone. A point that showed the fault and has
  // since vanished shows nothing.
  bool Ends(const v1::Episode& episode) const;

  // Takes this sighting of the fault into an episode that has already begun.
  void Extend(v1::Episode& episode) const;

  absl::Time since() const { return FromProto(fresh.began()); }

  // The episode that it would begin: its subject, and since when the state has held.
  v1::Episode fresh;
  // NORMAL, ALARM or UNKNOWN.
  std::string state;
  // The points that were read to say so.
  std::set<std::string> evidence;
};

// Every condition that `observation` bears on. One that is not among them is UNKNOWN.
std::vector<Condition> ConditionsOf(const Step& step, const v1::Device& device,
                                    const v1::Observation& observation, const Dating& dating);

// How long a fault must be seen to last before it is an alarm, and to be gone before that clears.
absl::Duration RaiseAfter(const v1::Settings& settings, const std::string& signal);
absl::Duration ClearAfter(const v1::Settings& settings, const std::string& signal);

// Whether `episode` was seen to last long enough to be an alarm.
bool IsRipe(const v1::Settings& settings, const v1::Episode& episode);

}  // namespace bdawatch::rules
