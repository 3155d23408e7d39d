#include "services/alarms/rules/conditions.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "lib/crypto.h"
#include "lib/gain.h"
#include "lib/levels.h"
#include "lib/settings.h"
#include "lib/text.h"
#include "lib/vocabulary.h"

namespace bdawatch::rules {
namespace {

// Bounds what one device can make a site remember.
constexpr size_t kMaxSignals = 64;

// One point's contribution to a condition.
struct Finding {
  std::string point;
  std::string state;
  std::string detail;
};
using Findings = std::vector<Finding>;

class Judge {
 public:
  Judge(const Step& step, const v1::Observation& observation, const Dating& dating)
      : step_(step), observation_(observation), dating_(dating) {}

  // Nothing is judged for a time before `not_before`, when the yardstick was another.
  Condition Combine(const std::string& signal, const std::string& qualifier,
                    const Findings& findings, absl::Time not_before = absl::UnixEpoch()) const {
    Condition condition{.answering_since = observation_.since().sequence()};
    for (const Finding& finding : findings) {
      condition.state = WorseState(condition.state, finding.state);
      condition.evidence.insert(finding.point);
    }
    // A fault dates from the first point to show it, and its end from the last to stop.
    const bool alarm = condition.state == state::kAlarm;
    const v1::Mark* since = nullptr;
    std::vector<std::string> details;
    for (const Finding& finding : findings) {
      if (finding.state != condition.state) continue;
      const v1::Mark& mark = MarkOf(finding.point);
      if (since == nullptr || (mark.sequence() < since->sequence()) == alarm) since = &mark;
      if (alarm) condition.fresh.add_culprits(finding.point);
      if (!finding.detail.empty()) details.push_back(finding.detail);
    }
    if (since == nullptr) since = &observation_.since();

    v1::Episode& episode = condition.fresh;
    episode.set_device(observation_.device());
    episode.set_signal(signal);
    episode.set_qualifier(qualifier);
    episode.set_first_sequence(since->sequence());
    episode.set_time_estimated(dating_.estimated());
    *episode.mutable_began() = ToProto(std::max(dating_.Of(since->uptime_ms()), not_before));
    *episode.mutable_last_seen() = ToProto(dating_.Of(observation_.polled_uptime_ms()));
    if (alarm) {
      episode.set_detail(fmt::format("{}", fmt::join(details, "; ")));
      episode.set_id(DerivedId({step_.state.site().id(), episode.device(), signal, qualifier,
                                step_.state.agent_log().log_id(),
                                fmt::format("{}/{}/{}", since->sequence(), since->uptime_ms(),
                                            absl::ToUnixMillis(not_before))}));
    }
    return condition;
  }

 private:
  const v1::Mark& MarkOf(const std::string& point) const {
    const auto found = observation_.changed().find(point);
    return found != observation_.changed().end() ? found->second : observation_.since();
  }

  const Step& step_;
  const v1::Observation& observation_;
  const Dating& dating_;
};

// By signal.
std::map<std::string, Findings> SignalFindings(const v1::Observation& observation,
                                               const v1::LowLevels& levels) {
  const v1::DeviceValues& values = observation.values();
  std::map<std::string, std::string> states(values.signals().begin(), values.signals().end());
  for (const std::string& signal : observation.raised_by_trap()) states[signal] = state::kAlarm;
  std::map<std::string, Findings> findings;
  for (const auto& [signal, reported] : states) {
    if (!IsValidId(signal) || DescribeSignal(signal).derived) continue;
    const bool known = reported == state::kAlarm || reported == state::kNormal;
    findings[signal].push_back({signal, known ? reported : state::kUnknown});
  }
  while (findings.size() > kMaxSignals) findings.erase(std::prev(findings.end()));
  for (const LevelRule& rule : LevelRules(levels)) {
    const auto level = values.readings().find(rule.reading);
    if (level == values.readings().end() || !std::isfinite(level->second)) continue;
    findings[rule.signal].push_back({rule.reading,
                                     rule.IsLow(level->second) ? state::kAlarm : state::kNormal,
                                     fmt::format("{} {:g}%", rule.noun, level->second)});
  }
  return findings;
}

// By band.
std::map<std::string, Findings> DriftFindings(const v1::Baseline& baseline,
                                              const v1::DeviceValues& values, double tolerance_db) {
  std::map<std::string, Findings> findings;
  for (const GainCheck& check : CheckGains(baseline, values)) {
    if (!check.gain_db || !std::isfinite(*check.gain_db)) continue;
    // Rounded, so that 61.1 against 60.1 is exactly 1 dB.
    const double drift_db = std::round((*check.gain_db - check.baseline_db) * 100) / 100;
    findings[check.band].push_back(
        {check.point, std::abs(drift_db) > tolerance_db ? state::kAlarm : state::kNormal,
         fmt::format("{} gain {:g} dB, {:+g} from the accepted {:g}", check.direction,
                     *check.gain_db, drift_db, check.baseline_db)});
  }
  return findings;
}

absl::Duration RaiseAfter(const v1::Settings& settings, const std::string& signal) {
  if (signal == signals::kGainDrift) return FromProto(settings.drift_after());
  if (signal == signals::kDeviceUnreachable) return FromProto(settings.unreachable_after());
  return -absl::InfiniteDuration();  // What a device asserts is raised on first sight.
}

absl::Duration ClearAfter(const v1::Settings& settings, const std::string& signal) {
  // One answer proves that a device can be reached.
  return signal == signals::kDeviceUnreachable ? -absl::InfiniteDuration()
                                               : FromProto(settings.clear_after());
}

}  // namespace

void Condition::Extend(v1::Episode& episode) const {
  *episode.mutable_last_seen() = fresh.last_seen();
  episode.clear_recovery();
  *episode.mutable_grace() = fresh.grace();
  if (fresh.urgent()) episode.set_urgent(true);
  episode.set_detail(fresh.detail());
  for (const std::string& point : fresh.culprits()) {
    if (std::ranges::find(episode.culprits(), point) == episode.culprits().end()) {
      episode.add_culprits(point);
    }
  }
}

std::vector<Condition> ConditionsOf(const Step& step, const v1::Device& device,
                                    const v1::Observation& observation, const Dating& dating) {
  const Judge judge(step, observation, dating);
  if (observation.behind_parent()) return {};  // The parent's alarm says it once for all.
  const v1::DeviceState& known = (*step.state.mutable_devices())[device.id()];
  const bool awaited = observation.values().awaiting_keep_alive();
  std::vector<Condition> conditions = {
      judge.Combine(signals::kDeviceUnreachable, "",
                    {{"", observation.has_values() && !awaited ? state::kNormal : state::kAlarm,
                      awaited ? "no keep-alive trap has come" : OneLine(observation.failure())}})};
  // Counted here, since an agent that keeps restarting begins its own count anew each time.
  if (awaited) *conditions[0].fresh.mutable_grace() = ToProto(TrapSilenceAllowed(device));
  for (const auto& [signal, findings] :
       SignalFindings(observation, step.context.jurisdiction.low_levels())) {
    const bool wired = std::ranges::count(device.inputs(), signal, &v1::InputWiring::signal) > 0;
    // An agent that was cut off still reports by the old wiring.
    if (device.role() == "contacts" && !device.inputs().empty() && !wired) continue;
    conditions.push_back(judge.Combine(
        signal, "", findings, wired ? FromProto(known.wiring_since()) : absl::UnixEpoch()));
  }
  const absl::Time yardstick_since =
      std::max(FromProto(known.baseline_since()), FromProto(step.context.fleet.settings_since()));
  for (const auto& [band, findings] : DriftFindings(device.baseline(), observation.values(),
                                                    step.settings().drift_tolerance_db())) {
    conditions.push_back(judge.Combine(signals::kGainDrift, band, findings, yardstick_since));
  }
  return conditions;
}

const Condition* FindCondition(const std::vector<Condition>& conditions,
                               const v1::Episode& subject) {
  const auto found = std::ranges::find_if(conditions, [&](const Condition& candidate) {
    return SameSubject(candidate.fresh, subject);
  });
  return found != conditions.end() ? &*found : nullptr;
}

bool NoteAbsence(const v1::Settings& settings, const Condition* condition, v1::Episode& episode) {
  const auto was_read = [&](const std::string& point) {
    return condition->evidence.contains(point);
  };
  if (condition == nullptr || condition->state != state::kNormal ||
      !std::ranges::all_of(episode.culprits(), was_read)) {
    if (episode.has_recovery()) episode.mutable_recovery()->clear_steady_since();
    return false;
  }
  v1::Recovery& recovery = *episode.mutable_recovery();
  if (!recovery.has_began()) *recovery.mutable_began() = condition->fresh.began();
  // A gain that moves within its tolerance has a newer mark, and has been normal all along.
  const uint64_t sequence = condition->fresh.first_sequence();
  const bool unbroken = recovery.has_steady_since() &&
                        condition->answering_since <= recovery.steady_sequence() &&
                        sequence > recovery.steady_sequence();
  if (!unbroken) {
    *recovery.mutable_steady_since() = condition->fresh.began();
    recovery.set_steady_sequence(sequence);
  }
  recovery.set_proven(FromProto(condition->fresh.last_seen()) -
                          FromProto(recovery.steady_since()) >=
                      ClearAfter(settings, episode.signal()));
  return true;
}

bool IsRipe(const v1::Settings& settings, const v1::Episode& episode) {
  return episode.urgent() ||
         FromProto(episode.last_seen()) - FromProto(episode.began()) >=
             RaiseAfter(settings, episode.signal()) + FromProto(episode.grace());
}

}  // namespace bdawatch::rules
