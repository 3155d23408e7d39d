#include "services/api/validation/test_signing.h"

#include <string>
#include <vector>

#include "lib/domain/inspections/survey/survey.h"
#include "lib/domain/inspections/test_survey.h"
#include "services/api/auth/access.h"

namespace bdawatch::api {

absl::StatusOr<std::optional<v1::CoverageResult>> EvaluateSurvey(
    const v1::SheetFile& survey, const inspections::Subject& subject, const inspections::Past& past,
    const v1::TestRecord& record) {
  if (survey.ByteSizeLong() == 0) return std::nullopt;
  ASSIGN_OR_RETURN(std::vector<std::string> names, FloorsOf(subject.state.site()));
  sheets::Remarks remarks;
  std::vector<v1::Floor> floors =
      inspections::ReadSurvey(survey, remarks, {std::move(names), subject.today()});
  RETURN_IF_ERROR(remarks.ToStatus(survey.name().empty() ? "survey" : survey.name()));
  ASSIGN_OR_RETURN(v1::CoverageResult coverage,
                   inspections::JudgeTestSurvey(subject, past, record, std::move(floors)));
  return coverage;
}

bool MayTest(const v1::User& user) {
  return NeedsLicense(user) || user.role() == user_role::kInspector ||
         user.role() == user_role::kAdmin;
}

absl::StatusOr<inspections::TestBasis> ReadTestBasis(store::Store& store,
                                                     const SiteSnapshot& snapshot,
                                                     const v1::TestRecord& record) {
  inspections::TestBasis basis;
  for (const auto& [id, donor] : snapshot.config->donor_sites) basis.donor_names[id] = donor.name();
  if (record.tested_by().empty()) return basis;
  ASSIGN_OR_RETURN(const std::optional<v1::User> named,
                   store.Get(store::kUsers, record.tested_by()));
  if (named && MayTest(*named) && MaySee(*named, snapshot.state.site())) basis.tester = named;
  return basis;
}

absl::Status CheckMaySign(const v1::User& user, const v1::TestRecord& record,
                          const inspections::Subject& subject,
                          const inspections::TestBasis& basis) {
  if (subject.state.site().state() == site_state::kRetired)
    return FailedPrecondition("{} is retired", record.site());
  if (NeedsLicense(user) && record.kind() == test_kind::kAcceptance)
    return PermissionDenied("an acceptance test is for an inspector to sign, and {} is a {}",
                            user.name(), user.role());
  RETURN_IF_ERROR(CheckLicense(user, subject.jurisdiction.zone, subject.now));
  // Otherwise a user could pass a test on someone else's license.
  if (NeedsLicense(user) && basis.tester && basis.tester->name() != user.name())
    return PermissionDenied(
        "{} may sign only their own tests; {} or an inspector must sign this one", user.name(),
        record.tested_by());
  return absl::OkStatus();
}

}  // namespace bdawatch::api
