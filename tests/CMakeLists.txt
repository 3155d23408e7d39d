find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)

# The folders mirror the tree.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS agents/*.cc lib/*.cc services/*.cc support/*.cc)
bdawatch_program(unit_tests
  SOURCES ${sources}
  DEPS collector notifier panel rules simulator site_agent GTest::gmock rapidcheck)
# Optimizing the tests themselves would double the build and save no time.
target_compile_options(unit_tests PRIVATE -O0)
set_target_properties(unit_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
