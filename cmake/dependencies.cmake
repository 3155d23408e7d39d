# Everything comes from the distribution; deploy/packages.sh names the packages.
find_package(Threads REQUIRED)
find_package(Protobuf MODULE REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(CURL REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

find_package(PkgConfig REQUIRED)
# Version 2 has another interface. An agent that is built without it refuses gpio:// endpoints.
pkg_check_modules(gpiod IMPORTED_TARGET libgpiod<2)
pkg_check_modules(modbus REQUIRED IMPORTED_TARGET libmodbus)
pkg_check_modules(netsnmp REQUIRED IMPORTED_TARGET netsnmp)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)
pkg_check_modules(xml2 REQUIRED IMPORTED_TARGET libxml-2.0)
pkg_check_modules(yaml_cpp REQUIRED IMPORTED_TARGET yaml-cpp)

if(NOT BDAWATCH_AGENT_ONLY)
  find_package(prometheus-cpp CONFIG REQUIRED)
  pkg_check_modules(glib REQUIRED IMPORTED_TARGET glib-2.0)
  pkg_check_modules(hiredis REQUIRED IMPORTED_TARGET hiredis)
  pkg_check_modules(ical REQUIRED IMPORTED_TARGET libical)
  pkg_check_modules(oath REQUIRED IMPORTED_TARGET liboath)
  pkg_check_modules(pangocairo REQUIRED IMPORTED_TARGET pangocairo)
  pkg_check_modules(zip REQUIRED IMPORTED_TARGET libzip)
endif()

# Like protoc, this is found on the PATH, so a cross build uses the build machine's.
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With a base directory, every checkout shares one cache. The sloppiness is what ccache asks for
  # with precompiled headers.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      "${CMAKE_COMMAND}" -E env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}"
      "CCACHE_SLOPPINESS=pch_defines,time_macros" "${CCACHE}")
endif()

find_program(MOLD mold)
# A cross compiler looks for its linker under another name.
if(MOLD AND NOT CMAKE_CROSSCOMPILING)
  # By default mold returns while its child still holds the program open, so it cannot yet be run.
  add_link_options(-fuse-ld=mold LINKER:--no-fork)
endif()
add_link_options(-Wl,--as-needed -Wl,-z,relro,-z,now)
# A precompiled header serves only files that are compiled with the same threads and offsets.
add_compile_options(-fstack-protector-strong -pthread)
add_compile_definitions(_GLIBCXX_ASSERTIONS _FILE_OFFSET_BITS=64)
