#include <algorithm>

#include "bdawatch/v1/submission.pb.h"
#include "lib/base/times.h"
#include "lib/model/vocabulary.h"
#include "services/api/auth/access.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/submissions.h"

namespace bdawatch::api {
namespace {

// Serves SubmissionService, which submission.proto documents. Thread-safe.
class SubmissionHandler {
 public:
  explicit SubmissionHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::ListSubmissionsResponse> ListSubmissions(
      const v1::ListSubmissionsRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, ConfigWithSite(backend_, request.site()));
    const bool only_one = !request.id().empty();
    ASSIGN_OR_RETURN(const auto found,
                     only_one ? backend_.store.GetMany(store::kSubmissions, {request.id()})
                              : backend_.store.GetAll(store::kSubmissions));
    v1::ListSubmissionsResponse response;
    for (const auto& [id, each] : found) {
      if (config->sites.contains(each.site()) &&
          MaySee(caller.user, config->sites.at(each.site())) &&
          (request.site().empty() || request.site() == each.site()) &&
          (only_one || request.all() || each.state() == submission_state::kSubmitted))
        *response.add_submissions() = only_one ? each : OutlineOf(each);
    }
    if (only_one && response.submissions().empty())
      return NotFound("there is no such submission; see `bdawatch submissions list --all`");
    std::ranges::sort(*response.mutable_submissions(), {}, [](const v1::Submission& each) {
      return FromProto(each.test().signed_at());
    });
    return response;
  }

  absl::StatusOr<v1::ReviewSubmissionResponse> ReviewSubmission(
      const v1::ReviewSubmissionRequest& request, const Caller& caller) const {
    return ReviewTest(backend_, request, caller.user);
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindSubmissionHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<SubmissionHandler>(context.backend),
                  &SubmissionHandler::ListSubmissions, &SubmissionHandler::ReviewSubmission);
}

}  // namespace bdawatch::api
