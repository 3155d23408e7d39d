# The rules link nothing that could do I/O.
bdawatch_library(rules
  SOURCES rules/announce.cc rules/backlog.cc rules/by_hand.cc rules/closing.cc rules/conditions.cc
          rules/configure.cc rules/control_requests.cc rules/controls.cc rules/coverage.cc
          rules/dating.cc rules/donors.cc rules/duties.cc rules/entries.cc rules/explain.cc
          rules/findings.cc rules/flapping.cc rules/fleet.cc rules/gaps.cc rules/history.cc
          rules/holds.cc rules/incidents.cc rules/mutes.cc rules/notices.cc rules/present.cc
          rules/presumed_outages.cc rules/pursuit.cc rules/reminders.cc rules/reports.cc
          rules/required_roles.cc rules/resend.cc rules/rf_findings.cc rules/routine.cc
          rules/rules.cc rules/self_checks.cc rules/signed_tests.cc rules/silence.cc
          rules/standby.cc rules/step.cc rules/store_checks.cc rules/trends.cc rules/unreadable.cc
          rules/uplink_history.cc rules/windows.cc
  DEPS calendar jurisdictions messaging panel)

bdawatch_library(alarms
  SOURCES alarms.cc engine.cc metrics/devices.cc metrics/donors.cc metrics/duties.cc
          metrics/fleet.cc metrics/sites.cc retention.cc write_records.cc
  DEPS calendar host rf rules)

bdawatch_program(bdawatch-alarms SOURCES main.cc DEPS alarms)
