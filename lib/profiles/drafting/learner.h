#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "lib/profiles/drafting/trap_learner.h"
#include "lib/profiles/raw_values.h"

namespace bdawatch::drafting {

using Walk = std::map<Point, profiles::RawValue>;

// What a unit showed while one fault, or one change of gain, was in place.
struct Trial {
  // A signal, or a band's gain reading.
  std::string subject;
  // For a gain: in dB, normally and during the trial.
  std::optional<std::pair<double, double>> gains;
  std::vector<Walk> during;
};

// Derives a profile from walks of a unit that has no MIB. A value counts only if it is the same in
// every healthy walk, and keeps a different value throughout a trial. That excludes counters,
// clocks and drifting readings. It does no I/O.
class Learner {
 public:
  // Give several, spread over time, before the first trial.
  void AddHealthy(Walk walk) { healthy_.push_back(std::move(walk)); }

  // Whether anything that had been steady changed in `trial`.
  bool Noticed(const Trial& trial) const;

  // Whether any value that the trial changed is back to normal in `walk`. It cannot require all of
  // them, since fault counters never go back.
  bool IsUndone(const Trial& trial, const Walk& walk) const;

  // `after` is the walk in which it was undone.
  void AddTrial(Trial trial, Walk after);

  // Returns the profile's YAML, verified to show each trial's fault and to read every healthy walk
  // as normal. A trial that changed no value of its own is named in a comment, and added to
  // `missed`, unless `traps` has a rule for it. If it has only traps and no keep-alive,
  // ParseProfile will refuse it.
  absl::StatusOr<std::string> Write(const std::string& name, std::vector<std::string>& missed,
                                    const std::vector<std::string>& headers = {},
                                    const LearnedTraps& traps = {}) const;

 private:
  // A value that was steady, and changed during a trial.
  struct Change {
    bool IsReading() const;

    Point point;
    // Null if the object exists only during the trial, as an alarm table's row does.
    std::optional<profiles::RawValue> normal;
    profiles::RawValue changed;
  };

  struct GainSource {
    Point point;
    double divide_by;
    double offset;
    // The value is text that ends in "dB".
    bool has_unit;
  };

  std::vector<Change> ChangesIn(const Trial& trial) const;
  // A line for the profile's `signals`; empty if the change cannot be used.
  std::string SourceFor(const Trial& trial, const Change& change) const;
  std::optional<std::string> BestSource(const Trial& trial) const;
  // In how many other trials `source` also leaves NORMAL. Null if it does not work for this one.
  std::optional<int> CountFalseAlarms(const Trial& trial, const std::string& source) const;
  std::optional<GainSource> BestGain(const Trial& trial) const;
  // A point with one value in every healthy walk, as close as possible to `near` on its page.
  std::optional<Point> SteadyPoint(const Point& near) const;
  // The keys that a profile in the unit's protocol must have.
  std::string WriteLayout() const;
  std::string WriteMatch() const;
  std::string WriteBands(std::vector<std::string>& missed) const;

  std::vector<Walk> healthy_;
  std::vector<Trial> trials_;
};

}  // namespace bdawatch::drafting
