#include "services/alarms/rules/signed_tests.h"

#include <fmt/format.h>

#include <set>

#include "lib/text.h"
#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/records/failed_tests.h"

namespace bdawatch::rules {
namespace {

std::string DetailOf(const v1::JudgedTest& test) {
  std::set<std::string> names;
  for (const v1::Finding& finding : test.findings()) {
    if (finding.result() == "failed") names.insert(finding.name());
  }
  return OneLine(fmt::format("{} of {}: {}", LabelOf(test.record().kind() + "_test"),
                             test.record().tested_on(), fmt::join(names, ", ")));
}

}  // namespace

void TakeSignedTest(Step& step, const v1::JudgedTest& test) {
  *step.Log().mutable_test_signed() = test;
  const v1::TestRecord& record = test.record();
  const absl::CivilDay day = ParseDate(record.tested_on()).value_or(absl::CivilDay());
  const absl::Time at = std::min(
      step.at, absl::FromCivil(day + 1, step.context.jurisdiction.zone) - absl::Seconds(1));
  v1::Episode episode;
  episode.set_signal(signals::kFailedTest);
  const v1::Alarm* alarm = step.FindAlarm(episode);
  const bool failure = records::NoteVerdict(test, step.state);
  if (test.verdict() == verdict::kPass) {
    if (step.state.failed_tests().empty() && alarm != nullptr) step.Clear(*alarm, at);
  } else if (failure) {
    if (alarm != nullptr) return;
    episode.set_id(test.id());
    episode.set_detail(DetailOf(test));
    *episode.mutable_began() = ToProto(at);
    step.Raise(episode);
  }
}

}  // namespace bdawatch::rules
