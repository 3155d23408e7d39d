#pragma once

#include <string>
#include <vector>

#include "services/notifier/wording.h"

// A notice's words, fitted to each medium. In all of them a name stays text.
namespace bdawatch::notifier {

std::vector<std::string> LinesOf(const Wording& wording);

// Escapes &, < and >.
std::string EscapeMarkup(const std::string& text);

std::string AsHtml(const Wording& wording);

// The headline, and each later line that there is room for in two segments.
std::string AsSms(const Wording& wording);

// TwiML that says it twice. It is under the 4,000 characters that a call may carry.
std::string AsSpeech(const Wording& wording);

}  // namespace bdawatch::notifier
