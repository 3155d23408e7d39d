# The rules link this, so it does no I/O.
bdawatch_library(calendar SOURCES calendar.cc failed_tests.cc DEPS jurisdictions)

bdawatch_library(records
  SOURCES coverage.cc draft.cc five_point.cc frequencies.cc inventory.cc inventory_export.cc
          inventory_fields.cc inventory_merge.cc inventory_row.cc need.cc standing.cc survey.cc test_check.cc
          test_judge.cc timeline.cc
          account.cc equipment_changes.cc past_coverage.cc
  DEPS calendar panel sheets)
