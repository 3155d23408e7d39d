#pragma once

#include "bdawatch/v1/submission.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "services/api/backend.h"

// A contractor's test, on its way to an inspector. submission.proto has the rules.
namespace bdawatch::api {

// `test` is signed, and has passed or failed. Returns as SubmitEvent() does.
absl::Status SubmitTest(const Backend& backend, const v1::JudgedTest& test, const v1::User& user);

absl::StatusOr<v1::ReviewSubmissionResponse> ReviewTest(const Backend& backend,
                                                        const v1::ReviewSubmissionRequest& request,
                                                        const v1::User& user);

// Without the test's figures, findings and survey.
v1::Submission OutlineOf(const v1::Submission& submission);

}  // namespace bdawatch::api
