#include <cstdlib>

#include "agents/commands/learn.h"
#include "agents/commands/probe.h"
#include "agents/commands/run.h"
#include "lib/base/clock.h"
#include "lib/base/termination.h"
#include "lib/net/rpc/rpc.h"
#include "lib/terminal/command_line.h"

namespace {

constexpr char kNeighborHelp[] = "Where MAC addresses are looked up";
constexpr char kDeviceDirHelp[] = "Where serial ports and GPIO chips are";
constexpr char kSweepDirHelp[] = "The only folder from which sweep:// files are read";

bdawatch::Command WithDevice(bdawatch::Command command, bdawatch::agent::DeviceFlags& device) {
  bdawatch::v1::SnmpCredential& snmp = device.snmp;
  bdawatch::v1::HttpCredential& http = device.http;
  return command.Required("ENDPOINT", device.endpoint, bdawatch::EndpointSyntax())
      .Optional("--community", *snmp.mutable_community(), "The read community; default public",
                "BDAWATCH_COMMUNITY")
      .Optional("--snmp-version", *snmp.mutable_version(),
                "1, 2c or 3; default 2c, or 3 with --user")
      .Optional("--user", *snmp.mutable_user(), "For SNMP version 3, or HTTP")
      .Optional("--auth-protocol", *snmp.mutable_auth_protocol(), "Default sha256")
      .Optional("--auth-password", *snmp.mutable_auth_password(), "For version 3",
                "BDAWATCH_AUTH_PASSWORD")
      .Optional("--privacy-protocol", *snmp.mutable_privacy_protocol(), "Default aes128")
      .Optional("--privacy-password", *snmp.mutable_privacy_password(), "For version 3",
                "BDAWATCH_PRIVACY_PASSWORD")
      .Optional("--context", *snmp.mutable_context(), "The version 3 context")
      .Optional("--http-auth", *http.mutable_auth(), "basic, digest, bearer or login")
      .Optional("--password", *http.mutable_password(), "For HTTP", "BDAWATCH_PASSWORD")
      .Optional("--token", *http.mutable_token(), "An HTTP bearer token", "BDAWATCH_TOKEN")
      .Optional("--login-path", *http.mutable_login_path(), "Where to post the login")
      .Optional("--login-body", *http.mutable_login_body(),
                "What to post, with {user} and {password}")
      .Optional("--certificate-sha256", device.certificate_sha256, "The one certificate to accept")
      .Switch("--allow-old-tls", device.allow_old_tls,
              "With --certificate-sha256, accept TLS 1.0 and 1.1")
      .Optional("--device-dir", device.folders.devices, kDeviceDirHelp)
      .Optional("--sweep-dir", device.folders.sweeps, kSweepDirHelp)
      .Optional("--neighbor-table", device.neighbor_table, kNeighborHelp);
}

}  // namespace

int main(int argc, char** argv) {
  using bdawatch::agent::AgentOptions;
  using bdawatch::agent::ProbeOptions;
  bdawatch::CommandLine program("bdawatch-agent",
                                "Watches a building's radio equipment, and reports to the server.");

  AgentOptions run{.arguments = argv};
  program.Add("run", "Poll the devices that the server lists, and report to it")
      .Required("--state-dir", run.state_dir, "Where the key, configuration and spool are kept")
      .Optional("--join", run.join_token, "A token from `bdawatch agents token`; needed once",
                "BDAWATCH_JOIN_TOKEN")
      .Optional("--trap-listen", run.trap_listen, "HOST:PORT on which to receive SNMP traps")
      .Switch("--no-control", run.no_control, "Refuse every change of gain, mute and shutdown")
      .Optional("--update-key", run.update_key,
                "The public key whose signed updates to run; without one it takes none",
                "BDAWATCH_UPDATE_KEY")
      .Optional("--device-dir", run.folders.devices, kDeviceDirHelp)
      .Optional("--sweep-dir", run.folders.sweeps, kSweepDirHelp)
      .Optional("--neighbor-table", run.neighbor_table, kNeighborHelp)
      .Does([&] {
        // gRPC's own resolver waits for a dead name server even if the name is in /etc/hosts.
        setenv("GRPC_DNS_RESOLVER", "native", /*replace=*/0);
        const bdawatch::Termination termination;
        bdawatch::rpc::SetUpLibraries();
        bdawatch::RaiseOpenFileLimit();
        return RunAgent(run, bdawatch::SystemClock(), termination);
      });

  bdawatch::agent::DeviceFlags device;
  ProbeOptions probe;
  const auto add_with_profile = [&](const char* name, const char* help) {
    return WithDevice(program.Add(name, help), device)
        .Optional("--profile", probe.profile, "A built-in profile's name, or a YAML file");
  };
  add_with_profile("probe", "Poll one device once and print its values")
      .Optional("--key", probe.key, "With a manager's profile: the key of the site to read")
      .Choice("-o,--output", probe.output, {"table", "json"}, "How to print")
      .Does([&] { return Probe(device, probe); });

  bdawatch::agent::TryOptions trial;
  add_with_profile("try", "Test a control: lower a gain or turn a switch off, and put it back")
      .Required("CONTROL", trial.control, "Such as uplink_gain_db or uplink_enabled")
      .Required("VALUE", trial.value, "A lower gain in dB, or off")
      .Optional("--band", trial.band, "If the unit has several")
      .Optional("--remote", trial.remote, "A remote's row")
      .Optional("--write-community", *device.snmp.mutable_write_community(), "For SNMP 1 and 2c",
                "BDAWATCH_WRITE_COMMUNITY")
      .Does([&] { return TryControl(device, probe.profile, trial); });

  bdawatch::agent::WalkOptions walk;
  const auto add_with_walk = [&](const char* name, const char* help) {
    return WithDevice(program.Add(name, help), device)
        .Repeated("--root", walk.roots,
                  "An OID to walk under, or registers such as holding:100-199")
        .Repeated("--page", walk.pages, "For HTTP, a page to read beside the endpoint's own")
        .Repeated("--header", walk.headers, "For HTTP, \"Name: value\"")
        .Optional("--out", walk.out_file,
                  "The file to write; default device.snmprec, or NAME.yaml");
  };
  add_with_walk("record", "Save a walk of a device, scrubbed of addresses").Does([&] {
    if (walk.out_file.empty()) walk.out_file = "device.snmprec";
    return RecordWalk(device, walk);
  });

  bdawatch::drafting::LearnOptions learn;
  WithLearnFlags(
      add_with_walk("learn", "Write a profile for a device by watching you cause each fault"),
      learn)
      .Optional("--trap-listen", walk.trap_listen, "HOST:PORT on which to receive its traps")
      .Optional("--trap-community", *device.snmp.mutable_trap_community(),
                "If its traps carry another", "BDAWATCH_TRAP_COMMUNITY")
      .Does([&] { return Learn(device, walk, learn); });

  return program.Run(argc, argv);
}
