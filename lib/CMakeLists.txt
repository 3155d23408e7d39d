# layers.txt says which of these may include which.
bdawatch_library(base base
  absl::status absl::statusor absl::strings absl::time absl::random_random fmt::fmt
  PkgConfig::sodium PkgConfig::systemd spdlog::spdlog Threads::Threads unistring)
bdawatch_library(rpc net/rpc net crypto gRPC::grpc++ absl::synchronization)
bdawatch_library(net net base)
bdawatch_library(crypto crypto net OpenSSL::Crypto)
bdawatch_library(config config base PkgConfig::yaml_cpp)
bdawatch_library(terminal terminal base CLI11::CLI11)
target_compile_definitions(terminal PRIVATE BDAWATCH_VERSION="${PROJECT_VERSION}")

bdawatch_library(updates updates crypto)
bdawatch_library(model model config crypto)
bdawatch_library(profile_drafting profiles/drafting profiles terminal)
bdawatch_library(profiles profiles model)
bdawatch_embed_yaml(profiles lib/profiles/catalog.h bdawatch::profiles::BuiltInFiles)

if(BDAWATCH_AGENT_ONLY)
  return()
endif()

bdawatch_library(passwords passwords crypto PkgConfig::oath)
bdawatch_library(sheets sheets config PkgConfig::glib PkgConfig::zip pugixml::pugixml)

bdawatch_library(jurisdictions domain/jurisdictions model)
bdawatch_embed_yaml(jurisdictions lib/domain/jurisdictions/load.h
                    bdawatch::jurisdictions::BuiltInFiles)
bdawatch_library(coverage domain/coverage jurisdictions)
bdawatch_library(messaging domain/messaging jurisdictions)
bdawatch_library(rf domain/rf coverage)
bdawatch_library(lookup domain/lookup model PkgConfig::glib)
bdawatch_library(calendar domain/inspections/calendar jurisdictions)
bdawatch_library(inspections domain/inspections calendar coverage sheets)
bdawatch_library(inventory domain/inventory inspections lookup)
bdawatch_library(icalendar domain/icalendar model sheets PkgConfig::ical)
bdawatch_library(fcc domain/fcc coverage lookup sheets nlohmann_json::nlohmann_json)
bdawatch_library(reports domain/reports inspections messaging PkgConfig::pangocairo)

bdawatch_library(store platform/store jurisdictions OpenSSL::SSL PkgConfig::hiredis)
bdawatch_library(runtime platform/runtime rpc store terminal Boost::headers prometheus-cpp::core)
bdawatch_library(backup platform/backup runtime ZLIB::ZLIB)
bdawatch_library(channels platform/channels
  messaging store terminal CURL::libcurl nlohmann_json::nlohmann_json OpenSSL::SSL
  PkgConfig::netsnmp)
bdawatch_library(doctor platform/doctor coverage store)
