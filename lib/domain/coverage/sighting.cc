#include "lib/domain/coverage/sighting.h"

#include <algorithm>
#include <set>

#include "lib/domain/coverage/boosters.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/model/levels.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::coverage {
namespace {

bool Reports(const storage::DeviceState& device, const std::string& signal,
             const v1::LowLevels& levels) {
  if (!IsAnswering(device)) return false;
  const v1::DeviceValues& values = device.values();
  return Shows(values, signal, state::kNormal) || Shows(values, signal, state::kAlarm) ||
         std::ranges::any_of(LevelRules(levels), [&](const LevelRule& rule) {
           return rule.signal == signal && values.readings().contains(rule.reading);
         });
}

}  // namespace

v1::Sighting SightingOf(const storage::SiteState& state,
                        const jurisdictions::Jurisdiction& jurisdiction) {
  const v1::Site& site = state.site();
  const v1::LowLevels levels = jurisdiction.low_levels();
  v1::Sighting sighting;
  for (const std::string& signal : jurisdiction.RequiredSignals(site)) {
    const auto lacks_it = [&](const v1::Device& booster) {
      return IsBoosterRole(booster.role()) &&
             std::ranges::none_of(site.devices(), [&](const v1::Device& device) {
               return RowOf(site, device) == booster.id() &&
                      Reports(StateOf(state, device.id()), signal, levels);
             });
    };
    const auto lacking = static_cast<uint32_t>(std::ranges::count_if(site.devices(), lacks_it));
    if (lacking > 0) sighting.add_unmonitored(signal);
    sighting.set_unmonitored_count(sighting.unmonitored_count() + lacking);
  }
  std::set<std::string> alarms;
  for (const v1::Alarm& alarm : state.alarms()) {
    // A suppressed alarm has left its incident, though it still has the incident's id.
    const bool in_incident = !alarm.incident().empty() && alarm.held_because().empty();
    if (!in_incident && alarm.severity() != severity::kAdvisory) alarms.insert(alarm.signal());
  }
  for (const std::string& signal : alarms) sighting.add_alarms(signal);
  return sighting;
}

bool IsSameSighting(const v1::Sighting& a, const v1::Sighting& b) {
  return a.coverage() == b.coverage() && a.from_backlog() == b.from_backlog() &&
         a.unmonitored_count() == b.unmonitored_count() &&
         std::ranges::equal(a.unmonitored(), b.unmonitored()) &&
         std::ranges::equal(a.alarms(), b.alarms());
}

}  // namespace bdawatch::coverage
