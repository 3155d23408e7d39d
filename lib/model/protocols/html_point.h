#pragma once

#include "lib/model/protocols/point.h"

namespace bdawatch {

// In a read plan, asks for whatever a page holds. No profile can name it.
inline Point WholePage(const std::string& page) {
  return {std::vector{page, std::string()}, Oid()};
}

// Whether this is a place on a web page, such as /status.html#id=pa, and not a path in JSON or XML.
inline bool IsHtmlPoint(const Point& point) {
  return point.names.size() > 1 &&
         (point.names[1].starts_with("id=") || point.names[1].starts_with("label="));
}

}  // namespace bdawatch
