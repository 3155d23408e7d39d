#include "services/alarms/rules/fleet/fleet_alarms.h"

#include <algorithm>

#include "lib/crypto/crypto.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/notices/issue.h"

namespace bdawatch::rules {
namespace {

void AddFleetNotice(const storage::FleetState& fleet, const char* kind, const v1::Alarm& alarm,
                    absl::Time now, Effects& effects) {
  storage::Notice& notice = AddNotice(effects, now, kind, Audience::kShop, {.alarms = {alarm}});
  SetAgencyOfLastNotice(alarm.agency(), effects);
  if (alarm.signal() == signals::kDonorSignalDegraded) return;
  ListFailingChannels(fleet, notice);
  // The CLEARED goes to the same recipients as the ALARM did.
  if (alarm.signal() == signals::kChannelFailing && alarm.has_cleared_at())
    notice.add_failing_channels(alarm.qualifier());
}

}  // namespace

void RaiseFleetAlarm(storage::FleetState& fleet, const FleetFault& fault, absl::Time now,
                     Effects& effects) {
  v1::Alarm& alarm = *fleet.add_alarms();
  alarm.set_id(
      DerivedId({fault.signal, fault.qualifier, std::to_string(absl::ToUnixMillis(fault.began))}));
  alarm.set_signal(fault.signal);
  alarm.set_qualifier(fault.qualifier);
  alarm.set_severity(severity::kMajor);
  alarm.set_detail(fault.detail);
  alarm.set_rule(fault.rule);
  alarm.set_agency(fault.agency);
  alarm.set_source(jurisdictions::kShopPolicy);
  *alarm.mutable_raised_at() = ToProto(fault.began);
  *alarm.mutable_recorded_at() = ToProto(now);
  *NewLogEntry(effects, now, "").mutable_alarm_raised() = alarm;
  effects.alarms.push_back(alarm);
  AddFleetNotice(fleet, notice_kind::kAlarm, alarm, now, effects);
}

void ClearFleetAlarm(storage::FleetState& fleet, const std::string& signal,
                     const std::string& qualifier, absl::Time ended, absl::Time now,
                     Effects& effects, const std::string& because) {
  const v1::Alarm* active = FindFleetAlarm(fleet, signal, qualifier);
  if (active == nullptr) return;
  v1::Alarm alarm = *active;
  EraseIf(*fleet.mutable_alarms(),
          [&](const v1::Alarm& other) { return other.id() == alarm.id(); });
  alarm.set_closed_because(because);
  *alarm.mutable_cleared_at() = ToProto(std::max(ended, FromProto(alarm.raised_at())));
  *NewLogEntry(effects, now, "").mutable_alarm_cleared() = alarm;
  effects.alarms.push_back(alarm);
  AddFleetNotice(fleet, notice_kind::kCleared, alarm, now, effects);
}

void ListFailingChannels(const storage::FleetState& fleet, storage::Notice& notice) {
  for (const v1::Alarm& alarm : fleet.alarms()) {
    if (alarm.signal() == signals::kChannelFailing) notice.add_failing_channels(alarm.qualifier());
  }
}

}  // namespace bdawatch::rules
