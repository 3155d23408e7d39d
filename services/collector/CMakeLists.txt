bdawatch_library(collector
  SOURCES assignments.cc collector.cc enrollment.cc inbox.cc intake.cc link_service.cc
          listener.cc split_report.cc throttle.cc turnstile.cc
  DEPS host profiles)

bdawatch_program(bdawatch-collector SOURCES main.cc DEPS collector)
