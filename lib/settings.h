#pragma once

#include "bdawatch/v1/settings.pb.h"

namespace bdawatch {

v1::Settings DefaultSettings();

// `base` with each field that `changes` sets replaced.
v1::Settings Overlay(v1::Settings base, const v1::Settings& changes);

}  // namespace bdawatch
