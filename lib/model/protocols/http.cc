// HTTP's descriptor. A point is a page and a path within its JSON or XML: /io.json#di[2].state.
// Or it is a page and a place in its HTML: /status.html#id=pa.

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/http_credential.h"
#include "lib/model/protocols/html_point.h"
#include "lib/model/protocols/point.h"

namespace bdawatch {
namespace {

constexpr UrlScheme kHttpSchemes[] = {{"http", 80}, {"https", 443, /*tls=*/true}};

void PrepareHttpCredential(v1::Credential& credential, Problems& problems) {
  if (!credential.has_http()) return;
  NormalizeHttpCredential(*credential.mutable_http());
  CheckHttpCredential("http", credential.http(), problems);
}

// A backslash makes the next character part of the name.
std::optional<Point> ParsePath(std::string_view text) {
  const size_t hash = text.find('#');
  if (hash == std::string_view::npos || !IsPagePath(text.substr(0, hash))) return std::nullopt;
  Point point({std::string(text.substr(0, hash)), ""}, {});
  bool column = false;
  for (size_t at = hash + 1; at < text.size(); ++at) {
    if (text[at] == '.') {
      point.names.emplace_back();
    } else if (text[at] == '[') {
      const size_t close = text.find(']', at);
      if (close == std::string_view::npos) return std::nullopt;
      const std::string digits(text.substr(at + 1, close - at - 1));
      if (!digits.empty() && (column || !absl::SimpleAtoi(digits, &point.index.emplace_back())))
        return std::nullopt;
      column = column || digits.empty();
      at = close;
    } else {
      if (text[at] == '\\') ++at;
      if (at == text.size()) return std::nullopt;
      point.names.back() += text[at];
    }
  }
  std::erase(point.names, "");  // A reply that is one array has no name before its index.
  if (!column && point.index.empty()) point.index = {0};
  return point;
}

absl::StatusOr<Point> ParseHttpPoint(std::string_view text) {
  if (!text.starts_with('/')) return absl::NotFoundError("");
  if (std::optional<Point> point = ParsePath(text)) return *std::move(point);
  return InvalidArgument("{} is not a page and a path, like /state.json#inputs[2].state",
                         Quote(text));
}

std::string FormatHttpPoint(const Point& point) {
  std::string text = point.names[0] + "#";
  for (size_t i = 1; i < point.names.size(); ++i) {
    text += (i > 1 ? "." : "") +
            absl::StrReplaceAll(point.names[i], {{"\\", "\\\\"}, {".", "\\."}, {"[", "\\["}});
  }
  if (point.index == Oid{0}) return text;
  for (const uint32_t row : point.index) text += fmt::format("[{}]", row);
  return point.index.empty() ? text + "[]" : text;
}

bool IsHttpPoint(const Point& point) {
  return !point.names.empty() && point.names[0].starts_with('/');
}

absl::Status CheckHttpColumn(std::string_view text, bool column) {
  // An empty column reads as normal, and so would a page whose layout has changed.
  if (column && IsHtmlPoint(ParsePath(text).value_or(Point())))
    return InvalidArgument("a web page has no columns; name each id or label with `at`");
  if ((text.find("[]") != std::string_view::npos) == column) return absl::OkStatus();
  return column ? InvalidArgument("must be a column, with [] where the rows are")
                : InvalidArgument("is a column; put a row's number between the brackets");
}

ProtocolOptions CompileHeaders(const v1::Profile& spec, const std::map<Point, std::string>& points,
                               Problems& problems) {
  for (int i = 0; i < spec.headers_size(); ++i) {
    if (!IsHeaderLine(spec.headers(i)))
      problems.Add(ItemPath("", "headers", i), "write it in quotes, as \"Name: value\"");
  }
  ProtocolOptions options;
  for (const auto& [point, path] : points)
    options.headers[point.names[0]].assign(spec.headers().begin(), spec.headers().end());
  return options;
}

}  // namespace

constinit const Protocol kHttpProtocol = {
    .name = "HTTP",
    .schemes = kHttpSchemes,
    .credential_key = "http",
    .has_credential = &v1::Credential::has_http,
    .prepare_credential = PrepareHttpCredential,
    .parse_point = ParseHttpPoint,
    .format_point = FormatHttpPoint,
    .owns_point = IsHttpPoint,
    .check_column = CheckHttpColumn,
    .can_identify_device = true,
    .compile_options = CompileHeaders,
};

}  // namespace bdawatch
