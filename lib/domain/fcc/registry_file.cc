#include "lib/domain/fcc/registry_file.h"

#include <algorithm>
#include <array>
#include <set>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "lib/base/text.h"
#include "lib/domain/fcc/features.h"
#include "lib/sheets/cells.h"
#include "lib/sheets/entry.h"
#include "lib/sheets/words.h"

namespace bdawatch::fcc {
namespace {

constexpr size_t kMaxTextBytes = 300;
constexpr int kMaxListItems = 50;

// The export also names a person, with their phone and email. Those are not read.
constexpr auto kRegistryFields = std::to_array<sheets::Field>({
    {"booster_id", "boosterid"},
    {"latitude", "lat"},
    {"longitude", "lon|long|lng"},
    {"address", "address1|address 1|street address"},
    {"address2", "address 2"},
    {"city", ""},
    {"state", ""},
    {"zipcode", "zip|zip code"},
    {"county", ""},
    {"location_description", ""},
    {"callsigns", "call signs|callsign"},
    {"frequencies", "frequency"},
    {"company_name", "company"},
    {"submitted", "date submitted"},
});

const sheets::Layout& RegistryLayout() {
  static const auto* const kLayout =
      new sheets::Layout{.fields = kRegistryFields, .needs = "booster_id"};
  return *kLayout;
}

std::string CellText(const sheets::Entry& row, const char* field) {
  const std::string_view cell = row.Cell(field);
  return sheets::IsPlaceholder(cell) ? "" : OneLine(sheets::Unescaped(cell), kMaxTextBytes);
}

// Reads "[758-775 MHz], [788-805 MHz]".
void ReadList(std::string_view cell, google::protobuf::RepeatedPtrField<std::string>& items) {
  for (const auto part : absl::StrSplit(std::string(cell), absl::ByAnyChar(",;[]\""))) {
    const std::string item = OneLine({part.data(), part.size()}, 40);
    if (!item.empty() && !sheets::IsPlaceholder(item) && items.size() < kMaxListItems)
      *items.Add() = item;
  }
}

std::string SubmittedOn(const sheets::Entry& row) {
  const std::string text = CellText(row, "submitted");
  if (text.empty()) return "";
  if (const double ms = ParseNumber(text).value_or(0); ms > 1e11 && ms < 1e13) {
    return absl::FormatCivilTime(
        absl::ToCivilDay(absl::FromUnixMillis(static_cast<int64_t>(ms)), absl::UTCTimeZone()));
  }
  const auto day = sheets::ReadDate(text, sheets::DateOrder::kMonthFirst);
  if (!day.ok())
    row.Warn("submitted", "it is not a date like 2025-03-14 or 3/14/2025, and is left out");
  return day.ok() ? absl::FormatCivilTime(*day) : "";
}

void ReadPosition(const sheets::Entry& row, v1::RegisteredBooster& booster) {
  const std::string north = CellText(row, "latitude");
  const std::string east = CellText(row, "longitude");
  if (north.empty() && east.empty()) return;
  const auto latitude = sheets::ReadDegrees(north, sheets::Axis::kLatitude);
  const auto longitude = sheets::ReadDegrees(east, sheets::Axis::kLongitude);
  if (!latitude.ok() || !longitude.ok()) {
    row.Warn(latitude.ok() ? "longitude" : "latitude",
             "it is not a position, so this booster is matched only by its address");
  } else if (*latitude != 0 || *longitude != 0) {
    booster.mutable_location()->set_latitude(*latitude);
    booster.mutable_location()->set_longitude(*longitude);
  }
}

v1::RegisteredBooster BoosterIn(const sheets::Entry& row) {
  v1::RegisteredBooster booster;
  booster.set_booster_id(CellText(row, "booster_id"));
  if (booster.booster_id().empty()) row.Complain("booster_id", "missing");
  ReadPosition(row, booster);
  booster.set_address(CellText(row, "address"));
  booster.set_address2(CellText(row, "address2"));
  booster.set_city(CellText(row, "city"));
  booster.set_state(CellText(row, "state"));
  booster.set_zipcode(CellText(row, "zipcode"));
  booster.set_county(CellText(row, "county"));
  booster.set_location_description(CellText(row, "location_description"));
  ReadList(row.Cell("callsigns"), *booster.mutable_callsigns());
  ReadList(row.Cell("frequencies"), *booster.mutable_frequencies());
  booster.set_company_name(CellText(row, "company_name"));
  booster.set_submitted(SubmittedOn(row));
  return booster;
}

// "LOS ANGELES COUNTY" is "Los Angeles".
std::vector<std::string> PlaceKey(const std::string& name) {
  std::vector<std::string> words = sheets::Words(name);
  std::erase(words, "county");
  return words;
}

// A row with a stray separator is reported with its last cell, which may be a person's email.
void HideStrayCells(sheets::Remarks& remarks) {
  for (v1::SheetProblem& problem : remarks.problems) {
    if (absl::StrContains(problem.message(), "is past the last heading"))
      problem.set_message(
          "the row has more cells than the header; put quotes around a value that holds the "
          "separator");
  }
}

bool IsWanted(const v1::ImportRegistryRequest& request, const sheets::Entry& row) {
  const auto county = PlaceKey(CellText(row, "county"));
  return (request.state().empty() ||
          PlaceKey(request.state()) == PlaceKey(CellText(row, "state"))) &&
         (request.counties().empty() ||
          std::ranges::count(request.counties(), county, PlaceKey) > 0);
}

}  // namespace

std::vector<v1::RegisteredBooster> ReadRegistry(const v1::ImportRegistryRequest& request,
                                                sheets::Remarks& remarks) {
  v1::SheetFile file = request.file();
  if (LooksLikeJson(file.content())) {
    const absl::StatusOr<FeatureTable> table = ReadFeatures(file.content());
    if (!table.ok()) {
      remarks.Complain({}, std::string(table.status().message()));
      return {};
    }
    if (table->is_one_page && !request.add()) {
      remarks.Complain({},
                       "it is one page of a longer export; import the last page first, and then "
                       "each of the others with --add");
      return {};
    }
    file.set_content(table->csv);
    file.clear_encoding();
  }
  const std::vector<sheets::Table> tables = sheets::ReadTables(file, RegistryLayout(), remarks);
  HideStrayCells(remarks);
  // Unknown columns are left out on purpose.
  std::erase_if(remarks.warnings,
                [](const v1::SheetProblem& each) { return !each.column().empty(); });
  std::vector<v1::RegisteredBooster> boosters;
  std::set<std::string> seen;
  for (const sheets::Entry& row : sheets::EntriesOf(tables, remarks)) {
    if (!row.HasColumn("address") && !row.HasColumn("latitude")) {
      remarks.Complain({}, "it has neither an address nor a latitude column to match by");
      return {};
    }
    if (!IsWanted(request, row)) continue;
    v1::RegisteredBooster booster = BoosterIn(row);
    if (seen.insert(booster.SerializeAsString()).second) boosters.push_back(std::move(booster));
  }
  if (boosters.empty() && remarks.problems.empty())
    remarks.Complain({}, "no row is in that county and state; spell them as the file does");
  if (!boosters.empty() && std::ranges::none_of(boosters, &v1::RegisteredBooster::has_location))
    remarks.Warn({},
                 "no row has a latitude and longitude, so none can be a hunt's suspect; --map "
                 "LETTER=latitude names a column");
  return boosters;
}

}  // namespace bdawatch::fcc
