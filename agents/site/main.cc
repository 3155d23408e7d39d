#include "agents/site/agent.h"
#include "agents/site/probe.h"
#include "agents/site/visit.h"
#include "lib/clock.h"
#include "lib/command_line.h"
#include "lib/rpc.h"
#include "lib/termination.h"

namespace {

bdawatch::Command WithDevice(bdawatch::Command command, std::string& endpoint,
                             bdawatch::v1::SnmpCredential& snmp) {
  return command.Required("ENDPOINT", endpoint, "snmp://HOST[:PORT]")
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
      .Optional("--context", *snmp.mutable_context(), "The version 3 context");
}

}  // namespace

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
  WithDevice(program.Add("probe", "Poll one device once and print what it says"), probe.endpoint,
             probe.credential)
      .Optional("--profile", probe.profile, "A built-in profile's name, or a YAML file")
      .Choice("-o,--output", probe.output, {"table", "json"}, "How to print")
      .Does([&] { return Probe(probe); });

  bdawatch::agent::VisitOptions visit;
  const auto add_visit = [&](const char* name, const char* help) {
    return WithDevice(program.Add(name, help), visit.endpoint, visit.credential)
        .Optional("--root", visit.root, "The OID under which to walk")
        .Optional("--out", visit.out_file,
                  "The file to write; default device.snmprec, or NAME.yaml");
  };
  add_visit("record", "Save a walk of a device, scrubbed of addresses").Does([&] {
    if (visit.out_file.empty()) visit.out_file = "device.snmprec";
    return Record(visit);
  });

  bdawatch::agent::LearnOptions learn;
  add_visit("learn", "Write a profile for a device by watching you cause each fault")
      .Optional("--name", learn.name, "The profile's name")
      .Optional("--faults", learn.faults, "Signals and gains to try, split by commas")
      .Optional("--settle", learn.settle, "How long to wait before each walk")
      .Does([&] {
        if (visit.out_file.empty()) visit.out_file = learn.name + ".yaml";
        return Learn(visit, learn);
      });

  return program.Run(argc, argv);
}
