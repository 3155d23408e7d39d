#pragma once

#include <string>

#include "bdawatch/v1/notice.pb.h"

namespace bdawatch::notifier {

// A notice in words that a dispatcher can act on, in the building's local time. No name or detail
// can add a line to it.
struct Wording {
  // One line.
  std::string subject;
  // Begins with the subject. Lines end in "\n".
  std::string text;
};

Wording Word(const v1::Notice& notice);

}  // namespace bdawatch::notifier
