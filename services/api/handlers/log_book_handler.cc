#include <algorithm>

#include "bdawatch/v1/logbook.pb.h"
#include "lib/base/times.h"
#include "lib/config/problems.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/chained_log.h"
#include "lib/platform/store/events.h"
#include "services/api/auth/access.h"
#include "services/api/draft_answer.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/fleet_reports.h"
#include "services/api/queries/log_book.h"
#include "services/api/queries/paging.h"
#include "services/api/queries/site_snapshot.h"
#include "services/api/submissions.h"
#include "services/api/submit_event.h"
#include "services/api/validation/fleet_check.h"
#include "services/api/validation/site_check.h"
#include "services/api/validation/test_signing.h"

namespace bdawatch::api {
namespace {

// Serves LogBookService, which logbook.proto documents. Thread-safe.
class LogBookHandler {
 public:
  explicit LogBookHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::DraftTestResponse> DraftTest(const v1::DraftTestRequest& request,
                                                  const Caller& caller) const {
    Problems problems;
    problems.RequireOneOf("kind", request.kind(), "kind", TestKinds());
    RETURN_IF_ERROR(problems.ToStatus());
    ASSIGN_OR_RETURN(const SiteSnapshot snapshot, SiteSnapshot::Read(backend_, request.site()));
    ASSIGN_OR_RETURN(const inspections::Past past, snapshot.ReadPast(backend_.store));
    v1::TestRecord record = inspections::DraftTest(snapshot.subject(), request.kind(), past);
    if (MayTest(caller.user)) record.set_tested_by(caller.user.name());
    ASSIGN_OR_RETURN(const inspections::TestBasis basis,
                     ReadTestBasis(backend_.store, snapshot, record));
    v1::DraftTestResponse response;
    *response.mutable_test() = JudgeTest(snapshot.subject(), record, std::nullopt, basis);
    return response;
  }

  absl::StatusOr<v1::SignTestResponse> SignTest(const v1::SignTestRequest& request,
                                                const Caller& caller) const {
    v1::TestRecord record = request.record();
    if (record.site().empty()) return InvalidArgument("site: missing");
    ASSIGN_OR_RETURN(const SiteSnapshot snapshot, SiteSnapshot::Read(backend_, record.site()));
    const inspections::Subject subject = snapshot.subject();
    RETURN_IF_ERROR(CheckRecord(subject, record));
    ASSIGN_OR_RETURN(const inspections::Past past, snapshot.ReadPast(backend_.store));
    VouchFor(subject, past, record);
    ASSIGN_OR_RETURN(const auto coverage, EvaluateSurvey(request.survey(), subject, past, record));
    ASSIGN_OR_RETURN(const inspections::TestBasis basis,
                     ReadTestBasis(backend_.store, snapshot, record));
    v1::SignTestResponse response;
    v1::JudgedTest& test = *response.mutable_test() = JudgeTest(subject, record, coverage, basis);
    if (request.dry_run()) return response;
    RETURN_IF_ERROR(CheckMaySign(caller.user, record, subject, basis));
    if (test.verdict() == verdict::kIncomplete && !request.even_if_incomplete()) return response;

    response.set_submitted(caller.user.role() == user_role::kContractor &&
                           test.verdict() != verdict::kIncomplete);
    test.set_id(response.submitted() ? store::IdAtSite(record.site(), RandomId()) : RandomId());
    test.set_signed_by(caller.user.name());
    *test.mutable_signed_at() = ToProto(snapshot.now);
    if (response.submitted()) {
      DraftAnswer(response);
      RETURN_IF_ERROR(SubmitTest(backend_, test, caller.user));
      return response;
    }
    storage::Event event = store::NewEvent(record.site(), snapshot.now, caller.user.name());
    *event.mutable_test_signed() = test;
    v1::Site site = snapshot.state.site();
    if (test.verdict() == verdict::kPass)
      inspections::PutPassedTest(test, subject.jurisdiction.zone, site);
    DraftAnswer(response);
    RETURN_IF_ERROR(UpdateSite(backend_, *snapshot.config, site, caller.user.name(), &event));
    RETURN_IF_ERROR(AwaitRules(backend_.store));
    return response;
  }

  absl::StatusOr<v1::ListTestsResponse> ListTests(const v1::ListTestsRequest& request,
                                                  const Caller& /*caller*/) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    RETURN_IF_ERROR(store::FindSite(*config, request.site()).status());
    ASSIGN_OR_RETURN(const auto log, store::ReadWholeLog(backend_.store, request.site()));
    v1::ListTestsResponse response;
    for (const v1::LogEntry& entry : log) {
      if (entry.has_test_signed()) *response.add_tests() = entry.test_signed();
    }
    return response;
  }

  absl::StatusOr<v1::RecordPaperResponse> RecordPaper(const v1::RecordPaperRequest& request,
                                                      const Caller& caller) const {
    ASSIGN_OR_RETURN(const SiteSnapshot snapshot, SiteSnapshot::Read(backend_, request.site()));
    const inspections::Subject subject = snapshot.subject();
    v1::Paper paper = request.paper();
    if (paper.date().empty()) paper.set_date(absl::FormatCivilTime(subject.today()));
    Problems problems;
    CheckPaper("paper", paper, subject.today(), problems);
    RETURN_IF_ERROR(problems.ToStatus());
    if (const v1::Paper* old = inspections::FindPaper(snapshot.state.site(), paper.kind());
        old != nullptr && inspections::IsOfSignedTest(*old) &&
        ParseDate(paper.date()) < ParseDate(old->date()))
      return FailedPrecondition("{} has a later {}, of {}, which was signed", request.site(),
                                paper.kind(), old->date());
    storage::SiteState state = snapshot.state;
    inspections::PutPaper(paper, *state.mutable_site());
    RETURN_IF_ERROR(UpdateSite(backend_, *snapshot.config, state.site(), caller.user.name()));
    v1::RecordPaperResponse response;
    for (v1::Obligation& each :
         inspections::ObligationsOf(state, subject.jurisdiction, subject.today()))
      *response.add_obligations() = std::move(each);
    return response;
  }

  absl::StatusOr<v1::ListObligationsResponse> ListObligations(
      const v1::ListObligationsRequest& request, const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    v1::ListObligationsResponse response;
    const auto add = [&](v1::Obligation obligation) {
      if (!request.overdue() || inspections::IsOwed(obligation))
        *response.add_obligations() = std::move(obligation);
    };
    ASSIGN_OR_RETURN(const auto ids,
                     PageOfSites(*config, request, caller.user, /*retired_too=*/false, response));
    ASSIGN_OR_RETURN(const auto states, ReadStates(backend_.store, *config, ids));
    for (const auto& [id, state] : states) {
      const jurisdictions::Jurisdiction& jurisdiction = config->JurisdictionOf(state.site());
      std::ranges::for_each(
          inspections::ObligationsOf(state, jurisdiction, absl::ToCivilDay(now, jurisdiction.zone)),
          add);
    }
    if (!request.site().empty() || !response.next_page_token().empty() ||
        !HasWholeAgency(caller.user))
      return response;
    ASSIGN_OR_RETURN(const auto users, backend_.store.GetAll(store::kUsers));
    for (const auto& [name, each] : users) {
      if (NeedsLicense(each) && MaySeeRecordsOf(caller.user, each.agency()))
        add(inspections::LicenseObligation(name, each.license_expires(),
                                           absl::ToCivilDay(now, absl::UTCTimeZone())));
    }
    return response;
  }

  absl::StatusOr<v1::GetHistoryResponse> GetHistory(const v1::GetHistoryRequest& request,
                                                    const Caller& /*caller*/) const {
    ASSIGN_OR_RETURN(const SiteSnapshot snapshot, SiteSnapshot::Read(backend_, request.site()));
    ASSIGN_OR_RETURN(auto periods, HistoryOf(backend_.store, snapshot.state, request.daily()));
    v1::GetHistoryResponse response;
    for (v1::Period& period : periods) {
      // A site that has long been silent still has older periods stored.
      if (request.daily() || absl::FromUnixSeconds(period.start()) > snapshot.now - absl::Hours(48))
        *response.add_periods() = std::move(period);
    }
    return response;
  }

  absl::StatusOr<v1::PrintLogBookResponse> PrintLogBook(const v1::PrintLogBookRequest& request,
                                                        const Caller& caller) const {
    return BuildLogBook(backend_, request, caller.user.name());
  }

  absl::StatusOr<v1::GetFleetReportResponse> GetFleetReport(
      const v1::GetFleetReportRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    RETURN_IF_ERROR(
        CheckAgencyAndCompany(request.agency(), request.company(), *config, caller.user));
    return BuildFleetReport(backend_, request, caller.user.name(),
                            [&](const v1::Site& site, const std::string& jurisdiction_then) {
                              return MaySeeAsItWas(caller.user, site, jurisdiction_then);
                            });
  }

  absl::StatusOr<v1::ListPastCoverageResponse> ListPastCoverage(
      const v1::ListPastCoverageRequest& request, const Caller& caller) const {
    return ReadPastCoverage(backend_, request, caller.user);
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindLogBookHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<LogBookHandler>(context.backend), &LogBookHandler::DraftTest,
                  &LogBookHandler::SignTest, &LogBookHandler::ListTests,
                  &LogBookHandler::RecordPaper, &LogBookHandler::ListObligations,
                  &LogBookHandler::GetHistory, &LogBookHandler::PrintLogBook,
                  &LogBookHandler::GetFleetReport, &LogBookHandler::ListPastCoverage);
}

}  // namespace bdawatch::api
