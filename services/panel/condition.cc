#include "services/panel/condition.h"

#include <algorithm>

#include "lib/control.h"
#include "lib/vocabulary.h"

namespace bdawatch::panel {
namespace {

bool HasCriticalAlarm(const v1::SiteStatus& site, bool held) {
  return std::ranges::any_of(site.alarms(), [&](const v1::Alarm& alarm) {
    return alarm.severity() == severity::kCritical && alarm.held_because().empty() != held;
  });
}

bool HasLamp(const v1::SiteStatus& site, const char* shown) {
  return std::ranges::any_of(site.boosters(), [&](const v1::PanelRow& row) {
    return std::ranges::any_of(row.lamps(), [&](const auto& lamp) { return lamp.second == shown; });
  });
}

// A site with nothing to poll is never heard, however well its agent is.
bool IsAllHeard(const v1::SiteStatus& site) {
  const auto polled = std::ranges::count_if(site.devices(), &v1::DeviceStatus::polled);
  return polled > 0 && std::ranges::count_if(site.devices(), IsUp) == polled &&
         !HasLamp(site, state::kUnknown);
}

bool IsInPlannedWork(const v1::SiteStatus& site) {
  return site.has_window() || std::ranges::any_of(site.controls(), [](const v1::Control& control) {
           return control.kind() == control_kind::kMute;
         });
}

}  // namespace

bool CouldShowOutage(const v1::SiteStatus& status,
                     const jurisdictions::Jurisdiction& jurisdiction) {
  return std::ranges::any_of(status.boosters(), [&](const v1::PanelRow& row) {
    return std::ranges::any_of(
        jurisdiction.spec.service_affecting().signals(), [&](const auto& signal) {
          return row.lamps().contains(signal) && row.lamps().at(signal) != state::kNotMonitored;
        });
  });
}

Condition ConditionOf(const v1::SiteStatus& site, const jurisdictions::Jurisdiction& jurisdiction) {
  if (site.has_incident() || HasCriticalAlarm(site, /*held=*/false))
    return Condition::kCoverageLost;
  if (!IsAllHeard(site) || !CouldShowOutage(site, jurisdiction)) return Condition::kUnknown;
  if (IsInPlannedWork(site)) return Condition::kPlannedWork;
  if (HasCriticalAlarm(site, /*held=*/true)) return Condition::kUnknown;
  return site.alarms().empty() && !HasLamp(site, state::kAlarm) ? Condition::kNormal
                                                                : Condition::kAlarm;
}

bool IsUp(const v1::DeviceStatus& device) {
  return device.has_values() && !device.values().awaiting_keep_alive();
}

}  // namespace bdawatch::panel
