# The commands that talk to a server are clients of the API and nothing more.
bdawatch_library(cli
  SOURCES client.cc device_commands.cc fleet_commands.cc log_lines.cc profile_commands.cc
          record_commands.cc status_command.cc
  DEPS lib_rpc survey)

# `serve` and `demo` are the only code that sees every service.
bdawatch_program(bdawatch
  SOURCES child.cc county.cc demo.cc demo_county.cc main.cc private_redis.cc
  DEPS alarms api cli collector notifier)
