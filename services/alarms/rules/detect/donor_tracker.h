#pragma once

#include <map>
#include <set>
#include <string>

#include "services/alarms/rules/step/context.h"

// What the rules know across sites. When the donor signal falls in most of the buildings that point
// at one donor site, that site is at fault and the buildings are not. And while one of them is
// muted, a quiet tower proves nothing.
namespace bdawatch::rules {

// Counts each donor site's buildings. It is derived from their states, and is never stored. Not
// thread-safe.
class DonorTracker {
 public:
  struct Count {
    // Buildings that have both a donor signal reading and a level to compare it with.
    int judged = 0;
    // Those in which it is low, and that has not been announced as their own fault.
    int low = 0;
    // Those of them in which it has been low for long enough to be an alarm.
    int held = 0;
    // Buildings with a mute under way, or between the mutes of a hunt.
    int muted = 0;

    bool MostAreLow() const { return low >= 2 && 2 * low > judged; }
    friend bool operator==(const Count&, const Count&) = default;
  };

  // Counts a site's latest state. Returns the donor sites whose count changed.
  std::set<std::string> Update(const storage::SiteState& state);

  Count CountOf(const std::string& donor) const;

 private:
  // Each site's share, by donor site.
  std::map<std::string, std::map<std::string, Count>> shares_;
  std::map<std::string, Count> totals_;
};

// The donor site of a donor_signal_degraded alarm; empty for any other alarm, or if none is
// configured.
std::string DonorOf(const v1::Site& site, const v1::Alarm& alarm);

// Whether the donor site has its own alarm, or enough low buildings to be about to.
bool IsDonorAtFault(const Context& context, const std::string& donor);

}  // namespace bdawatch::rules
