#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bdawatch::drafting {

// The words of a name or a sentence, in lower case, with abbreviations and synonyms made one:
// "upsBattOverTemp" is "ups battery over temperature".
class Words {
 public:
  explicit Words(std::string_view text);

  // Whether each of the pattern's terms holds. Terms are separated by spaces. "a|b" is either word,
  // "a_b" is a phrase, "a*" is a prefix, and "!a|b" is neither word.
  bool Match(std::string_view pattern) const;

  std::vector<std::string> List() const;

 private:
  bool Has(std::string_view phrase) const;

  // With "_" before and after each word.
  std::string joined_;
};

}  // namespace bdawatch::drafting
