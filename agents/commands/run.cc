#include "agents/commands/run.h"

#include <csignal>
#include <memory>

#include "agents/site/agent.h"
#include "agents/site/link/certificate_renewer.h"
#include "agents/site/link/enroll.h"
#include "lib/base/log.h"
#include "lib/base/status.h"
#include "lib/base/systemd.h"

namespace bdawatch::agent {

absl::Status RunAgent(const AgentOptions& options, const Clock& clock,
                      const Termination& termination) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then one more failed write.
  EventLoop loop;
  // Opened first, so that a wrong flag is caught before the single-use join token is used.
  std::unique_ptr<snmp::TrapListener> traps;
  if (!options.trap_listen.empty()) {
    ASSIGN_OR_RETURN(const HostPort local,
                     Within("--trap-listen", ParseHostPort(options.trap_listen)));
    ASSIGN_OR_RETURN(traps, snmp::TrapListener::Open(loop, clock, local));
  }

  ASSIGN_OR_RETURN(const StateDir state, StateDir::Open(options.state_dir));
  systemd::SayReady();  // Before enrolling, which blocks while there is no network.
  auto identity = EnsureEnrolled(state, options.join_token, termination);
  if (absl::IsCancelled(identity.status())) return absl::OkStatus();
  RETURN_IF_ERROR(identity.status());

  ASSIGN_OR_RETURN(Spool spool, Spool::Open(state.spool_dir()));
  ASSIGN_OR_RETURN(Stream::Opener streams, GrpcStreams(loop, *identity, state.key()));
  ASSIGN_OR_RETURN(profiles::Catalog built_in, profiles::Catalog::BuiltIn());
  CertificateRenewer renewer(loop, clock, state, *identity);
  DriverEnvironment drivers{loop, clock, std::move(built_in), options.neighbor_table,
                            traps != nullptr};
  drivers.folders = options.folders;
  Agent agent(drivers, state, std::move(spool),
              {.streams = std::move(streams),
               .traps = traps.get(),
               .allow_control = !options.no_control,
               .on_renewal_due = [&] { renewer.Renew(); },
               .on_link_closed = [&] { renewer.OnLinkClosed(); }});
  log::Info("started", {{"agent", identity->agent()}, {"county", identity->address()}});
  agent.Start();

  EventLoop::Handle watchdog;
  const std::function<void()> ping_watchdog = [&] {
    systemd::SayAlive();
    watchdog = loop.After(absl::Seconds(30), ping_watchdog);
  };
  ping_watchdog();

  EventLoop::Handle stop_signal;
  stop_signal = loop.WhenReadable(termination.fd(), [&] {
    stop_signal.reset();
    agent.Stop([&] { loop.Stop(); });
  });
  loop.Run();
  log::Info("stopped");
  return absl::OkStatus();
}

}  // namespace bdawatch::agent
