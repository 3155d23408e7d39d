bdawatch_library(snmp_driver
  SOURCES snmp/fetch.cc snmp/netsnmp.cc snmp/session.cc snmp/snmp_driver.cc snmp/trap_listener.cc
          snmp/usm.cc
  DEPS event_loop profiles PkgConfig::netsnmp)
