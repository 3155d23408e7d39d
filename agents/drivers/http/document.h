#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "lib/profiles/raw_values.h"

// Turns a device's JSON, XML or HTML page into points and values.
namespace bdawatch::http {

inline constexpr size_t kMaxDepth = 32;
inline constexpr size_t kMaxValues = 20'000;
inline constexpr size_t kMaxPathBytes = 512;

// Returns the values in `body`. The format is judged by the content, not by the Content-Type.
//
// JSON: true, false and a malformed value such as NaN are text, null is absent, and an array also
// gives its `length`. XML: the root's name is no part of a path, an attribute is `@name`, and
// elements of one name are rows.
//
// Bytes that are not UTF-8 are converted by RepairUtf8. For HTML, see html_page.h.
absl::StatusOr<std::map<Point, profiles::RawValue>> ReadDocument(const std::string& page,
                                                                 const std::string& body);

}  // namespace bdawatch::http
