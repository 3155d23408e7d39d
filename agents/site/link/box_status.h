#pragma once

#include <filesystem>

#include "bdawatch/v1/box.pb.h"

namespace bdawatch::agent {

// The architecture, and the disk that holds `dir`. Free space is rounded down to a hundredth of the
// disk, so that the status seldom changes and is seldom sent.
v1::BoxStatus MeasureBox(const std::filesystem::path& dir);

}  // namespace bdawatch::agent
