#include "services/alarms/rules/rules.h"

#include <algorithm>

#include "lib/settings.h"
#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/alarms/rules/announce.h"
#include "services/alarms/rules/backlog.h"
#include "services/alarms/rules/configure.h"
#include "services/alarms/rules/incidents.h"
#include "services/alarms/rules/present.h"
#include "services/alarms/rules/silence.h"

namespace bdawatch::rules {
namespace {

// A collector that has not spoken for this long is taken to be gone.
constexpr absl::Duration kCollectorGone = absl::Seconds(3);

bool Supersedes(const v1::Listening& offered, const v1::Listening& held) {
  return offered.collector() == held.collector() ||
         FromProto(offered.since()) <= FromProto(held.since()) ||
         absl::AbsDuration(FromProto(offered.through()) - FromProto(held.through())) >
             kCollectorGone;
}

// A report from an old stream can reach the store after one from the stream that replaced it.
bool IsOvertaken(const v1::AgentLogState& log, const v1::Moment& sent) {
  return sent.boot_id() == log.last_sent().boot_id() &&
         sent.uptime_ms() < log.last_sent().uptime_ms();
}

void RecordEvent(Step& step, const v1::Transition& transition, const Dating& dating) {
  v1::DeviceEvent& event = *step.Log().mutable_device_event() = transition.event();
  *event.mutable_at() = ToProto(dating.Of(transition.at().uptime_ms()));
}

void TakeReport(Step& step, const v1::SiteReport& share) {
  v1::AgentLogState& log = *step.state.mutable_agent_log();
  const v1::Report& report = share.report();
  if (share.log_id() != log.log_id()) StartNewLog(step, share.log_id());
  if (IsOvertaken(log, report.sent())) return;
  // A report that brings all that was missed is simply taken in order. Otherwise its snapshot goes
  // first, and its transitions and those of the next reports are history.
  if (report.has_snapshot() && report.through() < report.snapshot().position()) {
    log.set_present(report.snapshot().position());
  }
  if (log.seen() < log.present() || share.has_lost()) LoseTrack(step);
  if (share.has_lost()) *step.Log().mutable_history_lost() = share.lost();
  EndSilence(step);

  for (const v1::Transition& transition : report.transitions()) {
    if (transition.sequence() <= log.seen()) continue;
    const Dating dating(transition.at(), report.sent(), step.at, log);
    if (transition.has_event()) RecordEvent(step, transition, dating);
    if (transition.sequence() > log.present()) {
      log.set_seen(log.present());
      SettleBacklog(step);
      log.set_present(transition.sequence());
      log.set_seen(transition.sequence());
      TakePresent(step, transition.observation(), dating);
    } else {
      TakeHistory(step, transition, dating);
    }
    *log.mutable_seen_until() = ToProto(dating.Of(transition.at().uptime_ms()));
  }
  // These go back if the agent's spool has lost its end, and numbers some transitions again.
  log.set_present(std::max(report.snapshot().position(), report.through()));
  log.set_seen(std::min(std::max(log.seen(), report.through()), log.present()));
  SettleBacklog(step);

  if (report.has_snapshot()) {
    TakeSnapshot(step, report.snapshot(), Dating(report.sent(), report.sent(), step.at, log));
  }
  if (log.seen() == log.present()) *log.mutable_seen_until() = ToProto(step.at);
  *log.mutable_last_sent() = report.sent();
  *step.state.mutable_last_contact() = ToProto(step.at);
}

void Acknowledge(Step& step, const std::string& id) {
  for (v1::Alarm& alarm : *step.state.mutable_alarms()) {
    if (alarm.id() != id || alarm.has_acknowledged_at()) continue;
    alarm.set_acknowledged_by(step.actor);
    *alarm.mutable_acknowledged_at() = ToProto(step.at);
    *step.Log().mutable_alarm_acknowledged() = alarm;
    step.Touch(alarm);
  }
}

// Turns what the step raised and cleared into incidents, log entries and notices, in that order.
Effects Conclude(Step& step) {
  const IncidentNews news = ReviewIncidents(step);
  step.RecordAlarms();
  RecordIncidents(step, news);
  Announce(step, news);
  return std::move(step.effects);
}

}  // namespace

v1::FleetState InitialFleetState() {
  v1::FleetState fleet;
  *fleet.mutable_settings() = DefaultSettings();
  return fleet;
}

Effects ApplyToFleet(v1::FleetState& fleet, const v1::Event& event, absl::Time now) {
  Effects effects;
  if (event.has_listening()) {
    if (Supersedes(event.listening(), fleet.listening()))
      *fleet.mutable_listening() = event.listening();
  } else if (event.has_settings_changed()) {
    *fleet.mutable_settings() = event.settings_changed();
    *fleet.mutable_settings_since() = event.at();
    *NewLogEntry(effects, now, event.actor()).mutable_settings_changed() = event.settings_changed();
  } else if (event.has_registry_changed()) {
    *NewLogEntry(effects, now, event.actor()).mutable_registry_changed() = event.registry_changed();
  }
  return effects;
}

Effects Apply(v1::SiteState& state, const v1::Event& event, const Context& context) {
  Step step(state, context, FromProto(event.at()), event.actor());
  if (event.has_site_configured()) {
    Configure(step, event.site_configured());
  } else if (event.has_report()) {
    if (state.site().state() != site_state::kRetired) TakeReport(step, event.report());
  } else if (event.has_alarm_acknowledged()) {
    Acknowledge(step, event.alarm_acknowledged());
  } else if (event.has_delivery_attempted()) {
    *step.Log().mutable_delivery_attempted() = event.delivery_attempted();
  }
  return Conclude(step);
}

absl::Time NextWake(const v1::SiteState& state, const Context& context) {
  const absl::Time due = NextSilenceDeadline(state, context);
  // Past the deadline, what is awaited is a collector's word that it was listening.
  return due > context.now ? due : context.now + absl::Milliseconds(250);
}

Effects Wake(v1::SiteState& state, const Context& context) {
  Step step(state, context, context.now, "");
  JudgeSilence(step);
  return Conclude(step);
}

}  // namespace bdawatch::rules
