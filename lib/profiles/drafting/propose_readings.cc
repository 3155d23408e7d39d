#include <fmt/format.h>

#include <algorithm>

#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/drafting/meanings.h"
#include "lib/profiles/drafting/proposal.h"
#include "lib/profiles/source.h"

namespace bdawatch::drafting {
namespace {

struct ReadingRule {
  const char* reading;
  const char* pattern;
  // What is physically possible.
  double min;
  double max;
  // The most that a healthy unit is likely to read.
  double usual_max;
};

// The first that matches wins.
constexpr ReadingRule kReadingRules[] = {
    {readings::kRuntime, "run_time|runtime|time_left|minutes_remaining|time_remaining !engine", 0,
     1e6, 1e6},
    {readings::kBatteryCharge, "charge_remaining|soc|status_of_charge", 0, 100, 100},
    {readings::kBatteryCharge, "battery capacity|percent* !total|used|ah|full", 0, 100, 100},
    {"battery_volts", "battery voltage !charge*|float|boost|cell|test|disconnect", 0, 1000, 150},
    {readings::kFuel, "fuel level|percent*", 0, 130, 130},
    {"temperature_celsius", "temperature !f|fahrenheit|compensation|comp", -60, 150, 90},
    {readings::kNoiseFloor, "noise_floor", -175, 0, 0},
    {readings::kUplinkGain, "uplink|reverse gain|attenuation", 0, 150, 120},
    {readings::kDownlinkGain, "downlink|forward gain|attenuation", 0, 150, 120},
    {readings::kIsolation, "isolation !voltage|transformer", 0, 200, 200},
    {"donor_vswr", "vswr donor|antenna|uplink", 1, 100, 9},
    {readings::kUplinkOutput, "uplink|reverse output", -175, 60, 60},
    {readings::kDownlinkInput, "downlink|donor|forward input|rssi", -175, 60, 60},
    {readings::kDownlinkOutput, "downlink|forward|rf|amplifier output power|level|dbm", -175, 60,
     60},
    {readings::kDownlinkOutput, "downlink output", -175, 60, 60},
};

const ReadingRule* ReadingRuleOf(const MibObject& object) {
  const std::string& type = object.syntax.type;
  if (!object.readable() || !object.syntax.enums.empty() ||
      (type != "INTEGER" && type != "TimeTicks" && type != "OCTET"))
    return nullptr;
  const Words name(object.name);
  if (NamesNoLiveValue(name) || name.Match("alarm|fail|enable|trap|low|high_level|major|minor") ||
      name.Match("status !status_of_charge|voltage|capacity") ||
      (object.writable() && !name.Match("gain|attenuation")))
    return nullptr;
  const auto* rule = std::ranges::find_if(
      kReadingRules, [&](const ReadingRule& each) { return name.Match(each.pattern); });
  if (rule == std::end(kReadingRules)) return nullptr;
  // No scale turns watts into dBm.
  const bool watts = Words(object.units + " " + object.description).Match("w|mw|watt* !dbm");
  return watts && std::string_view(rule->reading).ends_with("dbm") ? nullptr : rule;
}

// What the MIB says to divide by, or 1.
double StatedDivisor(const MibObject& object, const ReadingRule& rule) {
  const Words about(object.units + " " + object.description.substr(0, 300));
  if (std::string_view(rule.reading) == readings::kRuntime) {
    if (object.syntax.type == "TimeTicks") return 6000;
    return about.Match("second*|sec|secs !minute*") ? 60 : 1;
  }
  const std::string& hint = object.syntax.display_hint;
  if (hint == "d-3" || about.Match("0_001|thousandth*|millivolt*")) return 1000;
  if (hint == "d-2" || about.Match("0_01|1_100|hundredth*")) return 100;
  return hint == "d-1" || about.Match("0_1|1_10|tenth*") ? 10 : 1;
}

struct RecordedNumber {
  double value = 0;
  // The letters that follow a number sent as text.
  std::string unit;
};

// The first that is not 0, which would fit any scale.
std::optional<RecordedNumber> FirstNumber(const DraftInput::Rows& rows) {
  for (const auto& [index, value] : rows) {
    const std::string text = Trim(profiles::AsText(value));
    const size_t end = std::min(text.find_first_not_of("+-.0123456789"), text.size());
    const std::optional<double> number = ParseNumber(text.substr(0, end));
    const std::string unit = Trim(text.substr(end));
    const bool plain = std::ranges::all_of(
        unit, [](char c) { return std::isalpha(static_cast<unsigned char>(c)) != 0 || c == '%'; });
    if (number && *number != 0 && plain) return RecordedNumber{*number, unit};
  }
  return std::nullopt;
}

// The MIB's scale, unless it gives none and the recording or the object's range needs one.
double DivisorOf(const DraftInput& input, const MibObject& object, const ReadingRule& rule) {
  const double stated = StatedDivisor(object, rule);
  const auto recorded = FirstNumber(input.Recorded(object.oid));
  const auto& range = object.syntax.range;
  const bool gain = Words(object.name).Match("gain|attenuation");
  if (stated != 1 || (!recorded && !(gain && range))) return stated;
  const double sample = recorded ? recorded->value : static_cast<double>(range->second);
  for (const double divisor : {1, 10, 100, 1000}) {
    if (sample / divisor >= rule.min && sample / divisor <= rule.usual_max) return divisor;
  }
  return 1;
}

void ConfirmReading(const DraftInput& input, const ReadingRule& rule, double divisor,
                    Proposal& proposal) {
  const MibObject& object = *proposal.object;
  const auto recorded = FirstNumber(input.Recorded(object.oid));
  if (divisor != StatedDivisor(object, rule))
    proposal.doubts.emplace_back("the MIB gives no scale; this one makes the value plausible");
  if (!recorded || object.units.empty())
    proposal.doubts.emplace_back("compare the value with the unit's own display");
  if (!recorded) {
    ++proposal.rank;
    return;
  }
  if (!recorded->unit.empty()) proposal.keys += fmt::format(", unit: \"{}\"", recorded->unit);
  const double value = recorded->value / divisor;
  proposal.note = fmt::format("The recording reads {:g}.", value);
  if (value < rule.min || value > rule.max) {
    proposal.doubts.emplace_back("the recorded value is impossible at this scale");
    proposal.commented_out = true;
  }
}

Proposal ProposeReading(const DraftInput& input, const MibObject& object, const ReadingRule& rule) {
  const bool of_band = std::ranges::count(BandReadingNames(), rule.reading) > 0;
  const bool attenuates = Words(object.name).Match("attenuation");
  const double divisor = DivisorOf(input, object, rule);
  Proposal proposal{.object = &object,
                    .target = rule.reading,
                    .keys = fmt::format("reading: {}, {}", rule.reading,
                                        input.Place(object, of_band ? "at" : "first_row_of")),
                    .rank = object.is_column ? 2 : 0};
  if (divisor != 1 || attenuates)
    proposal.keys += fmt::format(", divide_by: {:g}", attenuates ? -divisor : divisor);
  proposal.keys += fmt::format(", min: {}, max: {}", rule.min, rule.max);
  if (attenuates) {
    proposal.keys += ", offset: FULL_GAIN";
    proposal.doubts.emplace_back("it is an attenuation; fill in the unit's full gain in dB");
    proposal.commented_out = true;
  } else {
    ConfirmReading(input, rule, divisor, proposal);
  }
  return proposal;
}

// Empty unless `name` is that of a switch of RF.
std::string SwitchNamedBy(const Words& name) {
  if (NamesNoLiveValue(name) || name.Match("alarm|trap|fail|agc|alc|auto*|test|squelch")) return "";
  if (name.Match("operating_mode")) return "rf_enabled";
  if (!name.Match("enable|disable|switch|mute|control|on_off|shutdown")) return "";
  if (name.Match("uplink|reverse")) return "uplink_enabled";
  if (name.Match("downlink|forward|amplifier")) return "downlink_enabled";
  return name.Match("rf|band") ? "rf_enabled" : "";
}

}  // namespace

std::vector<Proposal> ProposeReadings(const DraftInput& input) {
  std::vector<Proposal> proposals;
  for (const MibObject& object : input.mib().objects) {
    const ReadingRule* rule = ReadingRuleOf(object);
    if (rule != nullptr &&
        (input.amplifies() || std::ranges::count(BandReadingNames(), rule->reading) == 0))
      proposals.push_back(ProposeReading(input, object, *rule));
  }
  return proposals;
}

std::vector<Proposal> ProposeSwitches(const DraftInput& input) {
  std::vector<Proposal> proposals;
  for (const MibObject& object : input.mib().objects) {
    if (!input.amplifies() || !object.writable()) continue;
    const Words name(object.name);
    const std::string target = SwitchNamedBy(name);
    if (target.empty()) continue;
    std::vector<int64_t> on;
    std::vector<int64_t> off;
    // "On" for a mute is RF off.
    const bool inverted = name.Match("mute|disable|shutdown !enable");
    for (const auto& [value, label] : LabelsOf(object)) {
      const Words words(label);
      if (words.Match("normal|unmute*")) {
        on.push_back(value);
      } else if (words.Match("standby|mute*")) {
        off.push_back(value);
      } else if (words.Match("on|enable|true|yes|off|disable|false|no")) {
        (words.Match("on|enable|true|yes") != inverted ? on : off).push_back(value);
      }
    }
    if (on.empty() || off.empty()) continue;
    proposals.push_back(
        {.object = &object,
         .target = target,
         .keys = fmt::format("switch: {}, at: {}, enabled: [{}], disabled: [{}]", target,
                             input.PointOf(object), fmt::join(on, ", "), fmt::join(off, ", ")),
         .doubts = {"check which direction it stops, and which value stops it"}});
  }
  return proposals;
}

std::optional<Proposal> ProposeControl(const DraftInput& input, const Proposal& source) {
  const MibObject& object = *source.object;
  if (!object.writable()) return std::nullopt;
  Proposal control{.object = &object,
                   .target = source.target,
                   .keys = "control: " + source.target,
                   .doubts = {"it writes to the unit; prove it with `bdawatch-agent try`"},
                   .commented_out = true};
  const ReadingRule* rule = ReadingRuleOf(object);
  if (rule == nullptr) return control;
  const auto& range = object.syntax.range;
  if (range && !Words(object.name).Match("attenuation")) {
    const double divisor = DivisorOf(input, object, *rule);
    control.keys += fmt::format(", min: {:g}, max: {:g}, step: {:g}",
                                static_cast<double>(range->first) / divisor,
                                static_cast<double>(range->second) / divisor, 1 / divisor);
  } else {
    control.keys += ", min: MIN_DB, max: MAX_DB, step: STEP_DB";
  }
  control.doubts.emplace_back("take the range and step from the manual");
  return control;
}

}  // namespace bdawatch::drafting
