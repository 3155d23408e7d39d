#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "lib/profiles/drafting/mib.h"
#include "lib/profiles/drafting/words.h"

// What the words in a MIB mean. The rules hold the trade's own words, never a vendor's.
namespace bdawatch::drafting {

inline constexpr char kComponentSignal[] = "system_component_malfunction";

// The signal that a fault with this name would raise, or empty.
std::string SignalNamedBy(const Words& words);

// Whether it names a setting, a count or a past event rather than a present state.
bool NamesNoLiveValue(const Words& words);

// Whether it names the end of a fault.
bool NamesRecovery(const Words& words);

enum class Polarity { kUnknown, kNormal, kFault, kNotFitted };

// The polarity of an enum's label or a flag's name by itself.
Polarity PolarityOf(std::string_view label);

// An object's enum, or else the values that its description lists, as in "0 = off, 1 = on".
std::map<int64_t, std::string> LabelsOf(const MibObject& object);

// The list that follows each `keyword` in the description, as in "Flag 1: On battery".
std::map<int64_t, std::string> NumberedInDescription(const MibObject& object,
                                                     std::string_view keyword);

// How the values of one object speak of one signal.
struct SignalStates {
  // As ", normal: [1], alarm: [2]", for a flow mapping.
  std::string Keys(bool with_not_fitted = true) const;

  std::string signal;
  std::vector<int64_t> normal;
  std::vector<int64_t> alarm;
  std::vector<int64_t> not_fitted;
  // Why the polarity is a guess. Empty if the labels settle it.
  std::string doubt;
  // The object summarizes the whole unit.
  bool summary = false;
};

// One for each signal that `object`'s values can both raise and clear. `subject` is the name of
// what they describe. `amplifies` says that the unit is a booster, whose worst summary is then its
// failure.
std::vector<SignalStates> StatesOf(const MibObject& object, const std::string& subject,
                                   bool amplifies);

}  // namespace bdawatch::drafting
