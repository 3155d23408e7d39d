add_subdirectory(console)

# The commands that talk to a server are clients of the API and nothing more.
bdawatch_library(cli cli inventory profile_drafting reports rf rpc terminal updates)
bdawatch_library(serve serve alarms api cli collector notifier)
bdawatch_library(demo demo serve)
bdawatch_program(bdawatch main.cc demo)
