bdawatch_library(api
  SOURCES access.cc api.cc channel_check.cc device_checker.cc device_replacement.cc explainer.cc
          fleet_check.cc fleet_editor.cc fleet_merge.cc fleet_warnings.cc grpc_services.cc
          known_profiles.cc lookup.cc queries.cc reach_check.cc readiness.cc revision.cc site_check.cc
          site_life.cc site_operations.cc
  DEPS host panel profiles)

bdawatch_program(bdawatch-api SOURCES main.cc DEPS api)
