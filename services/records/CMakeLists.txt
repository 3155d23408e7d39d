# The rules link this, so it does no I/O.
bdawatch_library(calendar SOURCES calendar.cc failed_tests.cc DEPS jurisdictions)

bdawatch_library(records
  SOURCES account.cc area_judge.cc area_names.cc coverage.cc draft.cc equipment_changes.cc
          five_point.cc frequencies.cc grid_layout.cc inventory.cc inventory_check.cc
          inventory_export.cc inventory_fields.cc inventory_match.cc inventory_merge.cc
          inventory_place.cc inventory_row.cc labels.cc message_values.cc need.cc past_coverage.cc
          site_facts.cc site_merge.cc standing.cc standing_changes.cc survey.cc test_check.cc
          test_items.cc test_judge.cc test_survey.cc three_way_merge.cc timeline.cc
  DEPS calendar lookup panel sheets)
