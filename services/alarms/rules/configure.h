#pragma once

#include "services/alarms/rules/step.h"

namespace bdawatch::rules {

// Takes a site's new configuration, and closes the alarms that it leaves nothing to clear.
void Configure(Step& step, const v1::Site& site);

}  // namespace bdawatch::rules
