#include <algorithm>

#include <set>
#include "lib/base/times.h"
#include "lib/domain/jurisdictions/limits.h"

#include "lib/model/control.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/control/control.h"
#include "services/alarms/rules/detect/noise_floor.h"
#include "services/alarms/rules/ingest/ingest.h"

namespace bdawatch::rules {
namespace {

bool LostAnInput(const v1::Device* old, const v1::Device& device, const std::string& signal) {
  return old != nullptr && std::ranges::any_of(old->inputs(), [&](const v1::InputWiring& was) {
           return was.signal() == signal &&
                  std::ranges::none_of(device.inputs(), [&](const v1::InputWiring& is) {
                    return is.signal() == signal && is.input() == was.input();
                  });
         });
}

bool HasNewBaseline(const v1::Device* old, const v1::Device& device) {
  return (old != nullptr ? old->baseline().SerializeAsString() : "") !=
         device.baseline().SerializeAsString();
}

// Whether the new baseline lacks the figure that could show this alarm to have ended.
bool BaselineInvalidated(const v1::Device& old, const v1::Device& device, const std::string& signal,
                         const std::string& band) {
  if (!HasNewBaseline(&old, device) && old.replacement().at() == device.replacement().at())
    return false;
  const v1::BandBaseline& was = jurisdictions::BaselineOf(old, band);
  const v1::BandBaseline& is = jurisdictions::BaselineOf(device, band);
  if (!band.empty() && is.band() != band && (!was.band().empty() || !is.band().empty()))
    return true;
  if (signal == signals::kGainDrift || signal == signals::kCoverageDegraded)
    return !is.has_uplink_gain_db() && !is.has_downlink_gain_db();
  if (signal == signals::kIsolationTooLow) return was.has_isolation_db() && !is.has_isolation_db();
  if (signal == signals::kRfOff) return is.band().empty() && !device.baseline().bands().empty();
  return signal == signals::kDonorSignalDegraded && !is.has_downlink_input_dbm();
}

// Whether the subject's alarm is part of the open outage.
bool IsInOutage(const storage::SiteState& state, const auto& subject) {
  return state.has_incident() && std::ranges::any_of(state.alarms(), [&](const v1::Alarm& alarm) {
           return SameSubject(alarm, subject) && alarm.incident() == state.incident().id();
         });
}

// Empty if the subject is still watched. An edit is no evidence that coverage is back, so an
// outage's alarm stays active when its input or baseline is removed. The API refuses to remove its
// device.
std::string WhyUnwatched(const v1::Site& old, const storage::SiteState& state,
                         const auto& subject) {
  const v1::Site& site = state.site();
  if (site.state() == site_state::kRetired) return "site retired";
  if (subject.device().empty()) return "";
  const v1::Device* device = FindDevice(site, subject.device());
  const bool reported = IsReportedByHand(subject.signal());
  if (device == nullptr || (!coverage::IsPolled(*device) && !reported)) return "device removed";
  if (IsInOutage(state, subject)) return "";
  const v1::Device* before = FindDevice(old, device->id());
  if (LostAnInput(before, *device, subject.signal())) return "input removed";
  return before != nullptr &&
                 BaselineInvalidated(*before, *device, subject.signal(), subject.qualifier())
             ? "baseline removed"
             : "";
}

// Merely adding a figure to a baseline does not cancel an authorized gain.
bool AcceptedGainChanged(const v1::Device& old, const v1::Device& device,
                         const v1::AuthorizedGain& gain) {
  const auto accepted = [&](const v1::Device& each) {
    const v1::BandBaseline& band = jurisdictions::BaselineOf(each, gain.band());
    return gain.control() == readings::kUplinkGain ? band.uplink_gain_db()
                                                   : band.downlink_gain_db();
  };
  return accepted(old) != accepted(device) ||
         old.baseline().accepted_on() != device.baseline().accepted_on();
}

void LogNewBaselines(Step& step, const v1::Site& site) {
  for (const v1::Device& device : site.devices()) {
    if (!HasNewBaseline(FindDevice(step.state.site(), device.id()), device)) continue;
    v1::BaselineVersion& recorded = *step.Log().mutable_baseline_recorded();
    recorded.set_device(device.id());
    recorded.set_version(++(*step.state.mutable_baseline_versions())[device.id()]);
    *recorded.mutable_baseline() = device.baseline();
  }
}

// Detection will close the alarms that a reconfigured device no longer reports. Only a replaced
// unit may close an outage that way; an edit may not.
void MarkReconfigured(const Step& step, storage::DeviceState& device_state) {
  const auto in_outage = [&](const storage::Episode& each) { return IsInOutage(step.state, each); };
  if (device_state.newly_replaced() || std::ranges::none_of(device_state.episodes(), in_outage)) {
    *device_state.mutable_reconfigured_at() = ToProto(step.at);
  } else {
    device_state.clear_reconfigured_at();
  }
}

// A proof is of the relay that then carried the signal, which may have been the wrong one.
void DropRewiredProofs(Step& step, const v1::Device& old, const v1::Device& device) {
  if (!step.state.has_window()) return;
  const auto wires_of = [](const v1::Device& each, const std::string& signal) {
    std::set<std::string> wires;
    for (const v1::InputWiring& wire : each.inputs()) {
      if (wire.signal() == signal) wires.insert(wire.SerializeAsString());
    }
    return wires;
  };
  EraseIf(*step.state.mutable_window()->mutable_proofs(), [&](const v1::Proof& proof) {
    return proof.device() == device.id() &&
           wires_of(old, proof.signal()) != wires_of(device, proof.signal());
  });
}

void ForgetCulprits(bool other_unit, bool new_baseline, storage::DeviceState& device_state) {
  for (storage::Episode& episode : *device_state.mutable_episodes()) {
    // The points that showed a fault may rightly never be read again.
    if (other_unit || (new_baseline && (episode.signal() == signals::kGainDrift ||
                                        episode.signal() == signals::kCoverageDegraded))) {
      episode.clear_culprits();
    }
  }
}

void ApplyDeviceChanges(Step& step, const v1::Site& site) {
  for (const v1::Device& device : site.devices()) {
    const v1::Device* old = FindDevice(step.state.site(), device.id());
    if (!coverage::IsPolled(device)) continue;
    storage::DeviceState& device_state = (*step.state.mutable_devices())[device.id()];
    if (old == nullptr) {
      *device_state.mutable_baseline_since() = *device_state.mutable_wiring_since() =
          ToProto(step.at);
      continue;
    }
    DropRewiredProofs(step, *old, device);
    const bool new_baseline = HasNewBaseline(old, device);
    const bool replaced = old->replacement().at() != device.replacement().at();
    const bool unwired = std::ranges::any_of(old->inputs(), [&](const v1::InputWiring& wire) {
      return LostAnInput(old, device, wire.signal());
    });
    if (new_baseline || replaced) {
      *device_state.mutable_baseline_since() = ToProto(step.at);
      device_state.clear_trends();
    }
    EraseIf(*device_state.mutable_authorized(), [&](const v1::AuthorizedGain& gain) {
      return replaced || AcceptedGainChanged(*old, device, gain);
    });
    if (unwired) *device_state.mutable_wiring_since() = ToProto(step.at);
    if (replaced) device_state.set_newly_replaced(true);
    const bool other_unit = replaced || old->endpoint() != device.endpoint() ||
                            old->profile() != device.profile() || old->key() != device.key();
    if (other_unit || old->role() != device.role())
      RestartNoiseTrend(step, device.id(),
                        "the receiver was changed, and its usual level is not yet known");
    if (other_unit || unwired || old->unit() != device.unit()) MarkReconfigured(step, device_state);
    ForgetCulprits(other_unit, new_baseline, device_state);
  }
}

// Making an agent optional does not silence one that has died.
bool ExpectsAgent(const storage::SiteState& state) {
  if (coverage::HasNoAgent(state)) return false;
  return state.has_last_contact() ||
         (state.site().state() == site_state::kLive &&
          std::ranges::any_of(state.site().devices(), coverage::IsPolled));
}

}  // namespace

void IngestSiteConfig(Step& step, const v1::Site& site) {
  storage::SiteState& state = step.state;
  *step.Log().mutable_site_configured() = site;
  if (site.state() == site_state::kLive && !step.live())
    *state.mutable_live_since() = ToProto(step.at);
  if (state.has_live_since() && !state.has_first_live())
    *state.mutable_first_live() = state.live_since();
  LogNewBaselines(step, site);
  ApplyDeviceChanges(step, site);
  const v1::Site old = std::exchange(*state.mutable_site(), site);
  if (site.agent_optional() && state.has_last_contact() && !state.has_watched_since())
    *state.mutable_watched_since() = state.last_contact();

  for (const v1::Alarm& alarm : CopyOfAlarms(state)) {
    std::string why = WhyUnwatched(old, state, alarm);
    if (why.empty() && alarm.signal() == signals::kSiteUnreachable && !ExpectsAgent(state))
      why = "no agent is expected";
    if (!why.empty()) step.Clear(alarm, step.at, why);
  }
  const auto unwatched = [&](const storage::Episode& episode) {
    return !WhyUnwatched(old, state, episode).empty();
  };
  EraseIf(*state.mutable_agent_log()->mutable_episodes(), unwatched);
  auto& devices = *state.mutable_devices();
  for (auto device = devices.begin(); device != devices.end();) {
    EraseIf(*device->second.mutable_episodes(), unwatched);
    const v1::Device* kept = FindDevice(site, device->first);
    device =
        kept != nullptr && coverage::IsPolled(*kept) ? std::next(device) : devices.erase(device);
  }
  // Forget the last contact too, so that a site that returns to service does not look silent since
  // then.
  if (site.state() == site_state::kRetired) {
    while (!state.controls().empty()) {
      EndControl(step, std::string(state.controls(0).id()), control_state::kUnreported,
                 "site retired", step.at);
    }
    state.clear_last_contact();
    state.clear_devices();
    state.clear_hands_off();
  }
}

}  // namespace bdawatch::rules
