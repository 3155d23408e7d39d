#pragma once

#include <map>
#include <string>
#include <vector>

#include "lib/model/directory.h"
#include "services/alarms/rules/step/context.h"

// Checks that an outage at any live building could reach each role that must be notified.
namespace bdawatch::rules {

// Keeps recipient_missing raised for each role that must be notified of some live building's
// outage, and has no recipient with a working channel there. Its qualifier is the role; or
// "ROLE/AGENCY"; or for an owner or a contractor, "ROLE/SITE" or "ROLE/COMPANY". Not thread-safe.
class RequiredRoles {
 public:
  // Call it for each recipient as soon as it is loaded, since it may be removed before the next
  // review.
  void AddRecipient(const v1::Recipient& recipient);

  // Call it after any change to the directory, the channels, the sites or the jurisdictions. It
  // also closes the `channel_failing` of each contact that no building has any more.
  Effects Review(storage::FleetState& fleet, const Directory& directory,
                 const jurisdictions::Jurisdictions& jurisdictions,
                 const std::vector<const v1::Site*>& sites, absl::Time now);

  // Whether an edit of `site` calls for a review, which reads every site.
  bool NeedsReview(const storage::FleetState& fleet, const Directory& directory,
                   const jurisdictions::Jurisdictions& jurisdictions, const v1::Site& site) const;

  // When to review again though nothing has changed; InfiniteFuture() for never.
  absl::Time next_review() const { return next_review_; }

 private:
  // By qualifier: when a missing recipient becomes an alarm. That is at once if the role has had
  // one. Otherwise it waits `undelivered_after`, since a shop enters its configuration in any
  // order.
  std::map<std::string, absl::Time> alarm_from_;
  absl::Time next_review_ = absl::InfiniteFuture();
};

}  // namespace bdawatch::rules
