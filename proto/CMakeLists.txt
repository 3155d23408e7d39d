set(message_files
  applied backup command control_record coverage credential event history memory notice notifications
  obligation observation options profile_language recipient records settings sheet site state
  test_record test_rules undo window)
set(service_files
  agent alarm audit console control demo device donor explain fleet incident inventory jurisdiction
  link logbook lookup notify operations profile site_life status user watch)

set(out "${CMAKE_CURRENT_BINARY_DIR}/bdawatch/v1")
foreach(name IN LISTS message_files service_files)
  list(APPEND protos "${CMAKE_CURRENT_SOURCE_DIR}/bdawatch/v1/${name}.proto")
  list(APPEND generated "${out}/${name}.pb.h" "${out}/${name}.pb.cc")
  list(APPEND message_sources "${out}/${name}.pb.cc")
endforeach()
foreach(name IN LISTS service_files)
  list(APPEND generated "${out}/${name}.grpc.pb.h" "${out}/${name}.grpc.pb.cc")
  list(APPEND service_sources "${out}/${name}.grpc.pb.cc")
endforeach()

add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc -I "${CMAKE_CURRENT_SOURCE_DIR}" --cpp_out=. --grpc_out=.
          "--plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN}" ${protos}
  DEPENDS ${protos}
  COMMENT "Generating code from the protos")

find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATH_SUFFIXES share/grpc-proto REQUIRED)
add_custom_command(
  OUTPUT grpc/health/v1/health.pb.h grpc/health/v1/health.pb.cc
  COMMAND protobuf::protoc -I "${GRPC_PROTO_DIR}" --cpp_out=. grpc/health/v1/health.proto)

# Two targets, so that code which only handles messages never sees gRPC's headers.
add_library(proto_messages STATIC ${message_sources})
target_include_directories(proto_messages SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(proto_messages PUBLIC protobuf::libprotobuf)

add_library(proto_services STATIC ${service_sources} grpc/health/v1/health.pb.cc)
target_link_libraries(proto_services PUBLIC proto_messages gRPC::grpc++)

foreach(target proto_messages proto_services)
  target_link_libraries(${target} PRIVATE fmt::fmt)
  target_precompile_headers(${target} REUSE_FROM precompiled)
  # These checks take long to compile, and the code is protoc's.
  if(BDAWATCH_SANITIZER)
    target_compile_options(${target} PRIVATE -fno-sanitize=undefined)
  endif()
endforeach()
