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

// The same, or to be unknown, or in planned work: so that their silence is no news.
bool IsInDoubt(const v1::SiteState& state, const v1::Alarm& alarm);

// Adds `boosters`, and "" for the site itself, which may list none. Returns whether any was new.
bool AddBoosters(std::set<std::string> boosters,
                 google::protobuf::RepeatedPtrField<std::string>& announced);

// Whether a critical alarm stands that is being held. No all-clear may pass over one.
bool HasHeldOutage(const v1::SiteState& state);

}  // namespace bdawatch::rules
