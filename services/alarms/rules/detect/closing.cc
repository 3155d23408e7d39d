#include "services/alarms/rules/detect/closing.h"

#include <fmt/core.h>

#include <algorithm>

#include "lib/base/times.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/detect/noise_floor.h"
#include "services/alarms/rules/detect/standby.h"

namespace bdawatch::rules {

void CloseAlarm(Step& step, const v1::Alarm& alarm, const std::string& because) {
  if (alarm.signal() == signals::kNoiseFloorRisen) {
    RestartNoiseTrend(step, std::string(alarm.device()), because);
    return;
  }
  if (step.state.devices().contains(alarm.device())) {
    storage::DeviceState& device = step.state.mutable_devices()->at(alarm.device());
    const storage::Episode* episode = FindEpisode(step.state, alarm);
    EraseIf(*device.mutable_missing_points(), [&](const std::string& point) {
      return alarm.signal() == signals::kSignalUnreadable
                 ? alarm.qualifier().empty()
                 : episode != nullptr && Contains(episode->culprits(), point);
    });
    const auto belongs = [&](const storage::Episode& each) { return SameSubject(each, alarm); };
    EraseIf(*device.mutable_episodes(), belongs);
    EraseIf(*step.state.mutable_agent_log()->mutable_episodes(), belongs);
  }
  step.Clear(alarm, step.at, because);
  CountBatteryTime(step, step.at);
}

void CloseManually(Step& step, const v1::CloseAlarmRequest& request) {
  const auto alarm = std::ranges::find(step.state.alarms(), request.id(), &v1::Alarm::id);
  if (alarm != step.state.alarms().end() && coverage::CheckSourceIsGone(step.state, *alarm).ok())
    CloseAlarm(step, *alarm, fmt::format("closed by {}: {}", step.actor, request.reason()));
}

void CloseAfterRepair(Step& step, const std::string& incident, const std::string& by) {
  if (HasAlarm(step.state, "", signals::kSiteUnreachable)) return;
  for (const v1::Alarm& alarm : CopyOfAlarms(step.state)) {
    if (alarm.incident() == incident && alarm.stale() &&
        FindEpisode(step.state, alarm) != nullptr &&
        IsAnswering(coverage::StateOf(step.state, alarm.device())))
      CloseAlarm(step, alarm,
                 fmt::format("{} recorded a repair, which the unit cannot confirm", by));
  }
}

absl::Time ClosedAt(const v1::Device& device, const std::string& signal) {
  const v1::Closure* closure = FindBy(device.closures(), signal, &v1::Closure::signal);
  if (closure == nullptr) return absl::UnixEpoch();
  return ParseRfc3339(closure->at()).value_or(absl::UnixEpoch());
}

}  // namespace bdawatch::rules
