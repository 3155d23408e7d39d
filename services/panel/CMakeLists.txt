bdawatch_library(panel SOURCES panel.cc standby.cc DEPS jurisdictions)
