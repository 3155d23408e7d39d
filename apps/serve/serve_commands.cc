#include "apps/serve/serve_commands.h"

#include "apps/serve/all_in_one_server.h"
#include "lib/base/systemd.h"
#include "lib/platform/runtime/server_keys.h"

namespace bdawatch::serve {
namespace {

absl::Status Serve(const ServeOptions& options) {
  const Termination termination;
  const SystemClock clock;
  absl::StatusOr<std::unique_ptr<AllInOneServer>> server =
      AllInOneServer::Start(options, clock, termination);
  if (!server.ok()) return absl::IsCancelled(server.status()) ? absl::OkStatus() : server.status();
  systemd::SayReady();
  while (!termination.Wait(absl::Seconds(1))) (*server)->CheckHealth();
  server->reset();
  log::Info("stopped");
  return absl::OkStatus();
}

absl::Status Init(const std::string& data_dir) {
  ASSIGN_OR_RETURN(const Descriptor lock, LockDirectory(data_dir));
  RETURN_IF_ERROR(runtime::CreateKeys(data_dir, SystemClock().Now()));
  fmt::print("The server's keys are in {}. Keep a copy: the store cannot be opened without them.\n",
             data_dir);
  return absl::OkStatus();
}

}  // namespace

void AddServeCommands(Command& program) {
  const auto options = std::make_shared<ServeOptions>();
  program.Add("serve", "Run all four services in one process")
      .Required("--data-dir", options->data_dir, "Where the keys and the store are kept")
      .Optional("--bind", options->bind, "The address for agents, the API and browsers")
      .Number("--base-port", options->base_port, 0, 65532,
              "Agents; +1 the API; +2 browsers; +3 metrics. 0 takes free ports")
      .Optional("--advertise", options->advertise, "HOST[:PORT] at which agents reach this server")
      .Optional("--redis", options->redis, "Use this Redis instead of a private one",
                "BDAWATCH_REDIS")
      .Optional("--agent-listen", options->agent_listen, "HOST[:PORT] for agents")
      .Optional("--api-listen", options->api_listen, "HOST[:PORT] for the gRPC API")
      .Optional("--console-listen", options->console_listen, "HOST[:PORT] for people's browsers")
      .Optional("--console-cert", options->console_cert, "Its certificate chain, as a PEM file")
      .Optional("--console-key", options->console_key, "That certificate's key, as a PEM file")
      .Optional("--map-tiles", options->map_tiles,
                "A URL with {z}, {x} and {y}, for the console's map")
      .Optional("--map-attribution", options->map_attribution, "The credit to show for those tiles")
      .Optional("--metrics-listen", options->metrics_listen,
                "HOST[:PORT] for metrics; otherwise loopback")
      .Optional("--attachments-dir", options->attachments_dir,
                "Where to keep attachments, if not in the data folder", "BDAWATCH_ATTACHMENTS_DIR")
      .Optional("--backup-dir", options->backup_dir,
                "Take backups into this folder, with BDAWATCH_BACKUP_PASSPHRASE")
      .Optional("--backup-every", options->backup_every, "How often")
      .Number("--backup-keep", options->backup_keep, 1, 100'000, "How many to keep")
      .Does([options] { return Serve(*options); });

  program.Add("init", "Create the server's keys, for running the services as separate programs")
      .Required("--data-dir", options->data_dir, "Where to keep them")
      .Does([options] { return Init(options->data_dir); });
}

}  // namespace bdawatch::serve
