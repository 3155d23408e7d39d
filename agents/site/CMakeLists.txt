bdawatch_library(site_agent
  SOURCES agent.cc building.cc controller.cc device_flags.cc enroll.cc link.cc observe.cc poller.cc
          probe.cc renewer.cc replay_filter.cc reporter.cc run.cc segment.cc spool.cc state_dir.cc
          stream.cc tickets.cc visit.cc walker.cc watch.cc
  DEPS drivers lib_rpc survey ZLIB::ZLIB)

bdawatch_program(bdawatch-agent SOURCES main.cc DEPS site_agent)
