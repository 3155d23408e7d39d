#include "lib/domain/fcc/features.h"

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <numbers>
#include <optional>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/text_file.h"
#include "lib/sheets/csv_writer.h"
#include "lib/sheets/sheet.h"

namespace bdawatch::fcc {
namespace {

using Json = nlohmann::json;
using Attributes = std::map<std::string, std::string>;

constexpr int kMaxJsonDepth = 16;

const Json& Member(const Json& object, const char* name) {
  static const Json kNothing;
  return object.is_object() && object.contains(name) ? object[name] : kNothing;
}

std::string TextOfValue(const Json& value) {
  if (value.is_null()) return "";
  return value.is_string() ? value.get<std::string>() : value.dump();
}

// Longitude and latitude. Null unless it is a point in degrees or in Web Mercator.
std::optional<std::pair<double, double>> PointOf(const Json& geometry, const Json& reference) {
  const Json& pair = Member(geometry, "coordinates");
  const bool is_pair = pair.is_array() && pair.size() >= 2;
  const Json& x = is_pair ? pair[0] : Member(geometry, "x");
  const Json& y = is_pair ? pair[1] : Member(geometry, "y");
  if (!x.is_number() || !y.is_number()) return std::nullopt;
  const Json& system = Member(reference, "wkid");
  if (system.is_null() || system == 4326 || system == 4269)
    return std::pair(x.get<double>(), y.get<double>());
  if (system != 102100 && system != 3857) return std::nullopt;
  constexpr double kEquatorRadiusM = 6'378'137;
  constexpr double kDegrees = 180 / std::numbers::pi;
  return std::pair(x.get<double>() / kEquatorRadiusM * kDegrees,
                   std::atan(std::sinh(y.get<double>() / kEquatorRadiusM)) * kDegrees);
}

Attributes AttributesOf(const Json& feature, const Json& reference) {
  const Json& given =
      Member(feature, Member(feature, "attributes").is_null() ? "properties" : "attributes");
  Attributes attributes;
  if (!given.is_object()) return attributes;
  for (const auto& [name, value] : given.items())
    attributes[absl::AsciiStrToLower(name)] = TextOfValue(value);
  if (const auto point = PointOf(Member(feature, "geometry"), reference);
      point && !attributes.contains("lat") && attributes["latitude"].empty()) {
    attributes["longitude"] = fmt::format("{:.7f}", point->first);
    attributes["latitude"] = fmt::format("{:.7f}", point->second);
  }
  return attributes;
}

absl::StatusOr<Json> ParseJson(std::string_view bytes) {
  if (bytes.size() > sheets::kMaxFileBytes)
    return InvalidArgument("it is larger than {} MiB", sheets::kMaxFileBytes >> 20);
  ASSIGN_OR_RETURN(const std::string text,
                   Within("line", DecodeText(bytes, EncodingOf(bytes, "WINDOWS-1252"))));
  try {
    return Json::parse(text, [](int depth, Json::parse_event_t, Json&) {
      if (depth > kMaxJsonDepth) throw std::length_error("");
      return true;
    });
  } catch (const Json::parse_error& error) {
    // Its own message quotes the file, which has people's addresses.
    return InvalidArgument("it is not valid JSON at byte {}; was it cut short?", error.byte);
  } catch (const Json::exception&) {
    return InvalidArgument("it has a number that is too large");
  } catch (const std::length_error&) {
    return InvalidArgument("it nests more than {} deep", kMaxJsonDepth);
  }
}

}  // namespace

bool LooksLikeJson(std::string_view bytes) {
  // Past any byte order mark, and the zeros of UTF-16.
  const size_t first =
      bytes.find_first_not_of(std::string_view(" \t\r\n\0\xEF\xBB\xBF\xFE\xFF", 10));
  return first != std::string_view::npos && bytes[first] == '{';
}

absl::StatusOr<FeatureTable> ReadFeatures(std::string_view bytes) {
  ASSIGN_OR_RETURN(const Json document, ParseJson(bytes));
  if (const Json& error = Member(Member(document, "error"), "message"); !error.is_null())
    return InvalidArgument("it is the server's error, {}", Quote(TextOfValue(error)));
  const Json& features = Member(document, "features");
  if (!features.is_array() || features.empty()) return InvalidArgument("it has no `features`");
  if (features.size() > sheets::kMaxRows)
    return InvalidArgument("it has more than {} features", sheets::kMaxRows);
  std::vector<Attributes> rows;
  std::set<std::string> names;
  for (const Json& feature : features) {
    rows.push_back(AttributesOf(feature, Member(document, "spatialReference")));
    for (const auto& [name, text] : rows.back()) names.insert(name);
    if (names.size() > sheets::kMaxColumns || names.size() * rows.size() > sheets::kMaxCells)
      return InvalidArgument("its features have too many attributes");
  }
  FeatureTable table{
      .csv = sheets::CsvRow({names.begin(), names.end()}),
      .is_one_page = Member(document, "exceededTransferLimit") == true ||
                     Member(Member(document, "properties"), "exceededTransferLimit") == true};
  for (Attributes& row : rows) {
    std::vector<sheets::Cell> cells;
    cells.reserve(names.size());
    for (const std::string& name : names) cells.emplace_back(row[name]);
    table.csv += sheets::CsvRow(cells);
    row.clear();
  }
  return table;
}

}  // namespace bdawatch::fcc
