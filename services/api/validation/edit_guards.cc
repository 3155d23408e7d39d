#include "services/api/validation/edit_guards.h"

#include <algorithm>

#include "lib/domain/coverage/boosters.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/coverage/panel.h"
#include "lib/model/devices.h"
#include "lib/model/vocabulary.h"
#include "services/api/queries/find_records.h"

namespace bdawatch::api {
namespace {

bool Moves(const v1::Device& was, const v1::Site& site) {
  const v1::Device* is = FindDevice(site, was.id());
  return is != nullptr &&
         (is->endpoint() != was.endpoint() || is->profile() != was.profile() ||
          is->key() != was.key() || is->replacement().at() != was.replacement().at());
}

bool StopsWatching(const v1::Device& was, const v1::Site& site) {
  const v1::Device* is = FindDevice(site, was.id());
  return is == nullptr || (coverage::IsPolled(was) && !coverage::IsPolled(*is));
}

bool IsWiredAsBefore(const v1::InputWiring& old, const v1::Device& device) {
  return std::ranges::any_of(device.inputs(), [&](const v1::InputWiring& wire) {
    return wire.SerializeAsString() == old.SerializeAsString();
  });
}

// Whether `signal` would be read from another source with no replacement recorded. An empty
// `signal` means any.
bool ChangesSource(const v1::Device& was, const v1::Site& site, const std::string& signal) {
  const v1::Device* is = FindDevice(site, was.id());
  if (is == nullptr || is->replacement().at() != was.replacement().at()) return false;
  return Moves(was, site) || is->unit() != was.unit() ||
         (!was.unit().empty() && is->parent() != was.parent()) ||
         std::ranges::any_of(was.inputs(), [&](const v1::InputWiring& old) {
           return (signal.empty() || old.signal() == signal) && !IsWiredAsBefore(old, *is);
         });
}

// Returns the device whose change gives `alarm` another source, or null. A `unit` is read through
// its parent.
const v1::Device* FindChangedSource(const v1::Site& before, const v1::Site& site,
                                    const v1::Device& device, const v1::Alarm& alarm) {
  if (IsReportedByHand(alarm.signal())) return nullptr;
  if (ChangesSource(device, site, alarm.signal())) return &device;
  const v1::Device* host = device.unit().empty() ? nullptr : FindDevice(before, device.parent());
  return host != nullptr && ChangesSource(*host, site, alarm.signal()) ? host : nullptr;
}

// Reverts the edits that do not change a source: a new endpoint or key for a unit that is not
// answering, which may really have moved, and naming the profile that was already matched.
v1::Site WithoutHarmlessChanges(const storage::SiteState& state, bool fresh, v1::Site site) {
  for (v1::Device& device : *site.mutable_devices()) {
    const v1::Device* was = FindDevice(state.site(), device.id());
    if (was == nullptr) continue;
    const storage::DeviceState& known = coverage::StateOf(state, device.id());
    const bool answering = fresh && coverage::IsAnswering(known);
    if (!answering && !device.endpoint().empty() && !was->endpoint().empty())
      device.set_endpoint(was->endpoint());
    if (!answering && !device.key().empty() && !was->key().empty()) device.set_key(was->key());
    if (was->profile() == kAutoProfile && device.profile() == known.values().profile())
      device.set_profile(was->profile());
  }
  return site;
}

absl::Status CheckOutageStaysOpen(const storage::SiteState& state, const v1::Site& site) {
  if (!state.has_incident() || state.site().state() != site_state::kLive) return absl::OkStatus();
  const std::string& incident = state.incident().id();
  if (site.state() != site_state::kLive) {
    return FailedPrecondition(
        "{} has an open outage (incident {}), so it stays live until that has ended{}", site.id(),
        incident,
        site.state() == site_state::kRetired
            ? "; if its system is gone for good, use `bdawatch sites retire`"
            : "");
  }
  for (const v1::Alarm& alarm : state.alarms()) {
    const v1::Device* device = FindDevice(state.site(), alarm.device());
    if (alarm.incident() != incident || device == nullptr) continue;
    if (StopsWatching(*device, site)) {
      return FailedPrecondition(
          "{}/{} is part of an open outage (incident {}), so it stays watched until that has "
          "ended; if its unit is gone, record the repair or use `bdawatch alarms close {}`",
          site.id(), device->id(), incident, alarm.id());
    }
    if (const v1::Device* source = FindChangedSource(state.site(), site, *device, alarm)) {
      return FailedPrecondition(
          "{}/{} shows an open outage (incident {}), which another endpoint, profile or wiring "
          "could pass off as repaired; use `bdawatch devices replace` for a new unit, or first "
          "shelve or close alarm {} if it is false",
          site.id(), source->id(), incident, alarm.id());
    }
  }
  return absl::OkStatus();
}

absl::Status CheckNoneMoveUnderControl(const storage::SiteState& state, const v1::Site& site) {
  for (const v1::Device& was : state.site().devices()) {
    if (state.controls().empty() || !Moves(was, site)) continue;
    return FailedPrecondition(
        "{}/{} cannot be moved or replaced while {} {} is under way there; wait, or end that "
        "with `bdawatch rf end`",
        site.id(), was.id(), state.controls(0).kind(), state.controls(0).id());
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckSitesMayChange(store::Store& store, const store::FleetConfig& before,
                                 const v1::Fleet& fleet, absl::Time now) {
  for (const v1::Site& site : fleet.sites()) {
    const auto old = before.sites.find(site.id());
    if (old == before.sites.end()) continue;
    const auto is_affected = [&](const v1::Device& was) {
      return Moves(was, site) || StopsWatching(was, site) || ChangesSource(was, site, "");
    };
    if (old->second.state() == site.state() &&
        std::ranges::none_of(old->second.devices(), is_affected))
      continue;
    ASSIGN_OR_RETURN(const storage::SiteState state, FindState(store, before, site.id()));
    const bool fresh = coverage::IsFresh(state, before.settings, now);
    RETURN_IF_ERROR(CheckOutageStaysOpen(state, WithoutHarmlessChanges(state, fresh, site)));
    RETURN_IF_ERROR(CheckNoneMoveUnderControl(state, site));
  }
  return absl::OkStatus();
}

}  // namespace bdawatch::api
