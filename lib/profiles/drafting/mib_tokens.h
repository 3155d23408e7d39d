#pragma once

#include <string>
#include <string_view>
#include <vector>

// Splits a MIB's text into tokens.
namespace bdawatch::drafting {

struct MibToken {
  // A word, a number, "::=", ".." or one other character. A string is without its quotes.
  std::string_view text;
  int line = 0;
  bool quoted = false;
  // A string whose closing quote is missing. It ends before the next "::=".
  bool unclosed = false;
};

// Never fails. The tokens point into `text`.
std::vector<MibToken> TokenizeMib(std::string_view text);

}  // namespace bdawatch::drafting
