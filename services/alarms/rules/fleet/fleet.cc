#include "services/alarms/rules/fleet/fleet.h"

#include "lib/model/settings.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/fleet/fleet_alarms.h"
#include "services/alarms/rules/notices/notices.h"
#include "services/alarms/rules/step/collector_uptime.h"

namespace bdawatch::rules {
namespace {

bool Supersedes(const storage::Listening& offered, const storage::Listening& held) {
  return offered.collector() == held.collector() ||
         FromProto(offered.since()) <= FromProto(held.since()) ||
         FromProto(offered.through()) - FromProto(held.through()) > kCollectorGone;
}

void DetectCollectorDown(storage::FleetState& fleet, absl::Time until, absl::Time now,
                         Effects& effects) {
  const absl::Time last = FromProto(fleet.listening().through());
  const absl::Duration allowed = OwnOutageAllowed(fleet.settings());
  if (!fleet.has_listening() || until - last < allowed ||
      FindFleetAlarm(fleet, signals::kCollectorDown, "") != nullptr)
    return;
  RaiseFleetAlarm(
      fleet,
      {.signal = signals::kCollectorDown,
       .began = last,
       .detail = "no building can be heard; their agents keep their news until it is back",
       .rule = "No collector has been listening for " + FormatSpan(allowed)},
      now, effects);
}

void ApplyCollectorUptime(storage::FleetState& fleet, const storage::Listening& offered,
                          absl::Time now, Effects& effects) {
  if (!Supersedes(offered, fleet.listening())) return;
  // The whole server may have been down, with nothing running to notice until now.
  DetectCollectorDown(fleet, FromProto(offered.since()), now, effects);
  ClearFleetAlarm(fleet, signals::kCollectorDown, "", FromProto(offered.through()), now, effects);
  *fleet.mutable_listening() = offered;
  IssuePulse(fleet, FromProto(offered.through()), effects);
}

// The notifier has already announced it.
void LogPastAlarm(v1::Alarm alarm, absl::Time now, Effects& effects) {
  *alarm.mutable_recorded_at() = ToProto(now);
  *NewLogEntry(effects, now, "").mutable_alarm_raised() = alarm;
  *NewLogEntry(effects, now, "").mutable_alarm_cleared() = alarm;
  effects.alarms.push_back(std::move(alarm));
}

void ApplyChange(storage::FleetState& fleet, const storage::Event& event, absl::Time now,
                 Effects& effects) {
  const v1::Change& change = event.registry_changed();
  *NewLogEntry(effects, now, event.actor()).mutable_registry_changed() = change;
  if (change.kind() == "recipient") ForgetChannels(fleet, change.id(), now, effects);
  if (change.kind() == "backup") OnBackupChanged(fleet, event, now, effects);
  if (change.kind() == "store" && change.action() == "repaired")
    OnStoreRepaired(fleet, event, now, effects);
}

void AcknowledgeFleetAlarm(storage::FleetState& fleet, const storage::Event& event, absl::Time now,
                           Effects& effects) {
  v1::Alarm* alarm = FindBy(*fleet.mutable_alarms(), event.alarm_acknowledged(), &v1::Alarm::id);
  if (alarm == nullptr || !Acknowledge(event, *alarm)) return;
  *NewLogEntry(effects, now, event.actor()).mutable_alarm_acknowledged() = *alarm;
  effects.alarms.push_back(*alarm);
  if (alarm->signal() == signals::kStoreRepaired)
    ClearFleetAlarm(fleet, signals::kStoreRepaired, "", now, now, effects, "it was acknowledged");
}

void OnRolloutChanged(storage::FleetState& fleet, const storage::Event& event, absl::Time now,
                      Effects& effects) {
  const absl::Time at = FromProto(event.at());
  if (event.rollout_halted().empty()) {
    ClearFleetAlarm(fleet, signals::kUpdateHalted, "", at, now, effects,
                    event.actor() + " halted, resumed or replaced the update");
  } else if (FindFleetAlarm(fleet, signals::kUpdateHalted, "") == nullptr) {
    RaiseFleetAlarm(fleet,
                    {.signal = signals::kUpdateHalted,
                     .began = at,
                     .detail = event.rollout_halted() + ". See `bdawatch updates show`",
                     .rule = "A box refused an update, or rolled it back"},
                    now, effects);
  }
}

}  // namespace

storage::FleetState InitialFleetState() {
  storage::FleetState fleet;
  *fleet.mutable_settings() = DefaultSettings();
  return fleet;
}

Effects ApplyToFleet(storage::FleetState& fleet, const storage::Event& event, absl::Time now) {
  Effects effects;
  const auto log = [&]() -> v1::LogEntry& { return NewLogEntry(effects, now, event.actor()); };
  if (event.has_listening()) {
    ApplyCollectorUptime(fleet, event.listening(), now, effects);
  } else if (event.has_settings_changed()) {
    *fleet.mutable_settings() = Overlay(DefaultSettings(), event.settings_changed());
    *fleet.mutable_settings_since() = event.at();
    *log().mutable_settings_changed() = event.settings_changed();
  } else if (event.has_registry_changed()) {
    ApplyChange(fleet, event, now, effects);
  } else if (event.has_backup_failed()) {
    OnBackupFailed(fleet, event.backup_failed(), FromProto(event.at()), now, effects);
  } else if (event.has_rollout_halted()) {
    OnRolloutChanged(fleet, event, now, effects);
  } else if (event.has_unreadable_records()) {
    TrackUnreadable(fleet, event.unreadable_records(), now, effects);
  } else if (event.has_notifications_changed()) {
    *fleet.mutable_notifications() = event.notifications_changed();
    *fleet.mutable_tested_through() = event.at();
  } else if (event.has_call_refused()) {
    *log().mutable_call_refused() = event.call_refused();
  } else if (event.has_test_requested()) {
    IssueTest(event.test_requested(), event.actor(), now, effects);
  } else if (event.has_report_ready()) {
    IssueReport(event.report_ready(), now, effects);
  } else if (event.has_store_was_unreachable()) {
    LogPastAlarm(event.store_was_unreachable(), now, effects);
  } else if (event.has_license_changed()) {
    UpdateLicense(fleet, event.license_changed(), FromProto(event.at()));
  } else if (event.has_delivery_attempted()) {
    *log().mutable_delivery_attempted() = event.delivery_attempted();
  }
  if (event.has_alarm_acknowledged()) AcknowledgeFleetAlarm(fleet, event, now, effects);
  return effects;
}

Effects WakeFleet(storage::FleetState& fleet, absl::Time now) {
  Effects effects;
  DetectCollectorDown(fleet, now, now, effects);
  IssueScheduledTest(fleet, now, effects);
  IssueLicenseReminders(fleet, now, effects);
  return effects;
}

Effects ReviewDonor(storage::FleetState& fleet, const DonorTracker& tracker,
                    const std::string& donor, const std::string& agency, absl::Time now) {
  Effects effects;
  const DonorTracker::Count count = tracker.CountOf(donor);
  const bool raised = FindFleetAlarm(fleet, signals::kDonorSignalDegraded, donor) != nullptr;
  if (!raised && count.held > 0 && count.MostAreLow()) {
    RaiseFleetAlarm(fleet,
                    {.signal = signals::kDonorSignalDegraded,
                     .qualifier = donor,
                     .began = now - FromProto(fleet.settings().donor_after()),
                     .detail = fmt::format("the signal fell together in {} of its {} buildings",
                                           count.low, count.judged),
                     .rule = "The donor signal is down in at least two, and more than half, of the "
                             "buildings on one donor site",
                     .agency = agency},
                    now, effects);
  } else if (raised && (count.low < 2 || 3 * count.low <= count.judged)) {
    ClearFleetAlarm(fleet, signals::kDonorSignalDegraded, donor, now, now, effects);
  }
  return effects;
}

bool MayNeedForwarding(const storage::SiteState& state) {
  return HasOpenNotice(state) || state.has_paused_mute() || !state.controls().empty();
}

std::vector<ForwardedEvent> ForwardToSites(const storage::FleetState& fleet,
                                           const Directory& directory,
                                           const storage::Event& event) {
  if (!event.has_registry_changed()) return {};
  // Once a hunt has muted a unit, its next change is its end.
  if (event.registry_changed().kind() == "hunt") {
    return {{event, [](const storage::SiteState& state) {
               return state.has_paused_mute() || !state.controls().empty();
             }}};
  }
  std::vector<ForwardedEvent> forwarded;
  for (const std::string& id : RecipientsToResendTo(fleet, event.registry_changed())) {
    if (!directory.recipients.contains(id)) continue;
    forwarded.push_back({event, [&directory, id](const storage::SiteState& state) {
                           return HasOpenNotice(state) &&
                                  messaging::HearsOfOutage(directory, directory.recipients.at(id),
                                                           state.site());
                         }});
    v1::Change& change = *forwarded.back().event.mutable_registry_changed();
    change.set_kind("recipient");
    change.set_id(id);
  }
  return forwarded;
}

}  // namespace bdawatch::rules
