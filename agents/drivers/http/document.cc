#include "agents/drivers/http/document.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "agents/drivers/http/html_page.h"
#include "lib/base/status.h"
#include "lib/base/text.h"

namespace bdawatch::http {
namespace {

using Json = nlohmann::json;

absl::Status TooDeep() { return Unavailable("the reply is nested more than {} deep", kMaxDepth); }

// Collects the leaves of a JSON or XML tree, each under its path.
class Flattener {
 public:
  explicit Flattener(const std::string& page) : at_({page}, {}) {}

  absl::Status AddJson(const Json& node) {
    if (node.is_object()) {
      for (const auto& [name, child] : node.items()) {
        RETURN_IF_ERROR(Under(name, [&, &value = child] { return AddJson(value); }));
      }
    } else if (node.is_array()) {
      RETURN_IF_ERROR(Under("length", [&] { return Add(static_cast<double>(node.size())); }));
      at_.index.push_back(0);
      for (const Json& child : node) {
        RETURN_IF_ERROR(AddJson(child));
        ++at_.index.back();
      }
      at_.index.pop_back();
    } else if (node.is_number()) {
      return Add(node.get<double>());
    } else if (!node.is_null()) {
      return Add(node.is_string() ? node.get<std::string>() : node.dump());
    }
    return absl::OkStatus();
  }

  absl::Status AddXml(const pugi::xml_node& element) {
    if (at_.names.size() > kMaxDepth) return TooDeep();
    for (const pugi::xml_attribute& attribute : element.attributes()) {
      RETURN_IF_ERROR(Under(std::string("@") + attribute.name(),
                            [&] { return Add(std::string(attribute.value())); }));
    }
    std::map<std::string, std::vector<pugi::xml_node>> children;
    for (const pugi::xml_node& child : element.children()) {
      if (child.type() == pugi::node_element) children[child.name()].push_back(child);
    }
    if (children.empty()) return Add(Trim(element.text().get()));
    for (const auto& [name, rows] : children) {
      RETURN_IF_ERROR(Under(name, [&, &alike = rows] { return AddXmlRows(alike); }));
    }
    return absl::OkStatus();
  }

  std::map<Point, profiles::RawValue> values;

 private:
  absl::Status AddXmlRows(const std::vector<pugi::xml_node>& rows) {
    if (rows.size() == 1) return AddXml(rows.front());
    at_.index.push_back(0);
    for (const pugi::xml_node& row : rows) {
      RETURN_IF_ERROR(AddXml(row));
      ++at_.index.back();
    }
    at_.index.pop_back();
    return absl::OkStatus();
  }

  absl::Status Under(const std::string& name, const std::function<absl::Status()>& add) {
    path_bytes_ += name.size();
    if (path_bytes_ > kMaxPathBytes)
      return Unavailable("the reply has a path of more than {} bytes", kMaxPathBytes);
    at_.names.push_back(name);
    RETURN_IF_ERROR(add());
    at_.names.pop_back();
    path_bytes_ -= name.size();
    return absl::OkStatus();
  }

  absl::Status Add(profiles::RawValue value) {
    if (++count_ > kMaxValues) return Unavailable("the reply has more than {} values", kMaxValues);
    values[at_.index.empty() ? Point(at_.names, {0}) : at_] = std::move(value);
    return absl::OkStatus();
  }

  Point at_;
  size_t path_bytes_ = 0;
  size_t count_ = 0;
};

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
  out +=
      Json::accept(word) ? word : Json(word).dump(-1, ' ', false, Json::error_handler_t::replace);
  return word.size();
}

size_t AppendDelimiter(std::string_view rest, std::string& out) {
  out += rest.front();
  if (rest.front() != ':') return 1;
  const size_t next = rest.find_first_not_of(kSpace, 1);
  if (next != std::string_view::npos && (rest[next] == ',' || rest[next] == '}')) out += "\"\"";
  return 1;
}

// Turns each malformed value in `json` into a string, so that the rest still parses. Firmware
// prints a failed sensor as nan, -inf, 1.#QNAN or nothing at all, and does not escape its labels.
// Brackets and commas are left alone, so a truncated reply is still invalid.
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

// Checked before parsing, so that a deeply nested reply never builds a tree.
bool IsJsonTooDeep(const std::string& text) {
  int depth = 0;
  bool quoted = false;
  for (size_t i = 0; i < text.size() && std::cmp_less_equal(depth, kMaxDepth); ++i) {
    if (text[i] == '"') quoted = !quoted;
    if (quoted && text[i] == '\\') ++i;
    if (!quoted && (text[i] == '{' || text[i] == '[')) ++depth;
    if (!quoted && (text[i] == '}' || text[i] == ']')) --depth;
  }
  return std::cmp_greater(depth, kMaxDepth);
}

absl::Status ReadJson(const std::string& text, Flattener& flattener) {
  if (IsJsonTooDeep(text)) return TooDeep();
  if (!Json::accept(text)) {
    const std::string repaired = QuoteBadValues(text);
    if (!IsJsonTooDeep(repaired) && Json::accept(repaired))
      return flattener.AddJson(Json::parse(repaired));
  }
  try {
    return flattener.AddJson(Json::parse(text));
  } catch (const Json::parse_error& error) {
    return Unavailable("the reply is not valid JSON, at byte {}", error.byte);
  } catch (const Json::exception&) {
    return Unavailable("the reply is not valid JSON");
  }
}

bool IsHtml(const std::string& text) {
  const std::string opening = absl::AsciiStrToLower(text.substr(0, 256));
  return text.starts_with('<') &&
         (absl::StrContains(opening, "<html") || absl::StrContains(opening, "<!doctype html"));
}

// pugixml expands no entity that a document defines, and fetches nothing.
absl::Status ReadXml(const std::string& text, Flattener& flattener) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (parsed.status != pugi::status_ok)
    return Unavailable("the reply is not valid XML, at byte {}", parsed.offset);
  return flattener.AddXml(document.document_element());
}

}  // namespace

absl::StatusOr<std::map<Point, profiles::RawValue>> ReadDocument(const std::string& page,
                                                                 const std::string& body) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string text =
      Trim(RepairUtf8(body.substr(body.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0)));
  text.erase(text.find_last_not_of('\0') + 1);
  if (IsHtml(text)) return ReadHtml(page, text);
  Flattener flattener(page);
  if (text.starts_with('<')) {
    RETURN_IF_ERROR(ReadXml(text, flattener));
  } else if (text.starts_with('{') || text.starts_with('[')) {
    RETURN_IF_ERROR(ReadJson(text, flattener));
  } else {
    return Unavailable("the reply is neither JSON nor XML");
  }
  return std::move(flattener.values);
}

}  // namespace bdawatch::http
