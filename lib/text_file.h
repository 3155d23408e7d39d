#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace bdawatch {

// Turns a text file as editors save it into UTF-8 with "\n" line endings, no byte order mark, and
// plain spaces for no-break ones. Reads UTF-8 and marked UTF-16. Any other encoding would be a
// guess, so it is INVALID_ARGUMENT, as "FILE:LINE: cause".
absl::StatusOr<std::string> DecodeTextFile(std::string_view bytes, std::string_view file);

}  // namespace bdawatch
