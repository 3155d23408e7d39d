#include "services/alarms/rules/rf_findings.h"

#include <fmt/core.h>

#include <cmath>

#include "lib/gain.h"
#include "lib/vocabulary.h"
#include "services/alarms/rules/trends.h"
#include "services/jurisdictions/limits.h"

namespace bdawatch::rules {
namespace {

constexpr double kIsolationHysteresisDb = 1;
constexpr double kMeasuredHysteresisDb = 1;

void FindSettingDrift(const Step& step, const v1::Device& device, const v1::DeviceValues& values,
                      Findings& findings) {
  for (const GainCheck& check : CheckGains(device.baseline(), values)) {
    if (!check.gain_db) continue;
    const double drift_db = RoundDb(*check.gain_db - check.baseline_db);
    findings[{signals::kGainDrift, check.band}].push_back(
        {check.point,
         std::abs(drift_db) > step.settings().drift_tolerance_db() ? state::kAlarm : state::kNormal,
         fmt::format("{} gain set to {:g} dB, {:+g} from the accepted {:g}", check.direction,
                     *check.gain_db, drift_db, check.baseline_db)});
  }
}

class BandJudge {
 public:
  BandJudge(const Step& step, const v1::Device& device, const v1::BandValues& band,
            Findings& findings)
      : step_(step),
        device_(device),
        band_(band),
        baseline_(jurisdictions::BaselineOf(device, band.band())),
        findings_(findings) {}

  void FindLimits() {
    const jurisdictions::Jurisdiction& jurisdiction = step_.context.jurisdiction;
    if (const auto margin = JudgeUplinkGain(jurisdiction, device_, band_, step_.at); margin.ok())
      Add(signals::kGainOverLimit, Unmarked("uplink", margin->spare_db, 0, margin->detail));
    if (const auto margin = JudgeIsolation(jurisdiction, device_, band_); margin.ok()) {
      // Only a live reading wanders. An accepted one that just meets the limit must be able to
      // clear.
      const bool fixed =
          baseline_.has_isolation_db() &&
          ReadingOf(band_, readings::kIsolation).value_or(HUGE_VAL) >= baseline_.isolation_db();
      Add(signals::kIsolationTooLow, Unmarked("isolation", margin->spare_db,
                                              fixed ? 0 : kIsolationHysteresisDb, margin->detail));
    }
  }

  void FindSwitches() {
    // A band that the acceptance test left out is meant to be off.
    if (baseline_.band().empty() && !device_.baseline().bands().empty()) return;
    for (const std::string& name : BandSwitchNames()) {
      if (!band_.switches().contains(name)) continue;
      Add(signals::kRfOff, {BandPoint(band_.band(), name),
                            band_.switches().at(name) ? state::kNormal : state::kAlarm,
                            name.substr(0, name.find('_')) + " is switched off"});
    }
  }

  void FindMeasuredDrift(const v1::BandTrend& trend) {
    const std::optional<double> accepted = AcceptedSystemGain(baseline_, band_);
    if (!accepted || !trend.has_measured_gain_db()) return;
    const double drift_db = RoundDb(trend.measured_gain_db() - *accepted);
    Add(signals::kGainDrift,
        Unmarked(
            "measured", step_.settings().measured_drift_tolerance_db() - std::abs(drift_db),
            kMeasuredHysteresisDb,
            fmt::format(
                "downlink gain measured at {:g} dB (a day's median), {:+g} from the accepted {:g}",
                trend.measured_gain_db(), drift_db, *accepted)));
  }

  void FindDonorSignal(const v1::BandTrend& trend) {
    const std::optional<double> usual = UsualInput(baseline_, trend);
    const std::optional<double> input = ReadingOf(band_, readings::kDownlinkInput);
    if (!usual || !input) return;
    const double allowed_db = step_.settings().donor_drop_db();
    const double drop_db = RoundDb(*usual - *input);
    Add(signals::kDonorSignalDegraded,
        Unmarked("input", allowed_db - drop_db, allowed_db / 3,
                 fmt::format("downlink input {:g} dBm, {:g} dB below the {} {:g}", *input, drop_db,
                             baseline_.has_downlink_input_dbm() ? "accepted" : "usual", *usual)));
  }

 private:
  void Add(const char* signal, Finding finding) {
    findings_[{signal, baseline_.band().empty() ? band_.band() : baseline_.band()}].push_back(
        std::move(finding));
  }

  const Step& step_;
  const v1::Device& device_;
  const v1::BandValues& band_;
  const v1::BandBaseline& baseline_;
  Findings& findings_;
};

}  // namespace

void FindInBands(const Step& step, const v1::Device& device, const v1::DeviceState& known,
                 const v1::DeviceValues& values, Findings& findings) {
  FindSettingDrift(step, device, values, findings);
  if (!IsBoosterRole(device.role())) return;
  for (const v1::BandValues& band : FirstBands(values)) {
    BandJudge judge(step, device, band, findings);
    judge.FindLimits();
    judge.FindSwitches();
    judge.FindMeasuredDrift(TrendOf(known, band.band()));
    // A broken antenna is an alarm already, and says why.
    if (!Shows(values, signals::kDonorAntenna, state::kAlarm))
      judge.FindDonorSignal(TrendOf(known, band.band()));
  }
}

}  // namespace bdawatch::rules
