#include "services/alarms/rules/coverage.h"

#include <algorithm>

#include "lib/vocabulary.h"
#include "services/alarms/rules/step.h"

namespace bdawatch::rules {

std::set<std::string> BoostersAffected(const v1::Site& site, const std::vector<v1::Alarm>& alarms) {
  std::set<std::string> boosters;
  for (const v1::Alarm& alarm : alarms) {
    const v1::Device* source = FindDevice(site, alarm.device());
    if (source != nullptr && (IsBoosterRole(source->role()) || !source->serves().empty())) {
      boosters.insert(IsBoosterRole(source->role()) ? source->id() : source->serves());
      continue;
    }
    for (const v1::Device& device : site.devices()) {
      if (IsBoosterRole(device.role())) boosters.insert(device.id());
    }
  }
  // A remote is only as alive as what feeds it.
  for (size_t before = 0; before != boosters.size();) {
    before = boosters.size();
    for (const v1::Device& device : site.devices()) {
      if (boosters.contains(device.parent())) boosters.insert(device.id());
    }
  }
  return boosters;
}

bool IsAnnouncedDown(const v1::SiteState& state, const v1::Alarm& alarm) {
  return state.has_incident() &&
         std::ranges::all_of(BoostersAffected(state.site(), {alarm}),
                             [&](const std::string& booster) {
                               return std::ranges::count(state.boosters_announced(), booster) > 0;
                             });
}

bool IsInDoubt(const v1::SiteState& state, const v1::Alarm& alarm) {
  std::set<std::string> doubted(state.boosters_in_work().begin(), state.boosters_in_work().end());
  if (state.has_incident())
    doubted.insert(state.boosters_announced().begin(), state.boosters_announced().end());
  if (state.has_unknown_announced())
    doubted.insert(state.boosters_unknown().begin(), state.boosters_unknown().end());
  return !doubted.empty() &&
         std::ranges::includes(doubted, BoostersAffected(state.site(), {alarm}));
}

bool AddBoosters(std::set<std::string> boosters,
                 google::protobuf::RepeatedPtrField<std::string>& announced) {
  boosters.insert("");
  for (const std::string& booster : announced) boosters.erase(booster);
  announced.Add(boosters.begin(), boosters.end());
  return !boosters.empty();
}

bool HasHeldOutage(const v1::SiteState& state) {
  return std::ranges::any_of(state.alarms(), [&](const v1::Alarm& alarm) {
    const v1::Episode* episode = FindEpisode(state, alarm);
    return IsCritical(alarm) && IsHeld(alarm) &&
           (episode == nullptr || !episode->recovery().has_steady_since());
  });
}

}  // namespace bdawatch::rules
