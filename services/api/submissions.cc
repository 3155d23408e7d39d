#include "services/api/submissions.h"

#include <algorithm>

#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/inspections/calendar/papers.h"
#include "lib/domain/inspections/passed_test.h"
#include "lib/domain/inspections/record_check.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/chained_log.h"
#include "services/api/draft_answer.h"
#include "services/api/fleet/config_transaction.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/site_snapshot.h"
#include "services/api/submit_event.h"
#include "services/api/validation/fleet_check.h"
#include "services/api/validation/request_fields.h"

namespace bdawatch::api {
namespace {

constexpr int kMaxAwaiting = 10;

void PutSubmission(const v1::Submission& submission, absl::Time now, const std::string& actor,
                   store::Transaction& transaction) {
  transaction.Put(store::kSubmissions, submission.id(), submission);
  storage::Event event = store::NewEvent(submission.site(), now, actor);
  *event.mutable_submission() = OutlineOf(submission);
  transaction.Append(store::kEvents, event);
}

void LogSignedTest(const v1::JudgedTest& test, absl::Time now, const std::string& actor,
                   store::Transaction& transaction) {
  storage::Event event = store::NewEvent(test.record().site(), now, actor);
  *event.mutable_test_signed() = test;
  transaction.Append(store::kEvents, event);
}

// A pass must not clear what has gone wrong, or vouch for what has changed, while it waited.
absl::Status CheckPassStillHolds(store::Store& store, const SiteSnapshot& snapshot,
                                 const v1::JudgedTest& test) {
  v1::TestRecord record = test.record();
  if (const absl::Status fits = CheckRecord(snapshot.subject(), record); !fits.ok())
    return FailedPrecondition("the building has changed since, so return this test: {}",
                              Message(fits));
  ASSIGN_OR_RETURN(const auto log, store::ReadWholeLog(store, record.site()));
  for (const v1::LogEntry& entry : log) {
    const v1::JudgedTest& other = entry.test_signed();
    if (other.verdict() == verdict::kFail && other.record().tested_on() >= record.tested_on() &&
        FromProto(other.signed_at()) > FromProto(test.signed_at()))
      return FailedPrecondition("a test of {} has failed since, so return this one",
                                other.record().tested_on());
  }
  return absl::OkStatus();
}

absl::Status Accept(store::Store& store, const SiteSnapshot& snapshot, v1::Submission& submission,
                    ConfigTransaction& transaction) {
  const v1::JudgedTest& test = submission.test();
  const absl::TimeZone zone = snapshot.subject().jurisdiction.zone;
  v1::Fleet fleet;
  v1::Site& site = *fleet.add_sites() = snapshot.state.site();
  if (site.state() == site_state::kRetired) return FailedPrecondition("{} is retired", site.id());
  if (test.verdict() == verdict::kPass) {
    RETURN_IF_ERROR(CheckPassStillHolds(store, snapshot, test));
    LogSignedTest(test, snapshot.now, submission.reviewed_by(), transaction.writes());
    inspections::PutPassedTest(test, zone, site);
  }
  v1::Paper filing;
  filing.set_kind(test.record().kind() + "_filing");
  filing.set_date(absl::FormatCivilTime(absl::ToCivilDay(FromProto(test.signed_at()), zone)));
  filing.set_reference(
      fmt::format("submission {}, accepted by {}", submission.id(), submission.reviewed_by()));
  if (std::ranges::count(PaperKinds(), filing.kind()) > 0)
    inspections::PutPaperUnlessOlder(filing, site);
  transaction.PutSite(site);
  submission.mutable_test()->mutable_coverage()->clear_floors();  // The log has the survey now.
  return CheckFleet(fleet, *snapshot.config, transaction.after, snapshot.now);
}

}  // namespace

absl::Status SubmitTest(const Backend& backend, const v1::JudgedTest& test, const v1::User& user) {
  v1::Submission submission;
  submission.set_id(test.id());
  submission.set_site(test.record().site());
  submission.set_state(submission_state::kSubmitted);
  submission.set_company(user.company());
  *submission.mutable_test() = test;
  ASSIGN_OR_RETURN(const auto earlier,
                   RecordsAt(backend.store, store::kSubmissions, submission.site()));
  const auto is_awaiting = [](const auto& entry) {
    return entry.second.state() == submission_state::kSubmitted;
  };
  if (test.verdict() == verdict::kPass &&
      std::ranges::count_if(earlier, is_awaiting) >= kMaxAwaiting)
    return FailedPrecondition("{} tests of {} already await an inspector", kMaxAwaiting,
                              submission.site());
  const absl::Time now = FromProto(test.signed_at());
  store::Transaction transaction = backend.store.Begin();
  if (test.verdict() == verdict::kFail) LogSignedTest(test, now, user.name(), transaction);
  PutSubmission(submission, now, user.name(), transaction);
  RETURN_IF_ERROR(transaction.Commit());
  return AwaitRules(backend.store);
}

absl::StatusOr<v1::ReviewSubmissionResponse> ReviewTest(const Backend& backend,
                                                        const v1::ReviewSubmissionRequest& request,
                                                        const v1::User& user) {
  Problems problems;
  if (!request.accept() || !request.note().empty()) RequireText("note", request.note(), problems);
  RETURN_IF_ERROR(problems.ToStatus());
  ASSIGN_OR_RETURN(v1::Submission submission, FindSubmission(backend.store, request.id()));
  if (submission.state() != submission_state::kSubmitted)
    return FailedPrecondition("{} has already {} it", submission.reviewed_by(), submission.state());
  if (submission.test().signed_by() == user.name())
    return PermissionDenied("{} submitted it, so another must review it", user.name());
  ASSIGN_OR_RETURN(const SiteSnapshot snapshot, SiteSnapshot::Read(backend, submission.site()));
  ConfigTransaction transaction(backend, *snapshot.config, user.name());
  transaction.writes().RequireUnchanged(store::kSubmissions, submission.id(), submission);
  submission.set_state(request.accept() ? submission_state::kAccepted
                                        : submission_state::kReturned);
  submission.set_reviewed_by(user.name());
  *submission.mutable_reviewed_at() = ToProto(snapshot.now);
  submission.set_note(OneLine(request.note()));
  if (request.accept()) RETURN_IF_ERROR(Accept(backend.store, snapshot, submission, transaction));
  PutSubmission(submission, snapshot.now, user.name(), transaction.writes());
  v1::ReviewSubmissionResponse response;
  *response.mutable_submission() = OutlineOf(submission);
  DraftAnswer(response);
  RETURN_IF_ERROR(transaction.Commit());
  RETURN_IF_ERROR(AwaitRules(backend.store));
  return response;
}

v1::Submission OutlineOf(const v1::Submission& submission) {
  v1::Submission outline = submission;
  v1::JudgedTest& test = *outline.mutable_test();
  test.clear_findings();
  test.clear_coverage();
  const v1::TestRecord whole = std::exchange(*test.mutable_record(), {});
  test.mutable_record()->set_site(whole.site());
  test.mutable_record()->set_kind(whole.kind());
  test.mutable_record()->set_tested_on(whole.tested_on());
  test.mutable_record()->set_tested_by(whole.tested_by());
  return outline;
}

}  // namespace bdawatch::api
