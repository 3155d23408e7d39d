#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "bdawatch/v1/fleet.pb.h"
#include "lib/base/record_map.h"
#include "lib/domain/inventory/merge/standing_changes.h"
#include "lib/domain/jurisdictions/jurisdiction.h"
#include "lib/model/directory.h"

// What an import knows of the fleet before it reads a file.
namespace bdawatch::inventory {

// What earlier imports gave for a site, so that the next import can apply only what changed.
struct ImportedSite {
  // Only the values from spreadsheet cells.
  v1::Site cells;
  // The site as it was at its first import, with those values applied.
  v1::Site whole;
};
using ImportedSites = std::map<std::string, ImportedSite>;

// The existing configuration that an import is checked against. Without a server, it has only the
// jurisdictions.
struct KnownFleet {
  const jurisdictions::Jurisdictions& jurisdictions;
  const RecordMap<v1::Site>& sites;
  const RecordMap<v1::DonorSite>& donor_sites;
  absl::Time now;
  // By site id. May be null.
  const ImportedSites* imported = nullptr;
  // Lists what an existing site would still lack to go live, if it were changed to the argument.
  std::function<std::vector<std::string>(const v1::Site&)> missing;
  // By site id, the changes that fleet files have made or adopted. May be null.
  const std::map<std::string, FieldChanges>* changes = nullptr;
  // Its agencies and companies, which a row may give by name. May be null.
  const Directory* directory = nullptr;
  // In an import for one agency: every site of the server, whose ids a new site must avoid.
  const RecordMap<v1::Site>* all_sites = nullptr;
  // May be null.
  const RecordMap<v1::Wiring>* wirings = nullptr;
};

}  // namespace bdawatch::inventory
