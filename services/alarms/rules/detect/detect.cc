#include "services/alarms/rules/detect/detect.h"

#include <algorithm>

#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/detect/closing.h"
#include "services/alarms/rules/detect/conditions.h"
#include "services/alarms/rules/detect/noise_floor.h"
#include "services/alarms/rules/detect/silence.h"
#include "services/alarms/rules/detect/standby.h"
#include "services/alarms/rules/detect/trends.h"
#include "services/alarms/rules/detect/unreadable.h"
#include "services/alarms/rules/detect/uplink_history.h"

namespace bdawatch::rules {
namespace {

// A contact can chatter for days. Past this many returns they are only counted.
constexpr uint32_t kMaxLoggedReturns = 100;

void LogChange(Step& step, const v1::Alarm& alarm, const char* new_state, absl::Time at) {
  if (alarm.returns() > kMaxLoggedReturns) return;
  v1::SignalChange& change = *step.LogDecision().mutable_signal_changed();
  change.set_alarm(alarm.id());
  change.set_signal(alarm.signal());
  change.set_state(new_state);
  *change.mutable_at() = ToProto(at);
}

// For a fault that has just been seen gone.
void TrackFaultGone(storage::DeviceState& device, const storage::Episode& episode) {
  // device_unreachable has its own delays, and keeping it active would show a working booster to
  // dispatch as unknown.
  if (episode.signal() == signals::kDeviceUnreachable) return;
  storage::Bounce* const found = FindSubject(*device.mutable_bounces(), episode);
  storage::Bounce& bounce = found != nullptr ? *found : *device.add_bounces();
  bounce.set_device(episode.device());
  bounce.set_signal(episode.signal());
  bounce.set_qualifier(episode.qualifier());
  *bounce.mutable_gone_at() = episode.recovery().began();
}

// Counts a fault that begins `at` as a return, if it last ended within `flap_window`. One that
// returns for the second time within that window is flapping: its alarm then stays active, with no
// further notices, until the fault has been gone for that long.
void CountReturn(Step& step, storage::DeviceState& device, storage::Episode& episode,
                 v1::Alarm& alarm, absl::Time at) {
  const absl::Duration window = FromProto(step.settings().flap_window());
  EraseIf(*device.mutable_bounces(),
          [&](const storage::Bounce& old) { return at - FromProto(old.gone_at()) >= window; });
  storage::Bounce* bounce = FindSubject(*device.mutable_bounces(), episode);
  // A technician may cause a fault as often as they like.
  if (bounce == nullptr || step.state.has_window()) return;
  if (bounce->has_returned_at() && at - FromProto(bounce->returned_at()) < window) {
    episode.set_flapping(true);
    alarm.set_flapping(true);
  }
  *bounce->mutable_returned_at() = ToProto(at);
}

// For a fault that is seen again, after it had gone but before its alarm cleared.
void TrackReturn(Step& step, storage::DeviceState& device, storage::Episode& episode,
                 v1::Alarm& alarm, absl::Time at) {
  alarm.set_returns(alarm.returns() + 1);
  step.MarkChanged(alarm);
  LogChange(step, alarm, state::kNormal, FromProto(episode.recovery().began()));
  LogChange(step, alarm, state::kAlarm, at);
  CountReturn(step, device, episode, alarm, at);
}

void TrackFault(Step& step, storage::DeviceState& device, const Condition& condition) {
  storage::Episode* const found = FindSubject(*device.mutable_episodes(), condition.new_episode);
  storage::Episode& episode =
      found != nullptr ? *found : (*device.add_episodes() = condition.new_episode);
  v1::Alarm* const alarm = step.FindAlarm(episode);
  if (alarm != nullptr && episode.has_recovery())
    TrackReturn(step, device, episode, *alarm, FromProto(condition.new_episode.began()));
  condition.Extend(episode);

  if (alarm != nullptr) {
    alarm->clear_presumed();
    step.SetStale(*alarm, false);
    if (alarm->detail() != episode.detail()) step.MarkChanged(*alarm);
    alarm->set_detail(episode.detail());
  } else if (HasLastedLongEnough(step.settings(), episode)) {
    CountReturn(step, device, episode, step.Raise(episode), FromProto(episode.began()));
  }
}

// For an episode whose fault this poll did not show. Returns whether the episode is over.
bool TrackAbsentFault(Step& step, storage::DeviceState& device, storage::Episode& episode,
                      const Condition* condition) {
  v1::Alarm* const alarm = step.FindAlarm(episode);
  if (alarm == nullptr) return true;
  step.SetStale(*alarm, !TrackRecovery(step.settings(), condition, episode));
  if (episode.has_recovery()) TrackFaultGone(device, episode);
  // The backlog decides when an alarm from before the gap ended.
  const auto& in_backlog = step.state.agent_log().episodes();
  if (!episode.recovery().proven() || Contains(in_backlog, episode.id(), &storage::Episode::id))
    return false;
  if (IsCritical(*alarm) &&
      IsUnreadableAlarmPending(step.state, alarm->device(), step.context.jurisdiction))
    return false;

  step.Clear(*alarm, FromProto(episode.recovery().began()));
  if (storage::AgentLogState& log = *step.state.mutable_agent_log(); log.seen() < log.present()) {
    storage::Episode& accounted = *log.add_accounted() = episode;
    accounted.set_last_sequence(log.present());
  }
  return true;
}

void TrackConditions(Step& step, storage::DeviceState& device,
                     const std::vector<Condition>& conditions) {
  auto& episodes = *device.mutable_episodes();
  for (auto episode = episodes.begin(); episode != episodes.end();) {
    const Condition* condition = FindCondition(conditions, *episode);
    const bool seen = condition != nullptr && condition->state == state::kAlarm;
    episode = !seen && TrackAbsentFault(step, device, *episode, condition) ? episodes.erase(episode)
                                                                           : episode + 1;
  }
  for (const Condition& condition : conditions) {
    if (condition.state == state::kAlarm) TrackFault(step, device, condition);
  }
}

// Usually the agent has only just started. But an agent that never gets to polling a device must
// not look healthy, so this counts toward device_unreachable.
void DetectUnpolled(Step& step, const v1::Device& device) {
  storage::DeviceState& device_state = (*step.state.mutable_devices())[device.id()];
  device_state.set_failure("the agent has not polled it yet");
  UpdateUnknownSince(
      step, device_state.has_answered_at() ? FromProto(device_state.answered_at()) : step.at,
      device_state);
  Condition condition{step.InferredEpisode(device.id(), signals::kDeviceUnreachable, step.at),
                      state::kAlarm};
  storage::Episode& episode = condition.new_episode;
  episode.set_id(DerivedId({step.state.site().id(), device.id(), "unpolled",
                            std::to_string(absl::ToUnixMillis(step.at))}));
  episode.set_detail(device_state.failure());
  for (const storage::Episode& earlier : device_state.episodes()) {
    if (SameSubject(earlier, episode)) *episode.mutable_grace() = earlier.grace();
  }
  episode.set_first_sequence(step.state.agent_log().present() + 1);
  // Only two reports in a row can show that it has lasted.
  *episode.mutable_last_seen() = step.state.last_contact();
  TrackConditions(step, device_state, {condition});
}

// The last time at which the device returned values.
absl::Time LastShown(const storage::DeviceState& device_state, const v1::Observation& observation,
                     const AgentTimeMapper& times) {
  if (observation.has_values()) return times.Of(observation.polled_uptime_ms());
  return observation.answered_until_then() || !device_state.has_answered_at()
             ? times.Of(observation.since().uptime_ms())
             : FromProto(device_state.answered_at());
}

// A device whose coverage was already unknown for another reason, such as the whole site's silence,
// does not wait `unreachable_after` again.
void SkipWaitIfLongUnknown(const Step& step, const v1::Device& device,
                           const storage::DeviceState& device_state, absl::Time polled,
                           std::vector<Condition>& conditions) {
  const absl::Time long_ago = polled - FromProto(step.settings().unreachable_after());
  if (!device_state.has_doubted_since() || FromProto(device_state.doubted_since()) > long_ago)
    return;
  for (Condition& condition : conditions) {
    storage::Episode& episode = condition.new_episode;
    const bool hides_coverage =
        episode.signal() == signals::kDeviceUnreachable ||
        (episode.signal() == signals::kSignalUnreadable && episode.qualifier().empty());
    if (hides_coverage && !episode.has_grace() && ClosedAt(device, episode.signal()) <= long_ago)
      episode.set_urgent(true);
  }
}

// Another unit or profile may lack the sensor that raised an alarm.
void CloseWhatIsNoLongerReported(Step& step, storage::DeviceState& device_state, absl::Time polled,
                                 const std::vector<Condition>& conditions) {
  const absl::Duration since = polled - FromProto(device_state.reconfigured_at());
  if (!device_state.has_reconfigured_at() || !IsAnswering(device_state) ||
      since < absl::ZeroDuration())
    return;
  for (const storage::Episode& episode :
       std::vector(device_state.episodes().begin(), device_state.episodes().end())) {
    const v1::Alarm* alarm = step.FindAlarm(episode);
    if (alarm != nullptr && FindCondition(conditions, episode) == nullptr)
      CloseAlarm(step, *alarm, "the unit or its profile was changed, and no longer reports it");
  }
  // Until then, a poll may still come from the agent's old configuration.
  if (since > FromProto(step.settings().unreachable_after())) device_state.clear_reconfigured_at();
}

void DetectDiskFailure(Step& step, const std::string& failure) {
  v1::Alarm* alarm =
      FindBy(*step.state.mutable_alarms(), signals::kAgentDiskFailing, &v1::Alarm::signal);
  if (alarm != nullptr && failure.empty()) {
    step.Clear(*alarm, step.at);
  } else if (alarm != nullptr) {
    step.SetStale(*alarm, false);
  } else if (!failure.empty()) {
    storage::Episode episode = step.InferredEpisode("", signals::kAgentDiskFailing, step.at);
    episode.set_detail(failure);
    step.Raise(episode);
  }
}

}  // namespace

void DetectInObservation(Step& step, const v1::Observation& observation,
                         const AgentTimeMapper& times) {
  // A transition that holds only an event has an empty observation, which names no device.
  const v1::Device* device = FindDevice(step.state.site(), observation.device());
  if (device == nullptr || !coverage::IsPolled(*device)) return;
  storage::DeviceState& device_state = (*step.state.mutable_devices())[device->id()];
  const absl::Time polled = times.Of(observation.polled_uptime_ms());
  const absl::Time last_floor_at = LastFloorAt(device_state);
  if (observation.has_values()) {
    RestartNoiseTrendIfOtherUnit(step, device->id(), observation.values());
    FollowUplink(observation.values(), polled, device_state);
    UpdateMissingPoints(*device, observation.values(), device_state);
    *device_state.mutable_values() = observation.values();
    *device_state.mutable_answered_at() = ToProto(polled);
    device_state.clear_failure();
    UpdateTrends(step, observation.values(), polled, device_state);
  } else {
    device_state.set_failure(observation.failure().empty() ? "no answer"
                                                           : OneLine(observation.failure()));
  }
  UpdateUnknownSince(step, LastShown(device_state, observation, times), device_state);
  std::vector<Condition> conditions =
      ConditionsOf(step, *device, observation, times, device_state.missing_points());
  // A new unit's factory gain may already be jamming a donor site, so drift is raised at once.
  if (observation.has_values() && device_state.newly_replaced()) {
    for (Condition& condition : conditions)
      condition.new_episode.set_urgent(condition.new_episode.signal() == signals::kGainDrift);
    if (polled >= FromProto(device_state.baseline_since())) device_state.clear_newly_replaced();
  }
  SkipWaitIfLongUnknown(step, *device, device_state, polled, conditions);
  CloseWhatIsNoLongerReported(step, device_state, polled, conditions);
  TrackConditions(step, device_state, conditions);
  DetectNoiseRise(step, *device, observation, times, last_floor_at);
  CountBatteryTime(step, polled);
}

void DetectInSnapshot(Step& step, const v1::Snapshot& snapshot, const AgentTimeMapper& times) {
  for (const v1::Device& device : step.state.site().devices()) {
    if (!coverage::IsPolled(device)) continue;  // It is watched through another device's inputs.
    if (const auto* found =
            FindBy(snapshot.observations(), device.id(), &v1::Observation::device)) {
      DetectInObservation(step, *found, times);
    } else {
      DetectUnpolled(step, device);
    }
  }
  DetectDiskFailure(step, snapshot.disk_failure());
}

void DropUnprovenEpisodes(Step& step) {
  for (auto& [id, device] : *step.state.mutable_devices()) {
    EraseIf(*device.mutable_episodes(),
            [&](const storage::Episode& episode) { return step.FindAlarm(episode) == nullptr; });
    for (storage::Episode& episode : *device.mutable_episodes()) episode.clear_recovery();
  }
}

absl::Time NextDetectionTimeout(const storage::SiteState& state, const Context& context) {
  return std::min({NextSilenceDeadline(state, context), NextLowBattery(state, context),
                   NextPresumedOutage(state, context)});
}

void DetectTimeouts(Step& step) {
  DetectSilence(step);
  DetectLowBattery(step);
  PresumeOutages(step);
}

}  // namespace bdawatch::rules
