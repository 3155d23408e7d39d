bdawatch_library(api
  SOURCES access.cc acknowledge_page.cc api.cc channel_check.cc device_checker.cc
          device_replacement.cc explainer.cc fleet_check.cc fleet_editor.cc fleet_merge.cc
          fleet_warnings.cc grpc_services.cc known_profiles.cc lookup.cc notice_desk.cc
          notifications_check.cc queries.cc reach_check.cc readiness.cc revision.cc site_check.cc
          site_life.cc site_operations.cc submit.cc supposed_notice.cc
  DEPS host messaging panel profiles)

bdawatch_program(bdawatch-api SOURCES main.cc DEPS api)
