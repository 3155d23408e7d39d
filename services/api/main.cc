#include "lib/base/text.h"
#include "lib/config/yaml_message.h"
#include "lib/platform/runtime/server_keys.h"
#include "lib/platform/runtime/standalone.h"
#include "services/api/api.h"

int main(int argc, char** argv) {
  namespace runtime = bdawatch::runtime;
  runtime::Standalone program("bdawatch-api", "Serves the API to people and scripts.", 7416);
  std::string listen = "127.0.0.1:7401";
  std::string advertise = "127.0.0.1:7400";
  std::string console_listen = "127.0.0.1:7402";
  std::string admin_file;
  bdawatch::api::ApiOptions options;
  program.command()
      .Optional("--listen", listen, "HOST:PORT for the gRPC API")
      .Optional("--console-listen", console_listen, "HOST:PORT for people's browsers")
      .Optional("--console-cert", options.console_cert, "Its certificate chain, as a PEM file")
      .Optional("--console-key", options.console_key, "That certificate's key, as a PEM file")
      .Optional("--map-tiles", *options.map_tiles.mutable_url(),
                "A URL with {z}, {x} and {y}, for the console's map")
      .Optional("--map-attribution", *options.map_tiles.mutable_attribution(),
                "Whom to credit for those tiles")
      .Optional("--advertise", advertise, "HOST[:PORT] at which agents reach the collector")
      .Optional("--attachments-dir", options.attachments_dir,
                "A folder that all replicas share, if not the data folder's",
                "BDAWATCH_ATTACHMENTS_DIR")
      .Optional("--admin-file", admin_file, "Where to write admin.yaml, if not in the data folder");
  return program.Run(
      argc, argv,
      [&](const runtime::Environment& environment, const std::filesystem::path& data_dir)
          -> absl::StatusOr<std::unique_ptr<runtime::Service>> {
        options.data_dir = data_dir;
        options.admin_file = {
            admin_file.empty() ? data_dir / "admin.yaml" : std::filesystem::path(admin_file),
            bdawatch::Trim(bdawatch::ProcessEnvironment("BDAWATCH_ADMIN_TOKEN").value_or(""))};
        ASSIGN_OR_RETURN(options.listen, bdawatch::ParseHostPort(listen));
        ASSIGN_OR_RETURN(options.console_listen, bdawatch::ParseHostPort(console_listen));
        ASSIGN_OR_RETURN(options.advertise, bdawatch::ParseHostPort(advertise, 7400));
        ASSIGN_OR_RETURN(const auto authority, runtime::LoadAuthority(data_dir));
        return bdawatch::api::Api::Start(environment, authority, options);
      });
}
