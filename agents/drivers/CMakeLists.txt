bdawatch_library(snmp
  SOURCES snmp/engine_clock.cc snmp/fetch.cc snmp/netsnmp.cc snmp/session.cc snmp/trap_listener.cc
          snmp/trap_message.cc snmp/usm.cc
  DEPS event_loop profiles PkgConfig::netsnmp)

bdawatch_library(drivers
  SOURCES closures.cc device_session.cc driver.cc identity.cc locator.cc restarts.cc unread.cc
          http/browser.cc http/document.cc http/fill_in.cc http/json_repair.cc http/session.cc
          modbus/connection.cc modbus/session.cc
  DEPS snmp CURL::libcurl nlohmann_json::nlohmann_json OpenSSL::SSL PkgConfig::modbus
       pugixml::pugixml)
