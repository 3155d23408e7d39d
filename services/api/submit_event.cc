#include "services/api/submit_event.h"

#include "lib/net/rpc/outcome.h"
#include "lib/platform/store/events.h"

namespace bdawatch::api {

absl::Status SubmitEvent(store::Store& store, const storage::Event& event) {
  store::Transaction transaction = store.Begin();
  transaction.Append(store::kEvents, event);
  RETURN_IF_ERROR(transaction.Commit());
  return AwaitRules(store);
}

absl::Status AwaitRules(store::Store& store) {
  if (store.AwaitReader(store::kEvents, absl::Seconds(5)).value_or(false)) return absl::OkStatus();
  return rpc::Accepted("it is stored, and takes effect when the alarms service catches up");
}

void LogChange(store::Transaction& transaction, const RecordChange& change, absl::Time now,
               const std::string& actor) {
  v1::Change logged = store::NewChange(change.kind, change.id, change.action);
  logged.set_detail(change.detail);
  logged.set_agency(change.agency);
  transaction.Append(store::kEvents, store::ChangeEvent(logged, now, actor));
}

}  // namespace bdawatch::api
