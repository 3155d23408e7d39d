bdawatch_library(panel SOURCES panel.cc DEPS jurisdictions)
