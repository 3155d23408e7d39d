#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

// Turns the features of an ArcGIS query's JSON, or of GeoJSON, into a spreadsheet.
namespace bdawatch::fcc {

struct FeatureTable {
  // A row of headings, and a row for each feature. A point fills in a missing latitude and
  // longitude.
  std::string csv;
  // The server had more features than it sent.
  bool is_one_page = false;
};

bool LooksLikeJson(std::string_view bytes);

absl::StatusOr<FeatureTable> ReadFeatures(std::string_view bytes);

}  // namespace bdawatch::fcc
