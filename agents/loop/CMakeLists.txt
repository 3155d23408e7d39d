bdawatch_library(event_loop SOURCES event_loop.cc DEPS lib Boost::headers)
