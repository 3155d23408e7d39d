#include "services/alarms/rules/present.h"

#include <algorithm>

#include "lib/crypto.h"
#include "lib/text.h"
#include "lib/vocabulary.h"
#include "services/alarms/rules/conditions.h"
#include "services/alarms/rules/flapping.h"
#include "services/alarms/rules/standby.h"
#include "services/alarms/rules/trends.h"
#include "services/alarms/rules/uplink_history.h"
#include "services/panel/panel.h"

namespace bdawatch::rules {
namespace {

void SeeFault(Step& step, v1::DeviceState& device, const Condition& condition) {
  auto& episodes = *device.mutable_episodes();
  const auto found = std::ranges::find_if(
      episodes, [&](const v1::Episode& known) { return SameSubject(known, condition.fresh); });
  v1::Episode& episode = found != episodes.end() ? *found : (*episodes.Add() = condition.fresh);
  v1::Alarm* const alarm = step.FindAlarm(episode);
  if (alarm != nullptr && episode.has_recovery())
    NoteReturn(step, device, episode, *alarm, FromProto(condition.fresh.began()));
  condition.Extend(episode);

  if (alarm != nullptr) {
    alarm->clear_presumed();
    step.SetStale(*alarm, false);
    if (alarm->detail() != episode.detail()) step.Touch(*alarm);
    alarm->set_detail(episode.detail());
  } else if (IsRipe(step.settings(), episode)) {
    NoteRaised(step, device, episode, step.Raise(episode));
  }
}

// Returns whether the episode is over.
bool SeeNoFault(Step& step, v1::DeviceState& device, v1::Episode& episode,
                const Condition* condition) {
  v1::Alarm* const alarm = step.FindAlarm(episode);
  if (alarm == nullptr) return true;
  step.SetStale(*alarm, !NoteAbsence(step.settings(), condition, episode));
  if (episode.has_recovery()) NoteGone(device, episode);
  if (!episode.recovery().proven()) return false;

  step.Clear(*alarm, FromProto(episode.recovery().began()));
  if (v1::AgentLogState& log = *step.state.mutable_agent_log(); log.seen() < log.present()) {
    v1::Episode& accounted = *log.add_accounted() = episode;
    accounted.set_last_sequence(log.present());
  }
  return true;
}

void Follow(Step& step, v1::DeviceState& device, const std::vector<Condition>& conditions) {
  auto& episodes = *device.mutable_episodes();
  for (auto episode = episodes.begin(); episode != episodes.end();) {
    const Condition* condition = FindCondition(conditions, *episode);
    const bool seen = condition != nullptr && condition->state == state::kAlarm;
    episode = !seen && SeeNoFault(step, device, *episode, condition) ? episodes.erase(episode)
                                                                     : episode + 1;
  }
  for (const Condition& condition : conditions) {
    if (condition.state == state::kAlarm) SeeFault(step, device, condition);
  }
}

// Usually the agent has only just started. But one that never gets as far as polling a device must
// not pass for healthy, so this counts toward device_unreachable.
void TakeUnpolled(Step& step, const v1::Device& device) {
  v1::DeviceState& known = (*step.state.mutable_devices())[device.id()];
  known.set_failure("the agent has not polled it yet");
  Condition condition{.state = state::kAlarm};
  v1::Episode& episode = condition.fresh;
  episode.set_device(device.id());
  episode.set_signal(signals::kDeviceUnreachable);
  episode.set_id(DerivedId({step.state.site().id(), device.id(), "unpolled",
                            std::to_string(absl::ToUnixMillis(step.at))}));
  episode.set_detail(known.failure());
  for (const v1::Episode& earlier : known.episodes()) {
    if (SameSubject(earlier, episode)) *episode.mutable_grace() = earlier.grace();
  }
  episode.set_first_sequence(step.state.agent_log().present() + 1);
  *episode.mutable_began() = ToProto(step.at);
  // Only two reports in a row can show that it has lasted.
  *episode.mutable_last_seen() = step.state.last_contact();
  Follow(step, known, {condition});
}

}  // namespace

void TakePresent(Step& step, const v1::Observation& observation, const Dating& dating) {
  const v1::Device* device = FindDevice(step.state.site(), observation.device());
  if (device == nullptr || !panel::IsPolled(*device)) return;
  v1::DeviceState& known = (*step.state.mutable_devices())[device->id()];
  const absl::Time polled = dating.Of(observation.polled_uptime_ms());
  if (observation.has_values()) {
    FollowUplink(observation.values(), polled, known);
    *known.mutable_values() = observation.values();
    *known.mutable_answered_at() = ToProto(polled);
    known.clear_failure();
    FollowTrends(step, observation.values(), polled, known);
  } else {
    known.set_failure(observation.failure().empty() ? "no answer" : OneLine(observation.failure()));
  }
  std::vector<Condition> conditions = ConditionsOf(step, *device, observation, dating);
  // A new unit's factory gain may be deafening a tower already.
  if (observation.has_values() && known.newly_replaced()) {
    for (Condition& condition : conditions)
      condition.fresh.set_urgent(condition.fresh.signal() == signals::kGainDrift);
    if (polled >= FromProto(known.baseline_since())) known.clear_newly_replaced();
  }
  Follow(step, known, conditions);
  CountBatteryTime(step, polled);
}

void TakeSnapshot(Step& step, const v1::Snapshot& snapshot, const Dating& dating) {
  for (const v1::Device& device : step.state.site().devices()) {
    if (!panel::IsPolled(device)) continue;  // Another device's inputs speak for it.
    const auto found =
        std::ranges::find(snapshot.observations(), device.id(), &v1::Observation::device);
    if (found != snapshot.observations().end()) {
      TakePresent(step, *found, dating);
    } else {
      TakeUnpolled(step, device);
    }
  }
}

void LoseTrack(Step& step) {
  for (auto& [id, device] : *step.state.mutable_devices()) {
    EraseIf(*device.mutable_episodes(),
            [&](const v1::Episode& episode) { return step.FindAlarm(episode) == nullptr; });
    for (v1::Episode& episode : *device.mutable_episodes()) episode.clear_recovery();
  }
}

}  // namespace bdawatch::rules
