#include "lib/profiles/drafting/words.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace bdawatch::drafting {
namespace {

constexpr std::pair<const char*, const char*> kSynonyms[] = {
    {"alarm", "alarms alm alrm alert alarmed"},
    {"amplifier", "amplifiers pa lpa hpa lna mcpa"},
    {"antenna", "ant antennas"},
    {"attenuation", "att atten attn attenuator"},
    {"battery", "bat batt batteries"},
    {"communication", "comm comms communications"},
    {"disable", "disabled"},
    {"downlink", "dl"},
    {"enable", "enabled"},
    {"fail",
     "fails failed failure failures fault faults faulty bad error errors err defect defective "
     "abnormal malfunction broken"},
    {"fan", "fans"},
    {"forward", "fwd"},
    {"fuse", "fuses"},
    {"hardware_fail", "hardwarefault"},
    {"oscillation", "osc oscillating oscillate oscillations"},
    {"over_temperature", "overtemp overtemperature overheat overheated overheating"},
    {"power", "pwr"},
    {"rectifier", "rectifiers rect"},
    {"remote", "rmt remotes ru"},
    {"reverse", "rev"},
    {"status", "state stat sts"},
    {"system", "sys"},
    {"temperature", "temp temperatures"},
    {"uplink", "ul"},
    {"voltage", "volt volts"},
};

std::string Canonical(const std::string& word) {
  static const auto kByWord = [] {
    std::map<std::string, std::string> all;
    for (const auto& [canonical, others] : kSynonyms) {
      for (const auto other : absl::StrSplit(others, ' ')) all[std::string(other)] = canonical;
    }
    return all;
  }();
  const auto found = kByWord.find(word);
  return found != kByWord.end() ? found->second : word;
}

// As in "aB", "a1", "1a", and the B of "AABb".
bool BeginsWord(std::string_view text, size_t i) {
  if (i == 0) return true;
  const char before = text[i - 1];
  if (absl::ascii_isdigit(before) != absl::ascii_isdigit(text[i])) return true;
  return absl::ascii_isupper(text[i]) &&
         (absl::ascii_islower(before) || (i + 1 < text.size() && absl::ascii_islower(text[i + 1])));
}

}  // namespace

Words::Words(std::string_view text) : joined_("_") {
  std::string word;
  for (size_t i = 0; i <= text.size(); ++i) {
    const bool within = i < text.size() && absl::ascii_isalnum(text[i]);
    if (!word.empty() && (!within || BeginsWord(text, i)))
      absl::StrAppend(&joined_, Canonical(std::exchange(word, "")), "_");
    if (within) word += absl::ascii_tolower(text[i]);
  }
}

bool Words::Has(std::string_view phrase) const {
  const bool prefix = phrase.ends_with('*');
  if (prefix) phrase.remove_suffix(1);
  for (size_t at = joined_.find(phrase, 1); at != std::string::npos;
       at = joined_.find(phrase, at + 1)) {
    if (joined_[at - 1] == '_' && (prefix || joined_[at + phrase.size()] == '_')) return true;
  }
  return false;
}

bool Words::Match(std::string_view pattern) const {
  const auto take = [](std::string_view& text, char separator) {
    const std::string_view first = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(text.size(), first.size() + 1));
    return first;
  };
  while (!pattern.empty()) {
    std::string_view term = take(pattern, ' ');
    const bool negated = term.starts_with('!');
    if (negated) term.remove_prefix(1);
    bool found = false;
    while (!term.empty() && !found) found = Has(take(term, '|'));
    if (found == negated) return false;
  }
  return true;
}

std::vector<std::string> Words::List() const {
  return absl::StrSplit(joined_, '_', absl::SkipEmpty());
}

}  // namespace bdawatch::drafting
