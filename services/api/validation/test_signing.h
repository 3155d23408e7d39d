#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "bdawatch/v1/coverage.pb.h"
#include "bdawatch/v1/sheet.pb.h"
#include "bdawatch/v1/test_record.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "services/api/queries/site_snapshot.h"

// Who may sign an inspection test, and the evidence that it is evaluated against.
namespace bdawatch::api {

// Reads and evaluates a test's coverage survey. Returns nullopt if there is none.
absl::StatusOr<std::optional<v1::CoverageResult>> EvaluateSurvey(
    const v1::SheetFile& survey, const inspections::Subject& subject, const inspections::Past& past,
    const v1::TestRecord& record);

// Whether the user's role conducts tests.
bool MayTest(const v1::User& user);

// Reads the donor sites' names, and the tester if the record names a user who may test this site.
absl::StatusOr<inspections::TestBasis> ReadTestBasis(store::Store& store,
                                                     const SiteSnapshot& snapshot,
                                                     const v1::TestRecord& record);

absl::Status CheckMaySign(const v1::User& user, const v1::TestRecord& record,
                          const inspections::Subject& subject, const inspections::TestBasis& basis);

}  // namespace bdawatch::api
