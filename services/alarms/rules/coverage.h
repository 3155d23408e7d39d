#pragma once

#include <set>
#include <string>
#include <vector>

#include "bdawatch/v1/state.pb.h"

namespace bdawatch::rules {

// The boosters that `alarms` take down or hide. One about the whole site hides them all.
std::set<std::string> BoostersAffected(const v1::Site& site, const std::vector<v1::Alarm>& alarms);

// Whether dispatch already holds every booster that `alarm` affects to be down.
bool IsAnnouncedDown(const v1::SiteState& state, const v1::Alarm& alarm);

}  // namespace bdawatch::rules
