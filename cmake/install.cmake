# What `cmake --install` installs: the components `agent` and `server`. No installed file names the
# prefix, so it can be chosen at that time.
include(GNUInstallDirs)

function(bdawatch_install_manual component program)
  # A program prints its own page, and one built for another machine cannot.
  if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
    return()
  endif()
  add_custom_command(
    OUTPUT ${program}.1.gz
    COMMAND ${program} --manual > ${program}.1
    COMMAND gzip -9 --no-name --force ${program}.1
    DEPENDS ${program})
  add_custom_target(${program}-manual ALL DEPENDS ${program}.1.gz)
  install(FILES "${PROJECT_BINARY_DIR}/${program}.1.gz"
          DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT ${component})
endfunction()

function(bdawatch_install_completion component program shell destination)
  get_filename_component(folder "${destination}" DIRECTORY)
  get_filename_component(name "${destination}" NAME)
  configure_file(deploy/completions/${shell}.in completions/${name} @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/completions/${name}"
          DESTINATION "${CMAKE_INSTALL_DATADIR}/${folder}" COMPONENT ${component})
endfunction()

# bdawatch_install_programs(COMPONENT PROGRAM...)
function(bdawatch_install_programs component)
  foreach(program IN LISTS ARGN)
    install(TARGETS ${program} COMPONENT ${component})
    bdawatch_install_manual(${component} ${program})
    bdawatch_install_completion(${component} ${program} bash bash-completion/completions/${program})
    bdawatch_install_completion(${component} ${program} fish fish/vendor_completions.d/${program}.fish)
    bdawatch_install_completion(${component} ${program} zsh zsh/site-functions/_${program})
  endforeach()
endfunction()

# The unit, its user, and a sample of its settings: an install must not overwrite those in /etc.
function(bdawatch_install_service component name)
  install(FILES deploy/systemd/${name}.service
          DESTINATION lib/systemd/system COMPONENT ${component})
  install(FILES deploy/systemd/${name}.sysusers RENAME ${name}.conf
          DESTINATION lib/sysusers.d COMPONENT ${component})
  install(FILES deploy/systemd/${component}.env
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bdawatch" COMPONENT ${component})
endfunction()

bdawatch_install_programs(agent bdawatch-agent)
bdawatch_install_service(agent bdawatch-agent)
install(FILES deploy/systemd/bdawatch-agent.watchdog.conf RENAME 50-bdawatch-agent.conf
        DESTINATION lib/systemd/system.conf.d COMPONENT agent)
install(DIRECTORY docs/ DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/bdawatch-agent" COMPONENT agent
        FILES_MATCHING PATTERN "*.md")

if(NOT BDAWATCH_AGENT_ONLY)
  bdawatch_install_programs(server
    bdawatch bdawatch-alarms bdawatch-api bdawatch-collector bdawatch-notifier bdawatch-sim)
  bdawatch_install_service(server bdawatch)
  install(DIRECTORY dashboards/json dashboards/prometheus dashboards/provisioning
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bdawatch/dashboards" COMPONENT server
          PATTERN "*_test.yml" EXCLUDE)
  install(DIRECTORY deploy/mibs DESTINATION "${CMAKE_INSTALL_DATADIR}/snmp" COMPONENT server)
  install(DIRECTORY docs TYPE DOC COMPONENT server)
  install(FILES README.md TYPE DOC COMPONENT server)
endif()
