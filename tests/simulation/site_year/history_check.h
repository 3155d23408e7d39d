#pragma once

#include <map>
#include <random>

#include "tests/simulation/site_year/scenario_runner.h"
#include "tests/support/timeline.h"

// Checks what `bdawatch history --at` and the monthly report would say of a simulated year.
namespace bdawatch::simulation {

// What was really so.
struct Truth {
  bool operator==(const Truth&) const = default;

  bool radios_work = true;
  // The agent could read the unit, and the server could hear the agent.
  bool is_watched = true;
};
// From each time until the next.
using TruthByTime = std::map<absl::Time, Truth>;

// Asks about 25 random instants. Half are within minutes of a change, since most of a year is
// quiet.
void CheckHistory(const Timeline& site, const TruthByTime& truth, std::mt19937& random,
                  Outcome& outcome);

}  // namespace bdawatch::simulation
