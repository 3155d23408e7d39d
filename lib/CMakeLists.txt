bdawatch_library(lib
  SOURCES address.cc backoff.cc clock.cc command_line.cc command_manual.cc control.cc crypto.cc
          endpoint.cc escaping.cc files.cc floors.cc gain.cc http_credential.cc join_token.cc json.cc
          levels.cc line_reader.cc log.cc passwords.cc pki.cc problems.cc settings.cc
          snmp_credential.cc supervisor.cc table.cc termination.cc text.cc text_file.cc times.cc
          token_bucket.cc vocabulary.cc webhook_signature.cc yaml.cc yaml_message.cc yaml_writer.cc
  DEPS proto_messages absl::status absl::statusor absl::strings absl::time absl::random_random
       CLI11::CLI11 fmt::fmt OpenSSL::Crypto PkgConfig::sodium PkgConfig::systemd
       PkgConfig::yaml_cpp spdlog::spdlog Threads::Threads)
set_source_files_properties(command_line.cc PROPERTIES
  COMPILE_DEFINITIONS BDAWATCH_VERSION="${PROJECT_VERSION}")

bdawatch_library(lib_rpc SOURCES rpc.cc DEPS lib proto_services absl::synchronization)
