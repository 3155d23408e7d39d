#pragma once

#include <string>

#include "bdawatch/storage/event.pb.h"
#include "lib/platform/store/store.h"

// Hands an event to the alarms service, whose rules make every change to a site's state.
namespace bdawatch::api {

// Stores `event`, and returns once the rules have processed it. If that is not seen within five
// seconds it returns rpc::Accepted(), which a handler passes on so that the call answers "pending".
absl::Status SubmitEvent(store::Store& store, const storage::Event& event);

// Waits in the same way, for an event that the caller has committed itself.
absl::Status AwaitRules(store::Store& store);

// A change to a record outside the fleet's configuration, such as a user. See v1::Change.
struct RecordChange {
  const char* kind;
  std::string id;
  const char* action;
  std::string detail;
  // Whose record it is. That agency sees the entry too.
  std::string agency;
};

// Adds to `transaction` the event that writes `change` to the fleet's log.
void LogChange(store::Transaction& transaction, const RecordChange& change, absl::Time now,
               const std::string& actor);

}  // namespace bdawatch::api
