#include "lib/domain/coverage/evidence.h"

#include <algorithm>

#include "lib/base/status.h"
#include "lib/domain/coverage/boosters.h"
#include "lib/model/devices.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::coverage {
namespace {

bool IsSwitch(const std::string& point) { return point.ends_with("_enabled"); }

}  // namespace

const storage::DeviceState& StateOf(const storage::SiteState& state, const std::string& device) {
  const auto found = state.devices().find(device);
  return found != state.devices().end() ? found->second : storage::DeviceState::default_instance();
}

bool HasNoAgent(const storage::SiteState& state) {
  return HasNoAgent(state.site(), state.has_last_contact() || state.has_watched_since());
}

bool HasNoAgent(const v1::Site& site, bool has_reported) {
  return site.agent_optional() && (!has_reported || std::ranges::none_of(site.devices(), IsPolled));
}

const storage::Episode* FindEpisode(const storage::SiteState& state, const v1::Alarm& subject) {
  const auto& episodes = StateOf(state, subject.device()).episodes();
  const auto found = std::ranges::find_if(episodes, [&](const storage::Episode& episode) {
    return episode.signal() == subject.signal() && episode.qualifier() == subject.qualifier();
  });
  return found != episodes.end() ? &*found : nullptr;
}

bool IsShelved(const storage::SiteState& state, const v1::Alarm& alarm) {
  return std::ranges::any_of(state.shelves(), [&](const v1::Shelf& shelf) {
    return shelf.device() == alarm.device() && shelf.signal() == alarm.signal() &&
           shelf.qualifier() == alarm.qualifier();
  });
}

bool IsAnswering(const storage::DeviceState& device) {
  return device.has_values() && device.failure().empty() && !device.values().awaiting_keep_alive();
}

bool ReportsAmplifier(const storage::DeviceState& device) {
  const auto& said = device.values().signals();
  return said.contains(signals::kBoosterFailure) || said.contains(signals::kActiveRfDevice);
}

std::set<std::string> UnreadablePoints(const v1::DeviceValues& values) {
  std::set<std::string> points;
  for (const auto& [signal, said] : values.signals()) {
    if (said != state::kNormal && said != state::kAlarm) points.insert(signal);
  }
  for (const auto& [point, why] : values.problems()) {
    if (IsSwitch(point) || point.ends_with("_gain_db") || point == "poll" || point == "bands" ||
        point == "remotes")
      points.insert(point);
  }
  return points;
}

bool CouldHideOutage(const storage::DeviceState& device,
                     const jurisdictions::Jurisdiction& jurisdiction) {
  const auto matters = [&](const std::string& point) {
    return jurisdiction.SeverityOf(IsSwitch(point) ? signals::kRfOff : point) ==
           severity::kCritical;
  };
  return std::ranges::any_of(device.missing_points(), matters) ||
         std::ranges::any_of(UnreadablePoints(device.values()), matters);
}

bool HidesCoverage(const storage::SiteState& state, const v1::Alarm& alarm,
                   const jurisdictions::Jurisdiction& jurisdiction) {
  if (alarm.signal() == signals::kSiteUnreachable) return IsBuilding(state.site());
  if (alarm.signal() == signals::kSignalUnreadable)
    return alarm.qualifier().empty() &&
           CouldHideOutage(StateOf(state, alarm.device()), jurisdiction);
  const v1::Device* device = FindDevice(state.site(), alarm.device());
  return alarm.signal() == signals::kDeviceUnreachable && device != nullptr &&
         SpeaksForBooster(*device);
}

absl::Status CheckSourceIsGone(const storage::SiteState& state, const v1::Alarm& alarm) {
  const std::string& signal = alarm.signal();
  if (IsReportedByHand(signal))
    return FailedPrecondition("a person reported it, so `bdawatch incidents repair` ends it");
  if (signal == signals::kSiteUnreachable)
    return FailedPrecondition("it ends when the agent reports, or with `bdawatch sites retire`");
  if (signal == signals::kDeviceUnreachable)
    return FailedPrecondition("it ends when the device answers, or with `bdawatch devices remove`");
  // Closing it accepts the new level, which no reading can do.
  if (signal == signals::kNoiseFloorRisen) return absl::OkStatus();
  const storage::DeviceState& device = StateOf(state, alarm.device());
  const auto& remembered = device.values().remembered();
  if (alarm.stale() || signal == signals::kStandbyExhausted ||
      std::ranges::count(remembered, signal) > 0)
    return absl::OkStatus();
  if (signal == signals::kAgentDiskFailing)
    return FailedPrecondition("it ends when the agent can write to its disk, or is replaced");
  if (signal != signals::kSignalUnreadable)
    return FailedPrecondition(
        "{} still reports on it, so it clears when the fault ends; `bdawatch alarms shelve` holds "
        "back a false one",
        alarm.device());
  if (!alarm.qualifier().empty())
    return FailedPrecondition("correct the band's name in the baseline of {}", alarm.device());
  if (!device.missing_points().empty() || !remembered.empty()) return absl::OkStatus();
  return FailedPrecondition(
      "it clears once the unit's values can be read; `bdawatch devices check {}/{}` shows them",
      alarm.site(), alarm.device());
}

}  // namespace bdawatch::coverage
