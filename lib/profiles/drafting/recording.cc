#include "lib/profiles/drafting/recording.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/text_file.h"
#include "lib/model/protocols/html_point.h"
#include "lib/net/address.h"
#include "lib/profiles/source.h"

namespace bdawatch::drafting {
namespace {

using profiles::RawValue;

// Null for NULL.
absl::StatusOr<std::optional<RawValue>> ParseValue(std::string type, std::string text) {
  if (type.ends_with('x')) {
    type.pop_back();
    text = Trim(text);
    if (text.size() % 2 != 0 || !std::ranges::all_of(text, absl::ascii_isxdigit)) {
      return InvalidArgument("{} is not hex", Quote(text));
    }
    std::string bytes;
    for (size_t i = 0; i < text.size(); i += 2)
      bytes += static_cast<char>(std::stoi(text.substr(i, 2), nullptr, 16));
    text = std::move(bytes);
  }
  if (type == "5") return std::nullopt;
  if (type == "4" || type == "64" || type == "68") return text;
  if (type == "6") return ParseOid(Trim(text)).value_or(Oid{0, 0});
  if (type != "2" && type != "65" && type != "66" && type != "67" && type != "70") {
    return InvalidArgument("{} is not an SNMP type", Quote(type));
  }
  if (const std::optional<double> number = ParseNumber(Trim(text))) return *number;
  return InvalidArgument("{} is not a number", Quote(text));
}

bool IsAboutTheNetwork(const Oid& oid) {
  // MIB-2's interfaces, at, ip, icmp, tcp, udp, host and ifMIB; and SNMP's own users and
  // communities.
  return IsWithin(oid, {1, 3, 6, 1, 6}) ||
         std::ranges::any_of(Oid{2, 3, 4, 5, 6, 7, 25, 31}, [&](uint32_t group) {
           return IsWithin(oid, {1, 3, 6, 1, 2, 1, group});
         });
}

bool IsPrintable(const std::string& text) { return std::ranges::all_of(text, absl::ascii_isprint); }

bool LooksLikeAnAddress(const std::string& text) {
  if (!IsPrintable(text)) return text.size() == 4 || text.size() == 6 || text.size() == 16;
  const std::vector<std::string> words = absl::StrSplit(text, absl::ByAnyChar(" ,;/()="));
  return std::ranges::any_of(words, [](std::string word) {
    if (word.find('@') != std::string::npos || IsIpAddress(word) ||
        IsIpAddress(word.substr(0, word.find(':'))))
      return true;
    std::erase_if(word, [](char c) { return c == ':' || c == '-' || c == '.'; });
    const bool flags = word.find_first_not_of("01") == std::string::npos;
    return word.size() == 12 && !flags && std::ranges::all_of(word, absl::ascii_isxdigit);
  });
}

// Only HTTP points have names. An OID does not say what its value is.
bool IsNamedAsPersonal(const Point& point) {
  if (point.names.size() < 2) return false;
  const std::string name = absl::AsciiStrToLower(
      IsHtmlPoint(point) ? absl::StrJoin(point.names.begin() + 1, point.names.end(), " ")
                         : point.names.back());
  return std::ranges::any_of(std::array{"name", "location", "contact", "address", "phone", "pass",
                                        "pwd", "secret", "token", "key", "community", "user"},
                             [&](const char* word) { return absl::StrContains(name, word); });
}

// A short secret is part of too many ordinary words, so it counts only as the whole text.
bool HoldsSecret(const std::string& text, const std::vector<std::string>& secrets) {
  return std::ranges::any_of(secrets, [&](const std::string& secret) {
    return secret.size() < 6 ? text == secret : absl::StrContains(text, secret);
  });
}

bool MustBeBlanked(const Point& point, const std::string& text,
                   const std::vector<std::string>& secrets) {
  const bool personal = std::ranges::any_of(Oid{4, 5, 6}, [&](uint32_t object) {
    return IsWithin(point.index, {1, 3, 6, 1, 2, 1, 1, object});
  });
  return personal || IsNamedAsPersonal(point) || LooksLikeAnAddress(text) ||
         HoldsSecret(text, secrets);
}

std::string FormatValue(const Point& point, const RawValue& value,
                        const std::vector<std::string>& secrets) {
  if (const auto* named = std::get_if<Oid>(&value)) return "6|" + FormatOid(*named);
  if (const auto* number = std::get_if<double>(&value)) {
    const char* type = *number > INT32_MAX ? "70" : "2";
    return fmt::format("{}|{}", *number == std::floor(*number) ? type : "4", *number);
  }
  const auto& text = std::get<std::string>(value);
  if (MustBeBlanked(point, text, secrets)) return fmt::format("4|{}", kScrubbed);
  return IsPrintable(text) && text == Trim(text) ? "4|" + text
                                                 : "4x|" + absl::BytesToHexString(text);
}

}  // namespace

absl::StatusOr<profiles::RawValues> ParseRecording(std::string_view bytes, std::string_view file) {
  ASSIGN_OR_RETURN(const std::string text, DecodeTextFile(bytes, file));
  profiles::RawValues walk;
  int number = 0;
  for (const auto line : absl::StrSplit(text, '\n')) {
    const std::string place = fmt::format("{}:{}", file, ++number);
    const std::vector<std::string> parts = absl::StrSplit(line, absl::MaxSplits('|', 2));
    const std::string first = Trim(parts[0]);
    if (first.starts_with('#') || (first.empty() && parts.size() == 1)) continue;
    const absl::StatusOr<Point> point = ParsePoint(first);
    if (parts.size() != 3 || !point.ok())
      return InvalidArgument("{}: expected OID|TYPE|VALUE", place);
    ASSIGN_OR_RETURN(const auto value, Within(place, ParseValue(Trim(parts[1]), parts[2])));
    if (value) walk.values[*point] = *value;
  }
  if (walk.values.empty()) return InvalidArgument("{}:1: the recording is empty", file);
  return walk;
}

std::string FormatScrubbed(const profiles::RawValues& walk,
                           const std::vector<std::string>& secrets) {
  std::string text;
  for (const auto& [point, value] : walk.values) {
    const std::string at = FormatPoint(point);
    if ((point.names.empty() && IsAboutTheNetwork(point.index)) || at != OneLine(at) ||
        absl::StrContains(at, '|'))
      continue;
    if (IsHtmlPoint(point) &&
        HoldsSecret(absl::StrJoin(point.names.begin() + 1, point.names.end(), " "), secrets))
      continue;
    text += fmt::format("{}|{}\n", at, FormatValue(point, value, secrets));
  }
  return text;
}

v1::DeviceEvent ScrubTrap(const profiles::Trap& trap, const std::vector<std::string>& secrets) {
  constexpr int kMaxValues = 32;
  v1::DeviceEvent event;
  event.set_trap(FormatOid(trap.name));
  for (const auto& [oid, value] : trap.values) {
    if (event.values_size() == kMaxValues) break;
    v1::RawPoint& shown = *event.add_values() = profiles::ToRawPoint(oid, value);
    shown.set_at(FormatOid(oid));
    const auto* text = std::get_if<std::string>(&value);
    if (IsAboutTheNetwork(oid) || (text != nullptr && MustBeBlanked(oid, *text, secrets)))
      shown.set_raw(kScrubbed);
  }
  return event;
}

std::vector<std::string> SecretsOf(const v1::Credential& credential) {
  const v1::SnmpCredential& snmp = credential.snmp();
  std::vector<std::string> secrets = {snmp.community(),         snmp.write_community(),
                                      snmp.trap_community(),    snmp.auth_password(),
                                      snmp.privacy_password(),  credential.http().password(),
                                      credential.http().token()};
  std::erase(secrets, "");
  std::erase(secrets, "public");  // The default is no secret, and is a word that BDAs use.
  return secrets;
}

}  // namespace bdawatch::drafting
