find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")

bdawatch_library(timeline
  SOURCES support/timeline.cc
  DEPS collector notifier records rf rules site_agent GTest::gmock)

# The folders mirror the tree.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS agents/*.cc lib/*.cc services/*.cc)
add_executable(unit_tests ${sources} support/main.cc)
target_link_libraries(unit_tests PRIVATE backup lookup simulator timeline rapidcheck)
target_precompile_headers(unit_tests PRIVATE ${common_headers} <gmock/gmock.h> <rapidcheck.h>)
# Optimizing the tests themselves would double the build and save no time.
target_compile_options(unit_tests PRIVATE -O0)

bdawatch_program(simulation
  SOURCES simulation/fate.cc simulation/life.cc simulation/main.cc
  DEPS timeline)

file(GLOB sources CONFIGURE_DEPENDS simulation/system/*.cc)
bdawatch_program(whole_system
  SOURCES ${sources}
  DEPS alarms api collector notifier simulator site_agent)
# Nearly all of its time is spent in the product's code.
target_compile_options(whole_system PRIVATE -O1)

bdawatch_program(crowd SOURCES bench/crowd.cc bench/light_stream.cc DEPS simulator site_agent OpenSSL::SSL)

# Every build compiles it, so that it cannot rot. Only the sanitized one can link it.
bdawatch_library(fuzzed_parsers SOURCES fuzz/parsers.cc DEPS api collector rules simulator site_agent)
if(BDAWATCH_SANITIZER STREQUAL "address")
  add_executable(fuzz $<TARGET_OBJECTS:fuzzed_parsers>)
  target_link_libraries(fuzz PRIVATE fuzzed_parsers -fsanitize=fuzzer)
endif()

add_library(grpc_ordering OBJECT support/grpc_ordering.cc)
target_link_libraries(grpc_ordering PRIVATE project_options)
if(BDAWATCH_SANITIZER STREQUAL "thread")
  foreach(suffix "" -agent -alarms -api -collector -notifier)
    target_link_libraries(bdawatch${suffix} PRIVATE grpc_ordering)
  endforeach()
endif()

bdawatch_program(hunts SOURCES simulation/hunts.cc DEPS rf rules)
