#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "bdawatch/v1/device.pb.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/model/gain.h"
#include "lib/model/vocabulary.h"
#include "services/api/auth/access.h"
#include "services/api/control/control_plan.h"
#include "services/api/fleet/agency_scope.h"
#include "services/api/fleet/config_transaction.h"
#include "services/api/fleet/device_replacement.h"
#include "services/api/fleet/known_profiles.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/validation/edit_guards.h"
#include "services/api/validation/fleet_check.h"

namespace bdawatch::api {
namespace {

// A poll in progress, and then one that identifies and reads the device, may each take 20 seconds,
// though few do.
constexpr int kCheckTimeoutSeconds = 45;

void AddValueFindings(const v1::DeviceValues& values, std::vector<std::string>& findings) {
  for (const auto& [signal, lamp] : values.signals()) {
    if (lamp == state::kAlarm) findings.push_back(signal + " is in alarm");
  }
  for (const auto& [point, why] : values.problems()) findings.push_back(point + ": " + why);
  std::ranges::sort(findings);
  if (values.awaiting_keep_alive())
    findings.emplace_back("no trap has come since the agent started");
}

void AddTrapFindings(const v1::TrapTally& traps, std::vector<std::string>& findings) {
  for (const auto& [why, count] : traps.refused())
    findings.push_back(fmt::format("traps were refused ({}): {}", count, why));
  if (traps.accepted() == 0 && !traps.strangers().empty()) {
    findings.push_back(
        fmt::format("traps come from {}, which is no device's address; if that is this unit, list "
                    "it under `also_at`",
                    fmt::join(traps.strangers(), ", ")));
  }
}

void AddGainFindings(const v1::DeviceStatus& status, double tolerance_db,
                     std::vector<std::string>& findings) {
  for (const v1::GainDrift& drift : status.drifts()) {
    const std::string gain = fmt::format("band {} {} gain", drift.band(), drift.direction());
    const double expected_db =
        drift.has_authorized() ? drift.authorized().gain_db() : drift.baseline_db();
    if (!drift.has_gain_db() && status.has_values()) {
      findings.push_back(gain + " has a baseline, but the unit does not report it");
    } else if (drift.has_gain_db() &&
               std::abs(drift.gain_db() - expected_db) > tolerance_db + 0.005) {
      findings.push_back(fmt::format("{} is {:g} dB, and was {} at {:g}", gain, drift.gain_db(),
                                     drift.has_authorized() ? "authorized" : "accepted",
                                     expected_db));
    }
  }
  for (const std::string& limit : status.cannot_judge())
    findings.push_back("cannot judge " + limit);
  if (status.isolation_unmeasured())
    findings.emplace_back(
        "isolation has not been measured since the unit was replaced; apply a new baseline");
}

// A first baseline includes every band. A later one keeps the bands that are in service.
void CopyGainsToBaseline(const v1::DeviceValues& values, const v1::RecordBaselineRequest& request,
                         v1::Baseline& baseline) {
  if (baseline.bands().empty()) {
    for (const v1::BandValues& band : values.bands()) baseline.add_bands()->set_band(band.band());
  }
  for (v1::BandBaseline& accepted : *baseline.mutable_bands()) {
    if (request.has_isolation_db()) accepted.set_isolation_db(request.isolation_db());
    for (const v1::BandValues& band : values.bands()) {
      if (!SameBand(band.band(), accepted.band())) continue;
      if (const auto db = ReadingOf(band, readings::kUplinkGain)) accepted.set_uplink_gain_db(*db);
      if (const auto db = ReadingOf(band, readings::kDownlinkGain))
        accepted.set_downlink_gain_db(*db);
    }
  }
}

// Inspections stay due from the date of the first baseline, so that date is kept as a paper. A date
// in the future is a mistake, and is replaced by today's.
void KeepFirstAcceptance(v1::Site before, absl::CivilDay today, v1::Site& site) {
  for (v1::Device& device : *before.mutable_devices()) {
    if (ParseDate(device.baseline().accepted_on()) > today) device.clear_baseline();
  }
  inspections::KeepAcceptanceDate(paper_kind::kAcceptanceTest, before);
  site.mutable_papers()->Swap(before.mutable_papers());
  inspections::KeepAcceptanceDate(paper_kind::kAcceptanceTest, site);
}

// Serves DeviceService, which device.proto documents. Thread-safe.
class DeviceHandler {
 public:
  DeviceHandler(const Backend& backend, const AgentCommandClient& agents)
      : backend_(backend), agents_(agents) {}

  absl::StatusOr<v1::CheckDeviceResponse> CheckDevice(const v1::CheckDeviceRequest& request,
                                                      const Caller& /*caller*/) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const v1::Site site, store::FindSite(*config, request.site()));
    ASSIGN_OR_RETURN(const v1::Device device, store::FindDevice(site, request.device()));
    const v1::Device& source = SourceOf(site, device);
    v1::CheckDeviceResponse response;
    v1::DeviceCheck& check = *response.mutable_check();
    ASSIGN_OR_RETURN(check, agents_.PollNow(site, device, config->settings, kCheckTimeoutSeconds));

    // Compute the panel from this poll, which the rules may not have processed yet.
    ASSIGN_OR_RETURN(storage::SiteState state, agents_.ReachableState(site, config->settings));
    const std::string& polled = device.unit().empty() ? source.id() : device.id();
    storage::DeviceState& known = (*state.mutable_devices())[polled];
    known.set_failure(check.failure());
    if (check.has_values()) *known.mutable_values() = check.values();
    const v1::SiteStatus panel = coverage::StatusOf(
        state, config->settings, config->JurisdictionOf(site), backend_.clock.Now());
    const v1::DeviceStatus& status =
        *std::ranges::find(panel.devices(), polled, &v1::DeviceStatus::device);
    const v1::PanelRow& row =
        *std::ranges::find(panel.boosters(), coverage::RowOf(site, device), &v1::PanelRow::device);
    for (const std::string& signal : DeviceSignalNames()) {
      if (row.lamps().contains(signal) && row.lamps().at(signal) == state::kNotMonitored)
        response.add_unreported_signals(signal);
    }
    *response.mutable_drifts() = status.drifts();

    std::vector<std::string> findings;
    AddValueFindings(status.values(), findings);
    if (!check.failure().empty()) findings.push_back(check.failure());
    AddGainFindings(status, config->settings.drift_tolerance_db(), findings);
    AddTrapFindings(check.traps(), findings);
    for (const std::string& finding : findings) response.add_findings(OneLine(finding));
    return response;
  }

  absl::StatusOr<v1::ReplaceDeviceResponse> ReplaceDevice(const v1::ReplaceDeviceRequest& request,
                                                          const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    const store::FleetConfig& basis = scope.own();
    ASSIGN_OR_RETURN(v1::Site site, store::FindSite(basis, request.site()));
    ASSIGN_OR_RETURN(const v1::Device old, store::FindDevice(site, request.device()));
    ASSIGN_OR_RETURN(const profiles::Catalog catalog, KnownProfiles(basis));
    v1::ReplaceDeviceResponse response =
        ReplaceUnit(old, request, catalog, backend_.clock.Now(), basis.JurisdictionOf(site).zone);
    *std::ranges::find(*site.mutable_devices(), old.id(), &v1::Device::id) = response.device();
    RETURN_IF_ERROR(CommitIfAllowed(basis, site, caller));
    return response;
  }

  absl::StatusOr<v1::ListWiringsResponse> ListWirings(const v1::ListWiringsRequest& /*request*/,
                                                      const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    std::map<std::string, uint32_t> users;
    std::set<std::string> agencies = {"", caller.user.agency()};
    for (const auto& [id, site] : config->sites) {
      if (!MaySee(caller.user, site)) continue;
      agencies.insert(site.agency());
      for (const v1::Device& device : site.devices()) ++users[device.wiring()];
    }
    v1::ListWiringsResponse response;
    for (const auto& [id, wiring] : config->wirings) {
      if (!agencies.contains(wiring.agency()) && !MaySeeRecordsOf(caller.user, wiring.agency()))
        continue;
      v1::WiringInUse& listed = *response.add_wirings();
      *listed.mutable_wiring() = wiring;
      listed.set_devices(users[id]);
    }
    return response;
  }

  absl::StatusOr<v1::WireDeviceResponse> WireDevice(const v1::WireDeviceRequest& request,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    const store::FleetConfig& basis = scope.own();
    ASSIGN_OR_RETURN(v1::Site site, store::FindSite(basis, request.site()));
    RETURN_IF_ERROR(store::FindDevice(site, request.device()).status());
    if (request.wiring().empty() == request.inputs().empty())
      return InvalidArgument("wiring: give either a wiring or inputs");
    v1::Device& device =
        *std::ranges::find(*site.mutable_devices(), request.device(), &v1::Device::id);
    device.set_wiring(request.wiring());
    *device.mutable_inputs() = request.inputs();
    inventory::NormalizeWires(*device.mutable_inputs());
    inventory::FillWiredInputs(basis.wirings, site);
    RETURN_IF_ERROR(CommitIfAllowed(basis, site, caller));
    v1::WireDeviceResponse response;
    *response.mutable_device() = device;
    return response;
  }

  absl::StatusOr<v1::RecordBaselineResponse> RecordBaseline(
      const v1::RecordBaselineRequest& request, const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    ASSIGN_OR_RETURN(const auto basis, backend_.config.Current());
    ASSIGN_OR_RETURN(const storage::SiteState state,
                     FindState(backend_.store, *basis, request.site()));
    ASSIGN_OR_RETURN(v1::Device device, store::FindDevice(state.site(), request.device()));
    ASSIGN_OR_RETURN(const v1::DeviceValues values, LastValuesOf(state, device));
    if (!coverage::IsFresh(state, basis->settings, now) ||
        !state.devices().at(device.id()).failure().empty())
      return FailedPrecondition("{} is not answering, so its gains are not known", device.id());
    if (std::ranges::count(state.controls(), device.id(), &v1::Control::device) > 0)
      return FailedPrecondition("{} is being changed; wait until that is over", device.id());
    if (device.replacement().isolation_unmeasured() && !request.has_isolation_db())
      return FailedPrecondition("the unit was replaced, so give its isolation");

    CopyGainsToBaseline(values, request, *device.mutable_baseline());
    const absl::CivilDay today = absl::ToCivilDay(now, basis->JurisdictionOf(state.site()).zone);
    device.mutable_baseline()->set_accepted_on(absl::FormatCivilTime(today));
    if (device.has_replacement()) device.mutable_replacement()->clear_isolation_unmeasured();
    v1::Site site = state.site();
    *std::ranges::find(*site.mutable_devices(), device.id(), &v1::Device::id) = device;
    KeepFirstAcceptance(state.site(), today, site);
    RETURN_IF_ERROR(UpdateSite(backend_, *basis, site, caller.user.name()));
    v1::RecordBaselineResponse response;
    *response.mutable_baseline() = device.baseline();
    return response;
  }

 private:
  // Stores an edit of one site, under the checks and guards of a fleet file.
  absl::Status CommitIfAllowed(const store::FleetConfig& basis, const v1::Site& site,
                               const Caller& caller) const {
    v1::Fleet fleet;
    *fleet.add_sites() = site;
    ConfigTransaction transaction(backend_, basis, caller.user.name());
    transaction.PutSite(site);
    RETURN_IF_ERROR(CheckFleet(fleet, basis, transaction.after, transaction.now()));
    RETURN_IF_ERROR(CheckSitesMayChange(backend_.store, basis, fleet, backend_.clock.Now()));
    return transaction.Commit();
  }

  const Backend backend_;
  const AgentCommandClient& agents_;
};

}  // namespace

void BindDeviceHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<DeviceHandler>(context.backend, context.agents),
                  &DeviceHandler::CheckDevice, &DeviceHandler::ReplaceDevice,
                  &DeviceHandler::ListWirings, &DeviceHandler::WireDevice,
                  &DeviceHandler::RecordBaseline);
}

}  // namespace bdawatch::api
