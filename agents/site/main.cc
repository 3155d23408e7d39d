#include "agents/site/agent.h"
#include "agents/site/probe.h"
#include "lib/clock.h"
#include "lib/command_line.h"
#include "lib/rpc.h"
#include "lib/termination.h"

int main(int argc, char** argv) {
  using bdawatch::agent::AgentOptions;
  using bdawatch::agent::ProbeOptions;
  bdawatch::CommandLine program("bdawatch-agent",
                                "Watches a building's radio equipment for the county.");

  AgentOptions run;
  program.Add("run", "Poll the devices that the county lists, and report to it")
      .Required("--state-dir", run.state_dir, "Where the key, configuration and spool are kept")
      .Optional("--join", run.join_token, "A token from `bdawatch agents token`; needed once",
                "BDAWATCH_JOIN_TOKEN")
      .Optional("--trap-listen", run.trap_listen, "HOST:PORT on which to hear SNMP traps")
      .Does([&] {
        const bdawatch::Termination termination;
        bdawatch::rpc::AdoptLibraryLogs();
        bdawatch::RaiseOpenFileLimit();
        return RunAgent(run, bdawatch::SystemClock(), termination);
      });

  ProbeOptions probe;
  bdawatch::v1::SnmpCredential& snmp = probe.credential;
  program.Add("probe", "Poll one device once and print what it says")
      .Required("ENDPOINT", probe.endpoint, "snmp://HOST[:PORT]")
      .Optional("--community", *snmp.mutable_community(), "The read community; default public",
                "BDAWATCH_COMMUNITY")
      .Optional("--snmp-version", *snmp.mutable_version(),
                "1, 2c or 3; default 2c, or 3 with --user")
      .Optional("--user", *snmp.mutable_user(), "The version 3 user")
      .Optional("--auth-protocol", *snmp.mutable_auth_protocol(), "Default sha256")
      .Optional("--auth-password", *snmp.mutable_auth_password(), "For version 3",
                "BDAWATCH_AUTH_PASSWORD")
      .Optional("--privacy-protocol", *snmp.mutable_privacy_protocol(), "Default aes128")
      .Optional("--privacy-password", *snmp.mutable_privacy_password(), "For version 3",
                "BDAWATCH_PRIVACY_PASSWORD")
      .Optional("--context", *snmp.mutable_context(), "The version 3 context")
      .Optional("--profile", probe.profile, "A built-in profile's name, or a YAML file")
      .Choice("-o,--output", probe.output, {"table", "json"}, "How to print")
      .Does([&] { return Probe(probe); });

  return program.Run(argc, argv);
}
