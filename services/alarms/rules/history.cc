#include "services/alarms/rules/history.h"

#include "lib/gain.h"
#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/alarms/rules/trends.h"
#include "services/panel/coverage.h"

namespace bdawatch::rules {
namespace {

constexpr int64_t kDaySeconds = 86'400;
constexpr int64_t kMomentSeconds = 300;
// Past these, the rest of a period goes unrecorded, and so counts as unknown.
constexpr int kMaxSpans = 100;
constexpr int kMaxReadings = 64;

void Widen(std::optional<double> value, google::protobuf::RepeatedField<float>& range) {
  if (!value) return;
  const auto now = static_cast<float>(RoundDb(*value));
  const float least = range.empty() ? now : std::min(range[0], now);
  const float most = range.empty() ? now : std::max(*range.rbegin(), now);
  range.Clear();
  range.Add(least);
  if (most != least) range.Add(most);
}

// Null if the period is full.
v1::Readings* ReadingsOf(v1::Period& period, const std::string& device, const std::string& band) {
  for (v1::Readings& readings : *period.mutable_readings()) {
    if (readings.device() == device && readings.band() == band) return &readings;
  }
  if (period.readings_size() == kMaxReadings) return nullptr;
  v1::Readings* readings = period.add_readings();
  readings->set_device(device);
  readings->set_band(band);
  return readings;
}

void Sample(const std::string& device, const v1::DeviceValues& values, v1::Period& period) {
  for (const v1::BandValues& band : FirstBands(values)) {
    v1::Readings* kept = ReadingsOf(period, device, band.band());
    if (kept == nullptr) return;
    Widen(ReadingOf(band, readings::kUplinkGain), *kept->mutable_uplink_gain_db());
    Widen(ReadingOf(band, readings::kDownlinkGain), *kept->mutable_downlink_gain_db());
    Widen(ReadingOf(band, readings::kDownlinkInput), *kept->mutable_downlink_input_dbm());
  }
  const std::optional<double> charge = ReadingOf(values, readings::kBatteryCharge);
  if (v1::Readings* kept = charge ? ReadingsOf(period, device, "") : nullptr)
    Widen(charge, *kept->mutable_battery_charge_percent());
}

// A clock that has gone back leaves the period as it is.
void Roll(int64_t now, int64_t length, v1::Period& period, std::vector<v1::Period>& over) {
  if (now < period.start() + length) return;
  if (!period.readings().empty() || !period.up().empty() || !period.planned().empty())
    over.push_back(period);
  period.Clear();
  period.set_start(static_cast<uint32_t>(now - now % length));
}

// Adds the part of a span that falls in the day.
void Extend(Seen seen, int64_t from, int64_t to, v1::Period& day) {
  if (seen == Seen::kNothing) return;
  auto& pairs = seen == Seen::kUp ? *day.mutable_up() : *day.mutable_planned();
  const auto within = [&](int64_t time) {
    return static_cast<uint32_t>(std::clamp<int64_t>(time - day.start(), 0, kDaySeconds));
  };
  if (within(from) >= within(to)) return;
  if (!pairs.empty() && *pairs.rbegin() >= within(from)) {
    *pairs.rbegin() = std::max(*pairs.rbegin(), within(to));
  } else if (pairs.size() < 2 * kMaxSpans) {
    pairs.Add(within(from));
    pairs.Add(within(to));
  }
}

}  // namespace

Seen WhatIsSeen(const Step& step) {
  if (!step.live()) return Seen::kNothing;
  // KeepHistory sees to it that both reports were fresh.
  const panel::Coverage seen =
      panel::CoverageOf(step.state, step.context.jurisdiction, /*fresh=*/true);
  if (seen.seen_working) return Seen::kUp;
  return seen.word == coverage::kPlanned ? Seen::kPlannedWork : Seen::kNothing;
}

void KeepHistory(Step& step, Seen before, absl::Time last_contact) {
  v1::SiteState& state = step.state;
  if (FromProto(state.last_contact()) == last_contact) return;  // The report was out of date.
  const bool unbroken = step.at - last_contact < FromProto(step.settings().unreachable_after()) &&
                        state.agent_log().seen() == state.agent_log().present();
  const Seen seen = unbroken && WhatIsSeen(step) == before ? before : Seen::kNothing;
  const int64_t from = absl::ToUnixSeconds(last_contact);
  const int64_t now = absl::ToUnixSeconds(step.at);
  Extend(seen, from, now, *state.mutable_today());
  Roll(now, kDaySeconds, *state.mutable_today(), step.effects.days);
  Extend(seen, from, now, *state.mutable_today());
  Roll(now, kMomentSeconds, *state.mutable_lately(), step.effects.moments);
  for (const v1::Device& device : state.site().devices()) {
    const auto known = state.devices().find(device.id());
    if (known == state.devices().end() || !IsAnswering(known->second)) continue;
    Sample(device.id(), known->second.values(), *state.mutable_today());
    Sample(device.id(), known->second.values(), *state.mutable_lately());
  }
}

}  // namespace bdawatch::rules
