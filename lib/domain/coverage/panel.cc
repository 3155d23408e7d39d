#include "lib/domain/coverage/panel.h"

#include <algorithm>
#include <map>
#include <set>

#include "lib/base/status.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/coverage.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/coverage/standby.h"
#include "lib/domain/jurisdictions/limits.h"
#include "lib/model/gain.h"
#include "lib/model/levels.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::coverage {
namespace {

using Lamps = google::protobuf::Map<std::string, std::string>;

// The last values, with each point that has gone missing marked as unreadable.
v1::DeviceValues LastValues(const storage::DeviceState& known, const v1::LowLevels& levels) {
  v1::DeviceValues values = WithLevelsApplied(known.values(), levels);
  for (const std::string& point : known.missing_points()) {
    values.mutable_problems()->insert({point, "the unit used to report it, and no longer does"});
    std::string signal = point;
    for (const LevelRule& rule : LevelRules(levels)) {
      if (point == rule.reading) signal = rule.signal;
    }
    if (!IsValidId(signal)) continue;
    std::string& said = (*values.mutable_signals())[signal];
    said = WorseState(said, state::kUnknown);
  }
  return values;
}

v1::DeviceStatus DescribeDevice(const storage::SiteState& state, const v1::Device& device,
                                const storage::DeviceState& known, bool fresh,
                                const v1::LowLevels& levels) {
  v1::DeviceStatus status;
  status.set_device(device.id());
  status.set_role(device.role());
  status.set_polled(IsPolled(device) && !HasNoAgent(state));
  status.set_isolation_unmeasured(device.replacement().isolation_unmeasured());
  if (HasNoAgent(state)) {
    status.set_failure("not polled; the building has no agent");
  } else if (!IsPolled(device)) {
    status.set_failure(IsWatched(state.site(), device) ? "not polled; watched by its alarm relays"
                                                       : "it has no endpoint yet");
  } else if (!fresh) {
    status.set_failure("nothing fresh from the site's agent");
  } else if (!known.failure().empty() || !known.has_values()) {
    status.set_failure(known.failure().empty() ? "not polled yet" : known.failure());
  } else {
    *status.mutable_values() = LastValues(known, levels);
  }
  for (const GainCheck& check : CheckGains(device.baseline(), status.values())) {
    v1::GainDrift& drift = *status.add_drifts();
    drift.set_band(check.band);
    drift.set_direction(check.direction);
    drift.set_baseline_db(check.baseline_db);
    if (check.gain_db) drift.set_gain_db(*check.gain_db);
    if (const auto* authorized = FindAuthorized(known, check.band, check.direction + "_gain_db"))
      *drift.mutable_authorized() = *authorized;
  }
  return status;
}

void ListUncheckedLimits(const jurisdictions::Jurisdiction& jurisdiction, const v1::Device& device,
                         absl::Time now, v1::DeviceStatus& status) {
  for (const v1::BandValues& band : status.values().bands()) {
    for (const auto& [limit, judged] :
         {std::pair("uplink gain", JudgeUplinkGain(jurisdiction, device, band, now).status()),
          {"isolation", JudgeIsolation(jurisdiction, device, band).status()}}) {
      if (!judged.ok())
        status.add_cannot_judge(fmt::format("band {} {}: {}", band.band(), limit, Message(judged)));
    }
  }
}

void ShowStandby(const storage::SiteState& state, const jurisdictions::Jurisdiction& jurisdiction,
                 bool fresh, v1::SiteStatus& status) {
  const BatteryEnd first = FirstBatteryEnd(state, jurisdiction);
  if (first.device == nullptr) return;
  *status.mutable_standby()->mutable_ends_at() = ToProto(first.at);
  status.mutable_standby()->set_estimated(!fresh || !first.device->failure().empty());
}

void RaiseLamp(Lamps& lamps, const std::string& signal, const std::string& lamp) {
  lamps[signal] = WorseState(lamps[signal], lamp);
}

// When a device stops answering, every lamp that it used to report becomes UNKNOWN.
void SetLampsFromDevice(const v1::DeviceStatus& status, const storage::DeviceState& known,
                        const v1::LowLevels& levels, Lamps& lamps) {
  if (status.has_values()) {
    for (const auto& [signal, lamp] : status.values().signals()) RaiseLamp(lamps, signal, lamp);
  } else if (known.has_values()) {
    const v1::DeviceValues last = LastValues(known, levels);
    for (const auto& [signal, lamp] : last.signals()) RaiseLamp(lamps, signal, state::kUnknown);
  }
  // A unit that answers but has never reported a band has no gain to monitor.
  const bool no_gain =
      !status.polled() ||
      (status.has_values() && status.values().bands().empty() && known.missing_points().empty());
  for (const v1::GainDrift& drift : status.drifts()) {
    RaiseLamp(lamps, signals::kGainDrift, drift.has_gain_db() ? state::kNormal : state::kUnknown);
    if (no_gain) lamps[signals::kGainDrift] = state::kNotMonitored;
  }
}

void ShowCoverage(const v1::Site& site, const Coverage& coverage, v1::SiteStatus& status) {
  status.set_coverage(coverage.word);
  status.set_coverage_because(coverage.because);
  for (v1::PanelRow& row : *status.mutable_boosters()) {
    if (coverage.boosters.contains(row.device()))
      row.set_coverage(coverage.boosters.at(row.device()));
  }
  if (coverage.word == coverage::kUp) return;
  for (const std::string& floors : FloorsThatAre(coverage.word, site, coverage))
    status.add_floors(floors);
}

// `unlit` is the state of the required signals that no device has reported.
void FinishRow(const v1::Site& site, const std::set<std::string>& required, const char* unlit,
               Lamps& lamps) {
  for (const std::string& signal : required) lamps.insert({signal, unlit});
  lamps.insert({signals::kGainDrift, state::kNotApplicable});
  if (!site.standby().generator() && lamps[signals::kLowGeneratorFuel] != state::kAlarm) {
    lamps[signals::kLowGeneratorFuel] = state::kNotApplicable;
  }
}

}  // namespace

std::string LinkOf(const storage::SiteState& site_state, bool fresh) {
  if (HasNoAgent(site_state)) return link::kNone;
  if (!site_state.has_last_contact()) return link::kNeverConnected;
  if (fresh) return link::kUp;
  const bool has_alarm =
      std::ranges::count(site_state.alarms(), signals::kSiteUnreachable, &v1::Alarm::signal) > 0;
  return has_alarm ? link::kUnreachable : link::kUnknown;
}

bool IsFresh(const storage::SiteState& state, const v1::Settings& settings, absl::Time now) {
  // A report dated further ahead than this predates a backward clock step, so its age is unknown.
  constexpr absl::Duration kClocksMayDiffer = absl::Seconds(8);
  const absl::Duration age = now - FromProto(state.last_contact());
  return state.has_last_contact() && age > -kClocksMayDiffer &&
         age < FromProto(settings.unreachable_after());
}

void MarkIfStale(v1::Alarm& alarm, bool site_is_fresh) {
  if (!site_is_fresh && !alarm.device().empty() && !alarm.has_cleared_at()) alarm.set_stale(true);
}

const v1::AuthorizedGain* FindAuthorized(const storage::DeviceState& known, const std::string& band,
                                         const std::string& control) {
  const auto found = std::ranges::find_if(known.authorized(), [&](const v1::AuthorizedGain& gain) {
    return gain.control() == control && SameBand(gain.band(), band);
  });
  return found != known.authorized().end() ? &*found : nullptr;
}

v1::SiteStatus StatusOf(const storage::SiteState& state, const v1::Settings& settings,
                        const jurisdictions::Jurisdiction& jurisdiction, absl::Time now) {
  const v1::Site& site = state.site();
  const bool fresh = IsFresh(state, settings, now);
  v1::SiteStatus status;
  status.set_site(site.id());
  status.set_name(site.name());
  status.set_address(site.address());
  status.set_jurisdiction(site.jurisdiction());
  status.set_agency(site.agency());
  status.set_company(site.company());
  status.set_state(site.state());
  status.set_simulated(site.simulated());
  status.set_link(LinkOf(state, fresh));
  if (state.has_last_contact()) *status.mutable_last_contact() = state.last_contact();
  if (state.has_incident()) *status.mutable_incident() = state.incident();
  if (state.has_deficiency()) *status.mutable_deficiency() = state.deficiency();
  if (state.has_window()) *status.mutable_window() = state.window();
  if (state.has_hands_off()) *status.mutable_hands_off() = state.hands_off();
  *status.mutable_controls() = state.controls();
  *status.mutable_alarms() = state.alarms();
  for (v1::Alarm& alarm : *status.mutable_alarms()) MarkIfStale(alarm, fresh);

  const auto& listed = jurisdiction.spec.required_signals().signals();
  const std::set<std::string> required(listed.begin(), listed.end());
  const v1::LowLevels levels = jurisdiction.low_levels();
  ShowStandby(state, jurisdiction, fresh, status);

  std::map<std::string, v1::PanelRow> rows;
  // Rows with a device that has never answered, and so might report anything.
  std::set<std::string> never_answered;
  for (const v1::Device& device : site.devices()) {
    const storage::DeviceState& known = StateOf(state, device.id());
    v1::DeviceStatus& described = *status.add_devices() =
        DescribeDevice(state, device, known, fresh, levels);
    if (IsBoosterRole(device.role())) ListUncheckedLimits(jurisdiction, device, now, described);
    v1::PanelRow& row = rows[RowOf(site, device)];
    if (IsBoosterRole(device.role())) row.set_covers(device.covers());
    if (!known.has_values() && described.polled()) never_answered.insert(RowOf(site, device));
    SetLampsFromDevice(described, known, levels, *row.mutable_lamps());
    // A lamp stays lit until its alarm clears, even if the device stops answering.
    for (const v1::Alarm& alarm : state.alarms()) {
      if (alarm.device() == device.id())
        RaiseLamp(*row.mutable_lamps(), alarm.signal(), state::kAlarm);
    }
  }
  for (auto& [booster, row] : rows) {
    row.set_device(booster);
    FinishRow(site, required,
              never_answered.contains(booster) ? state::kUnknown : state::kNotMonitored,
              *row.mutable_lamps());
    *status.add_boosters() = std::move(row);
  }
  ShowCoverage(site, CoverageOf(state, jurisdiction, fresh), status);
  return status;
}

}  // namespace bdawatch::coverage
