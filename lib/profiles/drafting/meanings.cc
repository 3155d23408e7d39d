#include "lib/profiles/drafting/meanings.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::drafting {
namespace {

using Labels = std::map<int64_t, std::string>;

constexpr char kStandbySignal[] = "standby_unavailable";

// The first that matches wins.
constexpr std::pair<const char*, const char*> kSignalRules[] = {
    {signals::kOscillation, "oscillation"},
    {signals::kDonorAntenna, "donor !signal|level|rssi"},
    {signals::kDonorAntenna, "antenna !gps|gnss|server|service|relay|remote|port"},
    {"fire_alarm_link_failure", "facp|fire_alarm_link|fire_alarm_panel|fire_panel"},
    {kComponentSignal, "temperature|fuel online|offline"},
    {kComponentSignal, "temperature|fuel sensor|probe fail"},
    {signals::kLowGeneratorFuel, "fuel !high|leak|pressure|pump|temperature"},
    {kComponentSignal, "fan|overload*"},
    {kComponentSignal, "temperature low|under|cold"},
    {"high_temperature", "temperature|thermal !compensation|comp"},
    {signals::kActiveRfDevice, "amplifier"},
    {"battery_charger_failure", "charger|rectifier|dc_fail !ac|mains|only|v_dc"},
    {kComponentSignal, "bypass fail|not_available|unavailable !in_bypass|on_bypass|fail_bypass"},
    {kStandbySignal, "bypass|lvd|lvbd|battery_contactor|not_protected|not_powered|epo"},
    {kStandbySignal, "shutdown pending|imminent"},
    {kStandbySignal, "disconnect open|active|opened"},
    {kStandbySignal, "output|ups|system off|none|output_enable|sleep*|rebooting"},
    {signals::kLowBattery,
     "battery low|depleted|discharged|exhausted|time_left|remaining|undervoltage !fuse|current"},
    {signals::kAcPowerLoss, "on_battery|source_battery|awaiting_power !test"},
    {signals::kAcPowerLoss, "mains|utility|ac|blackout|power_outage !output|dc_ac|surge"},
    {signals::kAcPowerLoss,
     "input fail|lost|loss !rf|uplink|downlink|signal|dc|contact|digital|ext*"
     "|alarm_input"},
    {"battery_charger_failure", "battery voltage high|over"},
    {"battery_fault", "battery"},
    {"battery_fault", "diagnostic*|self_test ups"},
    {signals::kBoosterFailure, "booster|bda|repeater fail"},
    {kComponentSignal,
     "fuse|breaker|hardware|internal|module|communication|inverter|psu|power_supply|vswr|pll|"
     "synthesizer|general_fail|system_fail|output_fail"},
};

constexpr char kFaultWords[] =
    "alarm|fail|major|minor|critical|warning|severe|low|high|over|under|overload*|overvoltage|"
    "undervoltage|depleted|discharged|lost|loss|blackout|replac*|raised|tripped|blown|missing|"
    "disconnected|oscillation|offline|bypass|on_battery|short|shorted|degraded";
constexpr char kGoodWords[] =
    "ok|okay|normal|good|clear|cleared|healthy|pass|passed|online|on_line|operational|operating|"
    "connected|protected|powered|communication";
// Ways in which a UPS feeds its load from the mains.
constexpr char kOnMainsWords[] = "boost|booster|buck|reducer|trim|eco|high_efficiency";
constexpr char kTrueWords[] = "true|yes|on|active|asserted|set|present|enable|detected !not";
constexpr char kFalseWords[] = "false|no|off|inactive|deasserted|absent|disable|not";

// Takes "NUMBER SEPARATOR WORDS" from the start of `text`.
std::optional<std::pair<int64_t, std::string>> ReadListItem(std::string_view text) {
  int64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.begin());
  const size_t start = text.find_first_not_of(" =:-");
  if (start == std::string_view::npos || text.substr(0, start).find_first_of("=:-") > start)
    return std::nullopt;
  text.remove_prefix(start);
  const std::string label = OneLine(text.substr(0, text.find_first_of("0123456789,;.()")), 80);
  if (label.empty()) return std::nullopt;
  return std::pair(number, label);
}

// A yes or no means what the object's name says.
Polarity PolarityOfAnswer(const Words& subject, const std::string& label) {
  const Words answer(label);
  const bool yes = answer.Match(kTrueWords);
  if (answer.List().size() > 2 || (!yes && !answer.Match(kFalseWords))) return Polarity::kUnknown;
  const bool names_good = subject.Match(kGoodWords) || subject.Match("present|output_enable");
  const bool names_fault = subject.Match(kFaultWords) || subject.Match("aged");
  if (subject.Match("not|no") && names_good && !names_fault)
    return yes ? Polarity::kFault : Polarity::kNormal;
  if (names_good == names_fault || subject.Match("not|no")) return Polarity::kUnknown;
  return yes == names_fault ? Polarity::kFault : Polarity::kNormal;
}

// What a label such as "off" means depends on the object.
Polarity PolarityInContext(const Words& subject, const std::string& label, size_t label_count) {
  const Words words(label);
  if (subject.Match("output source|status")) {
    if (words.Match("battery|none|off|sleep*|rebooting !test|discharge")) return Polarity::kFault;
    if (words.Match(kOnMainsWords)) return Polarity::kNormal;
  }
  if (label_count > 2 && words.Match("disable")) return Polarity::kNotFitted;
  const Polarity answer = PolarityOfAnswer(subject, label);
  if (subject.Match("alarm|fail|severity") && label_count > 2 && words.Match("none"))
    return Polarity::kNormal;
  return answer;
}

// Sets `doubt` unless the label settles its own polarity.
Polarity JudgeLabel(const Words& subject, const std::string& label, size_t label_count,
                    std::string& doubt) {
  Polarity polarity = PolarityOf(label);
  if (polarity == Polarity::kFault && doubt.empty() && Words(label).Match("warning|minor"))
    doubt = fmt::format("{} is taken to be a fault", label);
  if (polarity != Polarity::kUnknown) return polarity;
  polarity = PolarityInContext(subject, label, label_count);
  if (polarity != Polarity::kUnknown) {
    doubt = fmt::format("the meaning of {} is a guess from the object's name", label);
  } else if (doubt.empty() && !Words(label).Match("unknown")) {
    doubt = fmt::format("{} is not understood, and reads UNKNOWN", label);
  }
  return polarity;
}

bool IsSummary(const Words& subject) {
  return subject.Match(
      "summary|overall|general|system_status|unit_status|alarm_status|alarm_trap|"
      "alarm_notification|alarm_event");
}

std::string SignalOfValue(const std::string& subject, const std::string& label, bool amplifies) {
  const Words about(subject);
  // "Bypass" or "overheat" names its own fault, and "low" or "major" names the object's.
  std::string signal = SignalNamedBy(Words(subject + " " + label));
  if (about.Match("output") && Words(label).Match("battery")) return signals::kAcPowerLoss;
  if (!IsSummary(about) || !signal.empty()) return signal;
  if (!amplifies || Words(label).Match("minor|warning")) return kComponentSignal;
  return about.Match("remote") ? signals::kActiveRfDevice : signals::kBoosterFailure;
}

// Whether the signal stands for some grades of a booster's summary.
bool IsGrade(const SignalStates& states) {
  return states.summary &&
         (states.signal == kComponentSignal || states.signal == signals::kBoosterFailure ||
          states.signal == signals::kActiveRfDevice);
}

// A value that is one fault leaves the others open, with two exceptions.
void AddOtherFaults(const std::vector<SignalStates>& all, SignalStates& states) {
  for (const SignalStates& other : all) {
    const bool graded = other.signal != states.signal && IsGrade(other) && IsGrade(states);
    const bool backed_up = states.signal == kStandbySignal && other.signal == signals::kAcPowerLoss;
    if (!graded && !backed_up) continue;
    std::ranges::copy(other.alarm, std::back_inserter(states.normal));
    states.doubt = graded ? "which grades of alarm raise which signal is a guess"
                          : "running on battery is taken to show that standby power works";
  }
  std::ranges::sort(states.normal);
}

}  // namespace

std::string SignalNamedBy(const Words& words) {
  for (const auto& [signal, pattern] : kSignalRules) {
    if (words.Match(pattern)) return signal;
  }
  return "";
}

bool NamesNoLiveValue(const Words& words) {
  return words.Match(
      "threshold*|thresh|limit*|config*|cfg|conf|setting*|setpoint|nominal|rated|rating|mask|"
      "descr*|label|name|index|type|scale|unit|units|count|counter|number|num|delay|hysteresis|"
      "log|history|last|cause|date|max|maximum|min|minimum|peak|reset|severity|priority|default|"
      "id|normal_status");
}

bool NamesRecovery(const Words& words) {
  return words.Match(
      "clear*|restor*|return*|recover*|resolved|ok|normal|no_longer|not_on|off_bypass|complete*|"
      "passed|established|removed|replaced|ended !not_ok|not_normal|not_restor*|not_clear*");
}

Polarity PolarityOf(std::string_view label) {
  const Words words(label);
  if (words.Match("unknown|undefined|indeterminate|invalid|progress|no_longer|info*"))
    return Polarity::kUnknown;
  if (words.Match("battery not_present|no_battery_present|not_installed")) return Polarity::kFault;
  if (words.Match("not_present|not_installed|not_fitted|not_supported|not_equipped|unsupported|"
                  "not_applicable|not_used|unused"))
    return Polarity::kNotFitted;
  const bool fault = words.Match(kFaultWords) && !words.Match("high_efficiency|test");
  if (fault == words.Match(kGoodWords)) {
    if (!fault) return Polarity::kUnknown;
    // Both, as in "alarm cleared" and "communication lost".
    return NamesRecovery(words) ? Polarity::kNormal : Polarity::kFault;
  }
  return fault != words.Match("no|not|non") ? Polarity::kFault : Polarity::kNormal;
}

Labels NumberedInDescription(const MibObject& object, std::string_view keyword) {
  const std::string text = " " + absl::AsciiStrToLower(object.description);
  const std::string lead = keyword.empty() ? " " : fmt::format(" {} ", keyword);
  Labels labels;
  for (size_t i = 1; i < text.size(); ++i) {
    const std::string_view before = std::string_view(text).substr(0, i);
    if (!before.ends_with(lead) && !(keyword.empty() && before.find_last_of(",(;") == i - 1))
      continue;
    if (auto item = ReadListItem(std::string_view(text).substr(i, 120))) {
      if (item->second.ends_with(fmt::format(" {}", keyword)))
        item->second.resize(item->second.size() - keyword.size() - 1);
      labels.insert(*std::move(item));
    }
  }
  return labels.size() > 1 ? labels : Labels();
}

Labels LabelsOf(const MibObject& object) {
  if (object.syntax.type != "INTEGER") return {};
  if (!object.syntax.enums.empty()) return object.syntax.enums;
  return Words(object.description).Match("bit|bits|flag") ? Labels()
                                                          : NumberedInDescription(object, "");
}

std::string SignalStates::Keys(bool with_not_fitted) const {
  std::string keys =
      fmt::format(", normal: [{}], alarm: [{}]", fmt::join(normal, ", "), fmt::join(alarm, ", "));
  if (with_not_fitted && !not_fitted.empty())
    keys += fmt::format(", not_fitted: [{}]", fmt::join(not_fitted, ", "));
  return keys;
}

std::vector<SignalStates> StatesOf(const MibObject& object, const std::string& subject,
                                   bool amplifies) {
  const Labels labels = LabelsOf(object);
  const Words about(subject);
  SignalStates shared{.summary = IsSummary(about) && SignalNamedBy(about).empty()};
  if (object.syntax.enums.empty()) shared.doubt = "the values come from the description";
  std::map<std::string, std::vector<int64_t>> alarms;
  for (const auto& [value, label] : labels) {
    const Polarity polarity = JudgeLabel(about, label, labels.size(), shared.doubt);
    if (polarity == Polarity::kNormal) shared.normal.push_back(value);
    if (polarity == Polarity::kNotFitted) shared.not_fitted.push_back(value);
    if (polarity == Polarity::kFault)
      alarms[SignalOfValue(subject, label, amplifies)].push_back(value);
  }
  alarms.erase("");
  if (shared.normal.empty()) return {};
  std::vector<SignalStates> all;
  for (const auto& [signal, values] : alarms) {
    SignalStates& states = all.emplace_back(shared);
    states.signal = signal;
    states.alarm = values;
  }
  for (SignalStates& states : all) AddOtherFaults(all, states);
  return all;
}

}  // namespace bdawatch::drafting
