bdawatch_library(api
  SOURCES access.cc acknowledge_page.cc admin_file.cc agent_asker.cc agent_desk.cc api.cc
          approval_handler.cc browser_session.cc channel_check.cc connect.cc connect_codec.cc
          console_desk.cc console_pages.cc control_checks.cc control_desk.cc control_plan.cc
          control_runner.cc device_checker.cc device_replacement.cc donor_desk.cc door.cc
          edit_guards.cc explainer.cc fleet_check.cc fleet_defaults.cc fleet_editor.cc
          fleet_merge.cc fleet_view.cc fleet_warnings.cc gate.cc grpc_services.cc hunt_desk.cc
          hunt_mutes.cc incident_handler.cc inventory_desk.cc join_desk.cc known_profiles.cc
          lookup.cc lookup_handler.cc notice_desk.cc notifications_check.cc operations_desk.cc
          queries.cc reach_check.cc readiness.cc report_desk.cc request_fields.cc revision.cc
          sign_in_desk.cc site_check.cc site_entry.cc site_file.cc site_life.cc site_operations.cc
          submit.cc supposed_notice.cc test_desk.cc user_desk.cc watch_desk.cc
  DEPS backup console doctor host lookup messaging panel print profiles records rf)

bdawatch_program(bdawatch-api SOURCES main.cc DEPS api)
