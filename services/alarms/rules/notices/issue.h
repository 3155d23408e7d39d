#pragma once

#include <set>
#include <string>
#include <vector>

#include "services/alarms/rules/step/step.h"

// Builds a notice and its log entry.
namespace bdawatch::rules {

enum class Audience { kShop, kEveryone };

struct Topic {
  std::vector<v1::Alarm> alarms;
  std::vector<v1::Incident> incidents;
  // Sets apart notices of the same kind about the same things.
  std::string occasion;
};

// Adds a notice with an id derived from its cause, and its log entry, to `effects`.
storage::Notice& AddNotice(Effects& effects, absl::Time now, const char* kind, Audience audience,
                           const Topic& topic);

// For a notice about no site. Call it right after AddNotice().
void SetAgencyOfLastNotice(const std::string& agency, Effects& effects);

// The same for the step's site. The result is valid until the next notice.
storage::Notice& Issue(Step& step, const char* kind, Audience audience, const Topic& topic);

// The same for the site's open outage, as it stands now.
storage::Notice& IssueOutage(Step& step, const char* kind, const std::string& occasion);

void DescribeCoverage(const storage::SiteState& state, const std::set<std::string>& boosters,
                      storage::Notice& notice);

}  // namespace bdawatch::rules
