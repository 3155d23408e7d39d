#include "agents/drivers/http/json_repair.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"

namespace bdawatch::http {
namespace {

constexpr std::string_view kSpace = " \t\r\n";
constexpr std::string_view kDelimiters = " \t\r\n{}[],:\"";

// `rest` is what follows a backslash.
bool IsEscape(std::string_view rest) {
  if (rest.starts_with('u'))
    return rest.size() > 4 && std::ranges::all_of(rest.substr(1, 4), absl::ascii_isxdigit);
  return rest.find_first_of("\"\\/bfnrt") == 0;
}

// Each of these appends the token with which `rest` begins, and returns its length.

size_t AppendString(std::string_view rest, std::string& out) {
  out += '"';
  for (size_t i = 1; i < rest.size(); ++i) {
    out += absl::ascii_iscntrl(rest[i]) ? ' ' : rest[i];
    if (rest[i] == '"') return i + 1;
    if (rest[i] == '\\') out += IsEscape(rest.substr(i + 1)) ? rest[++i] : '\\';
  }
  return rest.size();
}

size_t AppendWord(std::string_view rest, std::string& out) {
  const std::string word(rest.substr(0, rest.find_first_of(kDelimiters)));
  out += nlohmann::json::accept(word)
             ? word
             : nlohmann::json(word).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  return word.size();
}

size_t AppendDelimiter(std::string_view rest, std::string& out) {
  out += rest.front();
  if (rest.front() != ':') return 1;
  const size_t next = rest.find_first_not_of(kSpace, 1);
  if (next != std::string_view::npos && (rest[next] == ',' || rest[next] == '}')) out += "\"\"";
  return 1;
}

}  // namespace

std::string QuoteBadValues(std::string_view json) {
  std::string out;
  while (!json.empty()) {
    if (json.front() == '"') {
      json.remove_prefix(AppendString(json, out));
    } else if (kDelimiters.find(json.front()) != std::string_view::npos) {
      json.remove_prefix(AppendDelimiter(json, out));
    } else {
      json.remove_prefix(AppendWord(json, out));
    }
  }
  return out;
}

}  // namespace bdawatch::http
