#include "lib/profiles/drafting/mib_tokens.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace bdawatch::drafting {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
constexpr int kMaxInnerQuotes = 50;

bool IsWordCharacter(char c) { return absl::ascii_isalnum(c) || c == '_' || c == '-'; }

// Whether `text` ends in a keyword that a string follows.
bool ExpectsString(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
  return text.ends_with("DESCRIPTION") || text.ends_with("UNITS") ||
         text.ends_with("DISPLAY-HINT") || text.ends_with("REFERENCE");
}

// Authors quote words within a description, so a quote before more prose does not end it.
bool ProseFollows(std::string_view rest) {
  const size_t next = rest.find_first_not_of(" \t");
  if (next == kNowhere) return false;
  rest.remove_prefix(next);
  if (absl::ascii_isupper(rest[0])) return rest.size() > 1 && absl::ascii_islower(rest[1]);
  return absl::ascii_islower(rest[0]) || rest[0] == '.';
}

// `rest` follows the opening quote.
MibToken ReadString(std::string_view rest) {
  size_t end = rest.find('"');
  for (int i = 0; i < kMaxInnerQuotes && end != kNowhere; ++i) {
    if (!ProseFollows(rest.substr(end + 1)) || ExpectsString(rest.substr(0, end))) break;
    end = rest.find('"', end + 1);
  }
  const std::string_view text = rest.substr(0, end);
  if (end != kNowhere && !ExpectsString(text)) return {.text = text, .quoted = true};
  const size_t assignment = text.find("::=");
  return {.text = text.substr(0, assignment),
          .quoted = true,
          .unclosed = end == kNowhere || assignment != kNowhere};
}

size_t TokenLength(std::string_view rest) {
  if (rest.starts_with("::=")) return 3;
  if (rest.starts_with("..")) return 2;
  size_t length = 0;
  while (length < rest.size() && IsWordCharacter(rest[length]) &&
         !rest.substr(length).starts_with("--"))
    ++length;
  return std::max<size_t>(length, 1);
}

}  // namespace

std::vector<MibToken> TokenizeMib(std::string_view text) {
  std::vector<MibToken> tokens;
  int line = 1;
  while (!text.empty()) {
    size_t length = 1;
    if (text.starts_with("--")) {
      // ASN.1 also ends a comment at a second "--", which authors who draw rules do not intend.
      length = text.find('\n');
    } else if (text[0] == '"') {
      MibToken& token = tokens.emplace_back(ReadString(text.substr(1)));
      token.line = line;
      length = token.text.size() + (token.unclosed ? 1 : 2);
    } else if (absl::ascii_isgraph(text[0])) {
      length = TokenLength(text);
      tokens.push_back({.text = text.substr(0, length), .line = line});
    }
    length = std::min(length, text.size());
    line += static_cast<int>(std::ranges::count(text.substr(0, length), '\n'));
    text.remove_prefix(length);
  }
  return tokens;
}

}  // namespace bdawatch::drafting
