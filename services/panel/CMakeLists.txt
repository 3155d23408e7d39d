bdawatch_library(panel
  SOURCES boosters.cc condition.cc coverage.cc evidence.cc panel.cc standby.cc summary.cc
  DEPS jurisdictions)
