bdawatch_library(simulator SOURCES bda_model.cc responder.cc simulator.cc DEPS snmp)

bdawatch_program(bdawatch-sim SOURCES main.cc DEPS simulator)
