#include "lib/base/times.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/coverage/panel.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/doctor/checks.h"

namespace bdawatch::doctor {
namespace {

constexpr absl::Duration kDay = absl::Hours(24);

void CheckExpiry(const char* whose, absl::Duration left, absl::Duration notice, const char* fix,
                 Findings& findings) {
  if (left <= absl::ZeroDuration()) {
    findings.Problem(fmt::format("{} expired {} ago", whose, FormatSpan(-left)), fix);
  } else if (left < notice) {
    findings.Warning(fmt::format("{} expires in {}", whose, FormatSpan(left)), fix);
  }
}

}  // namespace

void CheckCertificates(const Symptoms& symptoms, Findings findings) {
  const Certificates& own = symptoms.certificates;
  CheckExpiry("the certificate authority", own.authority_expires - symptoms.now, 730 * kDay,
              "Check this server's clock. A new authority means enrolling every agent again.",
              findings);
  CheckExpiry("the console's certificate",
              own.console_expires.value_or(absl::InfiniteFuture()) - symptoms.now, 14 * kDay,
              "Renew the files that --console-cert and --console-key name. No restart is needed.",
              findings);

  std::vector<std::string> expired;
  std::vector<std::string> overdue;
  for (const auto& [id, agent] : symptoms.agents) {
    if (!agent.has_certificate_expires_at()) continue;
    const absl::Duration left = FromProto(agent.certificate_expires_at()) - symptoms.now;
    if (left < FromProto(symptoms.registry.settings.certificate_lifetime()) / 4)
      (left < absl::ZeroDuration() ? expired : overdue).push_back(id);
  }
  if (!expired.empty()) {
    findings.Problem("these agents' certificates have expired: " + ListSome(expired),
                     "If the box is still yours, run `bdawatch agents approve ID`; if not, "
                     "`bdawatch agents revoke ID`.");
  }
  if (!overdue.empty()) {
    findings.Warning("these agents have not renewed their certificates: " + ListSome(overdue),
                     "Get each box back on line, and it renews by itself.");
  }
  findings.OtherwiseFine(
      fmt::format("the server's and {} agents' certificates are valid", symptoms.agents.size()));
}

void CheckChannels(const Symptoms& symptoms, Findings findings) {
  const store::FleetConfig& registry = symptoms.registry;
  if (registry.recipients.empty())
    findings.Problem("there is nobody to notify", "Add `recipients` to the fleet file.");
  for (const std::string& gap : symptoms.untold)
    findings.Problem(
        gap, "Add one to the fleet file. `bdawatch notify route SITE` shows who is notified.");
  const std::map<std::string, google::protobuf::Timestamp> failing(
      symptoms.fleet.failing_since().begin(), symptoms.fleet.failing_since().end());
  for (const auto& [channel, since] : failing) {
    findings.Problem(
        fmt::format("{} has been failing for {}", channel,
                    FormatSpan(symptoms.now - FromProto(since))),
        fmt::format("Run `bdawatch notify test --to {}`, which prints the recipient's answer.",
                    channel.substr(0, channel.find('/'))));
  }
  for (const v1::Alarm& alarm : symptoms.fleet.alarms()) {
    if (alarm.signal() == signals::kOnCallGap)
      findings.Problem(alarm.detail(), "`bdawatch on-call` shows the turns, and adds an override.");
  }
  if (registry.notifications.heartbeat().url().empty()) {
    findings.Warning("nobody would learn that bdawatch itself had stopped",
                     "Set `notifications.heartbeat` to a dead-man's switch.");
  }
  if (registry.notifications.tests().at().empty()) {
    findings.Warning("a channel that breaks would go unnoticed until an outage",
                     "Schedule `notifications.tests`.");
  }
  findings.OtherwiseFine(
      fmt::format("no channel of the {} recipients is failing", registry.recipients.size()));
}

void CheckAgents(const Symptoms& symptoms, Findings findings) {
  std::vector<std::string> silent;
  std::vector<std::string> never;
  size_t live = 0;
  size_t unmonitored = 0;
  for (const auto& [id, site] : symptoms.registry.sites) {
    if (site.state() != site_state::kLive) continue;
    const auto state = symptoms.sites.find(id);
    if (state != symptoms.sites.end() ? coverage::HasNoAgent(state->second)
                                      : site.agent_optional()) {
      ++unmonitored;
      continue;
    }
    ++live;
    if (state == symptoms.sites.end() || !state->second.has_last_contact()) {
      never.push_back(id);
    } else if (!coverage::IsFresh(state->second, symptoms.registry.settings, symptoms.now)) {
      silent.push_back(fmt::format(
          "{} ({})", id, FormatSpan(symptoms.now - FromProto(state->second.last_contact()))));
    }
  }
  if (!silent.empty()) {
    findings.Problem(
        "these live sites are silent: " + ListSome(silent),
        "Check the box's power and network, then `journalctl -u bdawatch-agent` on it. "
        "If all are silent, check the server's port for agents.");
  }
  if (!never.empty()) {
    findings.Problem(
        "these live sites have never been heard, so nothing is known of their coverage: " +
            ListSome(never),
        "Install the agent with a token from `bdawatch agents token SITE`.");
  }
  findings.OtherwiseFine(
      unmonitored == 0 ? fmt::format("all {} live sites are reporting", live)
                       : fmt::format("{} live sites are reporting, and the other {} have no agent",
                                     live, unmonitored));
}

}  // namespace bdawatch::doctor
