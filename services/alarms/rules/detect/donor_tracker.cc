#include "services/alarms/rules/detect/donor_tracker.h"

#include "lib/domain/jurisdictions/limits.h"
#include "lib/model/control.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/detect/trends.h"
#include "services/alarms/rules/step/step.h"

namespace bdawatch::rules {
namespace {

using Count = DonorTracker::Count;

void AddShare(const storage::SiteState& state, const v1::Device& device,
              std::map<std::string, Count>& share) {
  const storage::DeviceState& device_state = coverage::StateOf(state, device.id());
  for (const v1::BandValues& band : FirstBands(device_state.values())) {
    if (band.readings().contains(readings::kDownlinkInput) &&
        UsualInput(jurisdictions::BaselineOf(device, band.band()),
                   TrendOf(device_state, band.band())))
      share[jurisdictions::DonorOf(state.site(), device, band.band())].judged = 1;
  }
  for (const storage::Episode& episode : device_state.episodes()) {
    if (episode.signal() != signals::kDonorSignalDegraded) continue;
    const v1::Alarm* alarm = FindBy(state.alarms(), episode.id(), &v1::Alarm::id);
    Count& count = share[jurisdictions::DonorOf(state.site(), device, episode.qualifier())];
    if (alarm == nullptr || alarm->withheld()) count.low = 1;
    if (alarm != nullptr && alarm->withheld()) count.held = 1;
  }
}

}  // namespace

std::set<std::string> DonorTracker::Update(const storage::SiteState& state) {
  std::map<std::string, Count> share;
  if (state.site().state() != site_state::kRetired) {
    for (const v1::Device& device : state.site().devices()) AddShare(state, device, share);
  }
  if (state.has_paused_mute() ||
      Contains(state.controls(), control_kind::kMute, &v1::Control::kind)) {
    for (const std::string& donor : coverage::DonorSitesOf(state.site())) share[donor].muted = 1;
  }
  share.erase("");
  std::map<std::string, Count>& old = shares_[state.site().id()];
  std::set<std::string> changed;
  if (share == old) return changed;
  for (const auto& [counts, sign] : {std::pair(&old, -1), std::pair(&share, 1)}) {
    for (const auto& [donor, count] : *counts) {
      Count& total = totals_[donor];
      total = {total.judged + sign * count.judged, total.low + sign * count.low,
               total.held + sign * count.held, total.muted + sign * count.muted};
      changed.insert(donor);
    }
  }
  old = std::move(share);
  return changed;
}

Count DonorTracker::CountOf(const std::string& donor) const {
  const auto found = totals_.find(donor);
  return found != totals_.end() ? found->second : Count();
}

std::string DonorOf(const v1::Site& site, const v1::Alarm& alarm) {
  const v1::Device* device = FindDevice(site, alarm.device());
  if (alarm.signal() != signals::kDonorSignalDegraded || device == nullptr) return "";
  return jurisdictions::DonorOf(site, *device, alarm.qualifier());
}

bool IsDonorAtFault(const Context& context, const std::string& donor) {
  return FindFleetAlarm(context.fleet, signals::kDonorSignalDegraded, donor) != nullptr ||
         (context.donors != nullptr && context.donors->CountOf(donor).MostAreLow());
}

}  // namespace bdawatch::rules
