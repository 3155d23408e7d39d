#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "bdawatch/v1/jurisdiction.pb.h"
#include "bdawatch/v1/link.pb.h"
#include "lib/files.h"

namespace bdawatch::jurisdictions {

// A jurisdiction file that has passed every check.
struct Jurisdiction {
  // "critical" if the signal is service-affecting here; otherwise its usual severity.
  std::string SeverityOf(const std::string& signal) const;

  v1::LowLevels low_levels() const;

  v1::Jurisdiction spec;
  absl::TimeZone zone;
};

// An error is INVALID_ARGUMENT, with a "FILE:LINE: PATH: cause" line for each problem.
absl::StatusOr<Jurisdiction> ParseJurisdiction(std::string_view yaml, std::string_view file);

// By id.
using Jurisdictions = std::map<std::string, Jurisdiction>;

// The YAML files of this folder.
std::span<const EmbeddedFile> BuiltInFiles();
absl::StatusOr<Jurisdictions> BuiltIn();

}  // namespace bdawatch::jurisdictions
