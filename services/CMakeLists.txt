bdawatch_library(collector collector profiles proto_link runtime updates)
bdawatch_program(bdawatch-collector collector/main.cc collector)

# The rules link neither the store nor the runtime.
bdawatch_library(rules alarms/rules coverage inspections messaging)
bdawatch_library(alarms alarms rf rules runtime)
bdawatch_program(bdawatch-alarms alarms/main.cc alarms)

bdawatch_library(notifier notifier channels coverage runtime)
bdawatch_program(bdawatch-notifier notifier/main.cc notifier)

# What serves requests is apart from what checks them, so that the fuzzer need not build it.
bdawatch_library(api api/handlers api_core backup console doctor proto_grpc rf)
bdawatch_add_folder(api api/control)
bdawatch_add_folder(api api/transport)
target_sources(api PRIVATE api/api.cc)
set_property(GLOBAL APPEND PROPERTY BDAWATCH_SOURCES "${CMAKE_CURRENT_SOURCE_DIR}/api/api.cc")
bdawatch_library(api_core api channels fcc icalendar inventory passwords profiles reports runtime
  updates)
bdawatch_program(bdawatch-api api/main.cc api)
