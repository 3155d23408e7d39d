#pragma once

#include "bdawatch/v1/site.pb.h"

namespace bdawatch {

// Along a great circle.
double KilometersBetween(const v1::Location& a, const v1::Location& b);

}  // namespace bdawatch
