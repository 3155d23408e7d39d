#include "apps/cli/test_table.h"

#include <fmt/core.h>

#include "apps/cli/survey_grid.h"
#include "lib/domain/inspections/findings.h"
#include "lib/model/control.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {

void PrintTestRecord(const v1::JudgedTest& test) {
  if (test.has_coverage()) {
    PrintFloors(test.coverage());
    fmt::print("\n");
  }
  TextTable table({"CHECK", "OF", "RESULT", "FINDING"});
  table.Highlight(check_result::kFailed, "1;31");
  table.Highlight(inspections::kMissing, "1;33");
  for (const v1::Finding& finding : test.findings())
    table.Add({LabelOf(finding.name()), finding.subject(), finding.result(), finding.detail()});
  table.Print();
  fmt::print("\n{} of {} on {}: {}. {}\n", LabelOf(test.record().kind() + "_test"),
             test.record().site(), test.record().tested_on(), test.verdict(),
             test.id().empty()
                 ? "Not signed."
                 : fmt::format("Signed by {} as record {}.", test.signed_by(), test.id()));
}

}  // namespace bdawatch::cli
