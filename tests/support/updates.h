#pragma once

#include <string>

#include "lib/base/files.h"

namespace bdawatch {

// Has this machine's header, so it can be signed, but cannot be run.
inline std::string StandInProgram(size_t bytes) {
  static const std::string kHeader = ReadFile("/bin/sh").value().substr(0, 64);
  return kHeader + std::string(bytes, 'x');
}

}  // namespace bdawatch
