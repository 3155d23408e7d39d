#include <fmt/core.h>

#include "lib/base/times.h"
#include "lib/model/control.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/step/step.h"

namespace bdawatch::rules {
namespace {

using jurisdictions::kShopPolicy;

struct Rule {
  std::string text;
  std::string source = kShopPolicy;
};

std::string Span(const google::protobuf::Duration& duration) {
  return FormatSpan(FromProto(duration));
}

std::map<std::string, Rule> RulesOf(const storage::SiteState& state, const Context& context) {
  const v1::Settings& settings = context.fleet.settings();
  const v1::Jurisdiction& spec = context.jurisdiction.spec;
  const std::string lasting = Span(settings.drift_after());
  const std::string battery = FormatSpan(context.jurisdiction.BatteryTime(state.site()));
  const Rule silent{"It has been silent for " + Span(settings.unreachable_after())};
  const Rule reported{"A person reported it, and it stands until a repair is recorded"};
  return {
      {signals::kLowBattery,
       {fmt::format("The device says so; or {:g}% or less is left of its charge, or on battery of "
                    "the required {}",
                    spec.low_battery().percent_left(), battery),
        spec.low_battery().section()}},
      {signals::kLowGeneratorFuel,
       {fmt::format("The device says so, or {:g}% or less is left", spec.low_fuel().percent_left()),
        spec.low_fuel().section()}},
      {signals::kStandbyShortfall,
       {fmt::format("On mains and fully charged, it expects to run for less than {}", battery),
        spec.standby().section()}},
      {signals::kStandbyExhausted,
       {fmt::format("It has been silent for longer than its battery (the required {}, or its own "
                    "last estimate) and any generator could last",
                    battery),
        spec.standby().section()}},
      {signals::kGainDrift,
       {fmt::format("For {}, a setting is more than {:g} dB from the baseline, or a day's measured "
                    "gain more than {:g}",
                    lasting, settings.drift_tolerance_db(),
                    settings.measured_drift_tolerance_db())}},
      {signals::kGainOverLimit,
       {fmt::format("For {}, uplink gain is over {:g} dB and any written exception", lasting,
                    spec.uplink_gain().max_db()),
        spec.uplink_gain().section()}},
      {signals::kIsolationTooLow,
       {fmt::format("For {}, isolation is less than {:g} dB over the {}", lasting,
                    spec.isolation().margin_db(),
                    spec.isolation().over_gain_in_use() ? "gain in use" : "maximum gain"),
        spec.isolation().section()}},
      {signals::kCoverageDegraded,
       {fmt::format("A gain was set more than {:g} dB below its baseline", kDegradedByDb)}},
      {signals::kRfOff,
       {"A band that is in service is switched off, other than by a mute that is in hand",
        spec.service_affecting().section()}},
      {signals::kDonorSignalDegraded,
       {fmt::format("For {}, downlink input is more than {:g} dB below its baseline",
                    Span(settings.donor_after()), settings.donor_drop_db())}},
      {signals::kNoiseFloorRisen,
       {fmt::format("For {}, the noise floor is more than {:g} dB above its usual level",
                    Span(settings.noise_after()), settings.noise_rise_db())}},
      {signals::kSignalUnreadable,
       {"For " + Span(settings.unreachable_after()) +
        " it has answered, but a signal, level, gain, switch or baseline band could not be "
        "read"}},
      {signals::kAgentDiskFailing,
       {"The agent cannot write to its disk. It reports from memory, and refuses controls that it "
        "could not undo after a restart"}},
      {signals::kDeviceUnreachable, silent},
      {signals::kSiteUnreachable, silent},
      {signals::kReportedOutage, reported},
      {signals::kReportedDeficiency, reported},
      {signals::kFailedTest,
       {"A signed test failed. It stands until one passes, or a repair is recorded"}},
  };
}

}  // namespace

void Explain(const storage::SiteState& state, const Context& context, v1::Alarm& alarm) {
  const v1::SignalList& required = context.jurisdiction.spec.required_signals();
  const Rule asserted{
      "The device says so, and it is raised on first sight",
      Contains(required.signals(), alarm.signal()) ? required.section() : kShopPolicy};
  const Rule rule = RulesOf(state, context).try_emplace(alarm.signal(), asserted).first->second;
  alarm.set_rule(rule.text);
  alarm.set_source(rule.source);
  const v1::DeviceValues& values = coverage::StateOf(state, alarm.device()).values();
  *alarm.mutable_readings() = values.readings();
  for (const v1::BandValues& band : values.bands()) {
    if (!alarm.qualifier().empty() && !SameBand(band.band(), alarm.qualifier())) continue;
    for (const auto& [reading, value] : band.readings())
      (*alarm.mutable_readings())[BandPoint(band.band(), reading)] = value;
  }
}

}  // namespace bdawatch::rules
