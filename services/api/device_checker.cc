#include "services/api/device_checker.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "absl/cleanup/cleanup.h"
#include "lib/crypto.h"
#include "lib/text.h"
#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/panel/panel.h"
#include "services/store/commands.h"

namespace bdawatch::api {
namespace {

constexpr int kMaxWaiting = 16;
// A poll that is under way, and then one that identifies and reads, may each take 20 seconds; but
// few come near it.
constexpr int kPatienceSeconds = 45;

// The device that is polled in order to learn of `device`.
v1::Device SourceOf(const v1::Site& site, const v1::Device& device) {
  if (!device.endpoint().empty()) return device;
  const auto found = std::ranges::find_if(site.devices(), [&](const v1::Device& other) {
    return device.unit().empty()
               ? !other.inputs().empty() && panel::RowOf(site, other) == device.id()
               : other.id() == device.parent();
  });
  return found != site.devices().end() ? *found : device;
}

void NarrowToRemote(const v1::Device& remote, v1::DeviceCheck& check) {
  const std::string prefix = fmt::format("remote {}: ", remote.unit());
  auto& points = *check.mutable_points();
  points.erase(
      std::remove_if(points.begin(), points.end(),
                     [&](const v1::RawPoint& point) { return !point.point().starts_with(prefix); }),
      points.end());
  if (!check.has_values()) return;
  const auto& listed = check.values().remotes();
  const auto found = std::ranges::find(listed, remote.unit(), &v1::RemoteValues::unit);
  if (found != listed.end()) {
    *check.mutable_values() = v1::DeviceValues(found->values());
  } else {
    check.set_failure(fmt::format("{} lists no remote {}", remote.parent(), remote.unit()));
    check.clear_values();
  }
}

void FindInValues(const v1::DeviceValues& values, std::vector<std::string>& findings) {
  for (const auto& [signal, lamp] : values.signals()) {
    if (lamp == state::kAlarm) findings.push_back(signal + " is in alarm");
  }
  for (const auto& [point, why] : values.problems()) findings.push_back(point + ": " + why);
  std::ranges::sort(findings);
  if (values.awaiting_keep_alive())
    findings.emplace_back("no trap has come since the agent started");
}

void FindInTraps(const v1::TrapTally& traps, std::vector<std::string>& findings) {
  for (const auto& [why, count] : traps.refused())
    findings.push_back(fmt::format("traps were refused ({}): {}", count, why));
  if (traps.accepted() == 0 && !traps.strangers().empty()) {
    findings.push_back(fmt::format(
        "traps come from {}, where no device is; if that is this unit, list it under `also_at`",
        fmt::join(traps.strangers(), ", ")));
  }
}

void FindInGains(const v1::DeviceStatus& status, double tolerance_db,
                 std::vector<std::string>& findings) {
  for (const v1::GainDrift& drift : status.drifts()) {
    const std::string gain = fmt::format("band {} {} gain", drift.band(), drift.direction());
    if (!drift.has_gain_db() && status.has_values()) {
      findings.push_back(gain + " has a baseline, but the unit does not report it");
    } else if (drift.has_gain_db() &&
               std::abs(drift.gain_db() - drift.baseline_db()) > tolerance_db + 0.005) {
      findings.push_back(fmt::format("{} is {:g} dB, and was accepted at {:g}", gain,
                                     drift.gain_db(), drift.baseline_db()));
    }
  }
  for (const std::string& limit : status.cannot_judge())
    findings.push_back("cannot judge " + limit);
  if (status.isolation_unmeasured())
    findings.emplace_back(
        "isolation has not been measured since the unit was replaced; apply a new baseline");
}

}  // namespace

absl::StatusOr<v1::CheckDeviceResponse> DeviceChecker::Handle(
    const v1::CheckDeviceRequest& request) const {
  ASSIGN_OR_RETURN(const auto registry, registry_.Current());
  ASSIGN_OR_RETURN(const v1::Site site, store::FindSite(*registry, request.site()));
  ASSIGN_OR_RETURN(const v1::Device device, store::FindDevice(site, request.device()));
  const v1::Device& source = SourceOf(site, device);
  v1::CheckDeviceResponse response;
  v1::DeviceCheck& check = *response.mutable_check();
  ASSIGN_OR_RETURN(check, Ask(site, source.id(), registry->settings));
  if (!device.unit().empty()) NarrowToRemote(device, check);

  // The panel as it is with this poll, which the rules may not have seen yet.
  ASSIGN_OR_RETURN(v1::SiteState state, ReachableState(site, registry->settings));
  const std::string& polled = device.unit().empty() ? source.id() : device.id();
  v1::DeviceState& known = (*state.mutable_devices())[polled];
  known.set_failure(check.failure());
  if (check.has_values()) *known.mutable_values() = check.values();
  const v1::SiteStatus panel = panel::StatusOf(
      state, registry->settings, registry->JurisdictionOf(site), environment_.clock.Now());
  const v1::DeviceStatus& status =
      *std::ranges::find(panel.devices(), polled, &v1::DeviceStatus::device);
  const v1::PanelRow& row =
      *std::ranges::find(panel.boosters(), panel::RowOf(site, device), &v1::PanelRow::device);
  for (const std::string& signal : DeviceSignalNames()) {
    if (row.lamps().contains(signal) && row.lamps().at(signal) == state::kNotMonitored)
      response.add_unreported_signals(signal);
  }
  *response.mutable_drifts() = status.drifts();

  std::vector<std::string> findings;
  FindInValues(status.values(), findings);
  if (!check.failure().empty()) findings.push_back(check.failure());
  FindInGains(status, registry->settings.drift_tolerance_db(), findings);
  FindInTraps(check.traps(), findings);
  for (const std::string& finding : findings) response.add_findings(OneLine(finding));
  return response;
}

absl::StatusOr<v1::SiteState> DeviceChecker::ReachableState(const v1::Site& site,
                                                            const v1::Settings& settings) const {
  if (site.state() == site_state::kRetired) return FailedPrecondition("{} is retired", site.id());
  ASSIGN_OR_RETURN(const auto stored, environment_.store.Get(store::kSiteStates, site.id()));
  v1::SiteState state = stored.value_or(v1::SiteState());
  *state.mutable_site() = site;
  if (panel::IsFresh(state, settings, environment_.clock.Now())) return state;
  return FailedPrecondition(
      "agent {} cannot be asked: it {}", site.agent(),
      state.has_last_contact()
          ? "was last heard at " + FormatRfc3339(FromProto(state.last_contact()))
          : "has never connected");
}

absl::StatusOr<v1::DeviceCheck> DeviceChecker::Ask(const v1::Site& site, const std::string& device,
                                                   const v1::Settings& settings) const {
  RETURN_IF_ERROR(ReachableState(site, settings).status());
  const absl::Cleanup done = [this] { --*waiting_; };
  if (++*waiting_ > kMaxWaiting)
    return Aborted("{} checks are already under way; try again", kMaxWaiting);
  v1::Command command;
  command.set_id(RandomId());
  command.set_agent(site.agent());
  command.set_site(site.id());
  command.set_device(device);
  *command.mutable_expires_at() =
      ToProto(environment_.clock.Now() + absl::Seconds(kPatienceSeconds));
  command.mutable_check();
  RETURN_IF_ERROR(store::IssueCommand(environment_.store, command));
  for (int second = 0; second < kPatienceSeconds; ++second) {
    ASSIGN_OR_RETURN(const auto result,
                     store::AwaitResult(environment_.store, command, absl::Seconds(1)));
    if (result && !result->refusal().empty())
      return FailedPrecondition("{}", OneLine(result->refusal()));
    if (result) return result->check();
    RETURN_IF_ERROR(ReachableState(site, settings).status());
  }
  return FailedPrecondition("agent {} did not answer in {} seconds; its link may just have dropped",
                            site.agent(), kPatienceSeconds);
}

}  // namespace bdawatch::api
