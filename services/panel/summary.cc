#include "services/panel/summary.h"

#include <algorithm>
#include <set>

#include "lib/control.h"
#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/panel/condition.h"
#include "services/panel/panel.h"

namespace bdawatch::panel {
namespace {

using Strings = google::protobuf::RepeatedPtrField<std::string>;

bool IsHeardForBooster(const v1::Device& device) {
  return IsPolled(device) && SpeaksForBooster(device);
}

const v1::Alarm* FindAlarm(const v1::SiteState& state, const auto& matches) {
  const auto found = std::ranges::find_if(state.alarms(), matches);
  return found != state.alarms().end() ? &*found : nullptr;
}

// The alarm that says that the site, or one of its boosters, cannot be heard. Of several, the one
// of which dispatch was last told.
const v1::Alarm* FindSilence(const v1::SiteState& state) {
  const v1::Alarm* told = FindAlarm(
      state, [&](const v1::Alarm& alarm) { return alarm.id() == state.unknown_announced().id(); });
  if (told != nullptr && told->severity() != severity::kCritical) return told;
  const v1::Alarm* of_site = FindAlarm(
      state, [](const v1::Alarm& alarm) { return alarm.signal() == signals::kSiteUnreachable; });
  if (of_site != nullptr) return of_site;
  const auto& devices = state.site().devices();
  return FindAlarm(state, [&](const v1::Alarm& alarm) {
    const auto device = std::ranges::find(devices, alarm.device(), &v1::Device::id);
    return alarm.signal() == signals::kDeviceUnreachable && device != devices.end() &&
           IsHeardForBooster(*device);
  });
}

// Whether something speaks for its boosters, and all that does has answered at some time.
bool HasHeardFromBoosters(const v1::SiteState& state) {
  const auto& devices = state.site().devices();
  return std::ranges::any_of(devices, IsHeardForBooster) &&
         std::ranges::all_of(devices, [&](const v1::Device& device) {
           const auto known = state.devices().find(device.id());
           return !IsHeardForBooster(device) ||
                  (known != state.devices().end() && known->second.has_values());
         });
}

// Whether a device answers, but not so as to show whether coverage is up.
bool IsUnreadable(const v1::DeviceStatus& device, const jurisdictions::Jurisdiction& jurisdiction) {
  const auto& said = device.values().signals();
  return std::ranges::any_of(jurisdiction.spec.service_affecting().signals(),
                             [&](const auto& signal) {
                               return said.contains(signal) && said.at(signal) == state::kUnknown;
                             });
}

// With no `boosters`, those of the whole building.
void ListFloors(const v1::Site& site, const Strings& boosters, v1::CoverageConcern& concern) {
  for (const v1::Device& device : site.devices()) {
    if (IsBoosterRole(device.role()) && !device.covers().empty() &&
        (boosters.empty() || std::ranges::count(boosters, device.id()) > 0))
      concern.add_floors(device.covers());
  }
}

// Beside an outage: a silence of which dispatch has been told too, and the other floors it covers.
void AddSilence(const v1::SiteState& state, v1::CoverageConcern& concern) {
  const v1::Alarm* silence = FindSilence(state);
  if (silence == nullptr || !state.has_unknown_announced()) return;
  concern.set_alarm(silence->id());
  if (!silence->has_acknowledged_at()) concern.set_unanswered(true);
  if (concern.floors().empty()) return;  // That stands for all of them.
  for (const v1::Device& device : state.site().devices()) {
    if (std::ranges::count(state.boosters_unknown(), device.id()) > 0 &&
        std::ranges::count(state.boosters_announced(), device.id()) == 0)
      concern.add_floors((device.covers().empty() ? "others" : device.covers()) + " (unknown)");
  }
}

const char* JudgeCoverage(const v1::SiteState& state, const v1::SiteStatus& status,
                          const jurisdictions::Jurisdiction& jurisdiction,
                          v1::CoverageConcern& concern) {
  const auto critical = [&](bool held) {
    return FindAlarm(state, [&](const v1::Alarm& alarm) {
      return alarm.severity() == severity::kCritical && alarm.held_because().empty() != held;
    });
  };
  // A site that is not live has no incident.
  if (const v1::Alarm* fault = critical(false); state.has_incident() || fault != nullptr) {
    *concern.mutable_since() =
        state.has_incident() ? state.incident().started_at() : fault->raised_at();
    concern.set_unanswered(state.has_incident() && FromProto(state.pursuit().answered_through()) <
                                                       FromProto(state.pursuit().asked_at()));
    ListFloors(state.site(), state.boosters_announced(), concern);
    AddSilence(state, concern);
    return coverage::kLost;
  }

  ListFloors(state.site(), {}, concern);
  const v1::Alarm* silence = FindSilence(state);
  const v1::Alarm* held = critical(true);
  const auto mute = std::ranges::find(state.controls(), control_kind::kMute, &v1::Control::kind);
  const bool muted = mute != state.controls().end();
  const bool in_work = state.has_window() && (state.window().coverage_down() || held != nullptr);
  // A fault that is shelved is told to nobody, but it is no proof of coverage either.
  const v1::Alarm* doubt = silence != nullptr || muted || in_work ? silence : held;
  if (doubt != nullptr) {
    *concern.mutable_since() = doubt->raised_at();
    concern.set_alarm(doubt->id());
    concern.set_unanswered(state.has_unknown_announced() && !doubt->has_acknowledged_at());
    return coverage::kUnknown;
  }
  const bool fresh = status.link() == link::kUp;
  const auto is_unreadable = [&](const auto& device) { return IsUnreadable(device, jurisdiction); };
  if (!fresh || !HasHeardFromBoosters(state) || !CouldShowOutage(status, jurisdiction) ||
      std::ranges::any_of(status.devices(), is_unreadable)) {
    if (!fresh && state.has_last_contact()) *concern.mutable_since() = state.last_contact();
    return coverage::kUnknown;
  }
  if (!muted && !in_work) return coverage::kUp;
  *concern.mutable_since() = muted ? mute->requested_at() : state.window().started_at();
  return coverage::kPlanned;
}

std::set<std::string> DonorSitesOf(const v1::Site& site) {
  std::set<std::string> donors = {site.donor_site()};
  for (const v1::Device& device : site.devices()) {
    for (const v1::BandBaseline& band : device.baseline().bands()) donors.insert(band.donor_site());
  }
  donors.erase("");
  return donors;
}

std::set<std::string> Unmonitored(const v1::SiteStatus& status) {
  std::set<std::string> unmonitored;
  for (const v1::PanelRow& row : status.boosters()) {
    for (const auto& [signal, lamp] : row.lamps()) {
      if (lamp == state::kNotMonitored && signal != signals::kGainDrift) unmonitored.insert(signal);
    }
  }
  return unmonitored;
}

}  // namespace

v1::SiteSummary Summarize(const v1::SiteState& state, const v1::Settings& settings,
                          const jurisdictions::Jurisdiction& jurisdiction, absl::Time now) {
  const v1::Site& site = state.site();
  const v1::SiteStatus status = StatusOf(state, settings, jurisdiction, now);
  v1::SiteSummary summary;
  summary.set_site(site.id());
  summary.set_name(site.name());
  summary.set_address(site.address());
  summary.set_jurisdiction(site.jurisdiction());
  summary.set_state(site.state());
  summary.set_simulated(site.simulated());
  summary.set_link(status.link());
  if (site.has_location()) *summary.mutable_location() = site.location();
  for (const std::string& donor : DonorSitesOf(site)) summary.add_donor_sites(donor);
  for (const std::string& signal : Unmonitored(status)) summary.add_unmonitored(signal);
  *summary.mutable_alarms() = status.alarms();
  *summary.mutable_controls() = status.controls();
  if (status.has_incident()) *summary.mutable_incident() = status.incident();
  if (status.has_deficiency()) *summary.mutable_deficiency() = status.deficiency();
  if (status.has_window()) *summary.mutable_window() = status.window();
  if (status.has_standby()) *summary.mutable_standby() = status.standby();
  if (status.has_hands_off()) *summary.mutable_hands_off() = status.hands_off();

  v1::CoverageConcern concern;
  summary.set_coverage(JudgeCoverage(state, status, jurisdiction, concern));
  if (summary.coverage() == coverage::kUp) return summary;
  *concern.mutable_contacts() = site.contacts();
  concern.set_access_notes(site.access_notes());
  *summary.mutable_concern() = std::move(concern);
  return summary;
}

}  // namespace bdawatch::panel
