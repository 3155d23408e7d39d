#pragma once

#include <set>
#include <string>
#include <vector>

#include "lib/config/problems.h"
#include "lib/platform/store/fleet_config.h"
#include "lib/profiles/catalog.h"
#include "services/api/queries/find_records.h"

// Validates one site's record. Each function adds what it finds to `problems`, under `path`.
namespace bdawatch::api {

// What a site may refer to.
struct KnownIds {
  const profiles::Catalog& profiles;
  // The configuration after the change.
  const store::FleetConfig& config;
  absl::Time now;
};

// `stored` is empty for a new site.
void CheckSite(const std::string& path, const v1::Site& site, const v1::Site& stored,
               const KnownIds& known, Problems& problems);

void CheckPaper(const std::string& path, const v1::Paper& paper, absl::CivilDay today,
                Problems& problems);
// Returns whether a list is within its limit.
bool CheckCount(const std::string& path, int count, int max, Problems& problems);
// Requires a duration from one second to `most`.
void CheckSpan(const std::string& path, const google::protobuf::Duration& span, absl::Duration most,
               Problems& problems);
void CheckLocation(const std::string& path, const v1::Location& location, Problems& problems);

// Requires that `id` be one of `records`, which are each a `what`.
void RequireKnown(const std::string& path, const std::string& id, const char* what,
                  const auto& records, Problems& problems) {
  if (!records.contains(id)) problems.RequireOneOf(path, id, what, IdsOf(records));
}

// Checks that each item of the list `field` has a valid and unique id.
void CheckIds(const std::string& parent, const std::string& field, const auto& items,
              Problems& problems) {
  std::set<std::string> seen;
  for (int i = 0; i < items.size(); ++i) {
    const std::string path = ItemPath(parent, field, i) + ".id";
    problems.RequireId(path, items[i].id());
    if (!items[i].id().empty() && !seen.insert(items[i].id()).second) {
      problems.Add(path, "an earlier entry has the same id");
    }
  }
}

}  // namespace bdawatch::api
