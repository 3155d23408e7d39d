bdawatch_library(event_loop loop net Boost::headers)
bdawatch_library(snmp drivers/snmp event_loop profiles PkgConfig::netsnmp)
bdawatch_library(drivers drivers
  snmp CURL::libcurl nlohmann_json::nlohmann_json OpenSSL::SSL PkgConfig::gpiod PkgConfig::modbus
  pugixml::pugixml)
target_link_libraries(drivers PRIVATE PkgConfig::xml2)
bdawatch_library(spool site/spool model ZLIB::ZLIB)
bdawatch_library(site_agent site drivers profile_drafting proto_link rpc spool updates)
bdawatch_library(agent_commands commands profile_drafting site_agent terminal)
bdawatch_program(bdawatch-agent commands/main.cc agent_commands)

bdawatch_library(simulator simulator snmp terminal)
bdawatch_program(bdawatch-sim simulator/main.cc simulator)
