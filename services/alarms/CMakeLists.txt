# The rules link nothing that could do I/O.
bdawatch_library(rules
  SOURCES rules/announce.cc rules/backlog.cc rules/conditions.cc rules/configure.cc rules/coverage.cc
          rules/dating.cc rules/incidents.cc rules/present.cc rules/rules.cc rules/silence.cc rules/step.cc
  DEPS jurisdictions panel)

bdawatch_library(alarms SOURCES alarms.cc engine.cc fleet_metrics.cc DEPS host panel rules)

bdawatch_program(bdawatch-alarms SOURCES main.cc DEPS alarms)
