#include "services/alarms/rules/history/history.h"

#include "lib/base/message_bytes.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/coverage.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/coverage/sighting.h"
#include "lib/model/gain.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/detect/trends.h"
#include "services/alarms/rules/history/gaps.h"

namespace bdawatch::rules {
namespace {

constexpr int64_t kDaySeconds = 86'400;
constexpr int64_t kShortPeriodSeconds = 300;
// Past these, the rest of a period goes unrecorded, and so counts as unknown.
constexpr int kMaxSpans = 100;
constexpr int kMaxSightings = 100;
constexpr int kMaxReadings = 64;
// A unit is recorded again this often, so that it is still known once old days are dropped.
constexpr int64_t kUnitRecordSeconds = 30 * kDaySeconds;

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
  const std::optional<double> noise = ReadingOf(values, readings::kNoiseFloor);
  if (v1::Readings* kept = charge || noise ? ReadingsOf(period, device, "") : nullptr) {
    Widen(charge, *kept->mutable_battery_charge_percent());
    Widen(noise, *kept->mutable_noise_floor_dbm());
  }
}

// A clock that has gone back leaves the period as it is.
void Roll(int64_t now, int64_t length, v1::Period& period, std::vector<v1::Period>& over) {
  if (now < period.start() + length) return;
  if (!period.readings().empty() || !period.up().empty() || !period.planned().empty() ||
      !period.sightings().empty() || !period.units().empty())
    over.push_back(period);
  period.Clear();
  period.set_start(static_cast<uint32_t>(now - now % length));
}

uint32_t Within(const v1::Period& day, int64_t time) {
  return static_cast<uint32_t>(std::clamp<int64_t>(time - day.start(), 0, kDaySeconds));
}

// Adds the part of a span that falls in the day.
void Extend(Seen seen, int64_t from, int64_t to, v1::Period& day) {
  if (seen == Seen::kNothing) return;
  auto& pairs = seen == Seen::kUp ? *day.mutable_up() : *day.mutable_planned();
  if (Within(day, from) >= Within(day, to)) return;
  if (!pairs.empty() && *pairs.rbegin() >= Within(day, from)) {
    *pairs.rbegin() = std::max(*pairs.rbegin(), Within(day, to));
  } else if (pairs.size() < 2 * kMaxSpans) {
    pairs.Add(Within(day, from));
    pairs.Add(Within(day, to));
  }
}

// Adds the part of a span that falls in the day, and after the day's last sighting.
void Extend(const v1::Sighting& sighting, int64_t from, int64_t to, v1::Period& day) {
  auto& kept = *day.mutable_sightings();
  const uint32_t start = std::max(Within(day, from), kept.empty() ? 0 : kept.rbegin()->to());
  if (start > Within(day, to) || kept.size() == kMaxSightings) return;
  if (kept.empty() || kept.rbegin()->to() != start ||
      !coverage::IsSameSighting(*kept.rbegin(), sighting))
    (*kept.Add() = sighting).set_from(start);
  kept.rbegin()->set_to(Within(day, to));
}

// Adds a span to each day that it falls in, and leaves the last of them open.
void RecordSpan(Step& step, int64_t from, int64_t to, Seen seen,
                const std::optional<v1::Sighting>& sighting) {
  v1::Period& today = *step.state.mutable_today();
  for (int64_t time = seen != Seen::kNothing || sighting ? from : to;;
       time = today.start() + kDaySeconds) {
    Roll(time, kDaySeconds, today, step.effects.days);
    Extend(seen, from, to, today);
    if (sighting) Extend(*sighting, from, to, today);
    if (to < today.start() + kDaySeconds) return;
  }
}

// Today's last sighting, if it extends to the site's last contact.
std::optional<v1::Sighting> OngoingSighting(const storage::SiteState& state) {
  const auto& kept = state.today().sightings();
  if (kept.empty() || kept.size() == kMaxSightings || kept.rbegin()->from_backlog() ||
      state.today().start() + kept.rbegin()->to() < state.last_contact().seconds())
    return std::nullopt;
  return *kept.rbegin();
}

// Coverage as of the site's last report. An alarm that is only waiting to clear does not count: its
// outage will either end at the recovery, or cover this time too.
coverage::Coverage CoverageSeen(const Step& step) {
  const jurisdictions::Jurisdiction& jurisdiction = step.context.jurisdiction;
  const auto is_recovering = [&](const v1::Alarm& alarm) {
    const storage::Episode* episode = FindEpisode(step.state, alarm);
    return TakesCoverageDown(alarm) && episode != nullptr && episode->recovery().has_steady_since();
  };
  if (std::ranges::none_of(step.state.alarms(), is_recovering))
    return coverage::CoverageOf(step.state, jurisdiction, /*fresh=*/true);
  storage::SiteState recovered = step.state;
  EraseIf(*recovered.mutable_alarms(), is_recovering);
  return coverage::CoverageOf(recovered, jurisdiction, /*fresh=*/true);
}

Seen WhatIsSeen(const Step& step) {
  if (!step.live()) return Seen::kNothing;
  const coverage::Coverage seen = CoverageSeen(step);
  if (seen.seen_working) return Seen::kUp;
  return seen.word == coverage::kPlanned ? Seen::kPlannedWork : Seen::kNothing;
}

void RecordUnit(Step& step, const std::string& device, const v1::DeviceValues& values) {
  auto& units = *step.state.mutable_history()->mutable_units();
  const auto found = std::ranges::find(units, device, &v1::UnitSeen::device);
  v1::UnitSeen& unit = found != units.end() ? *found : *units.Add();
  const int64_t now = absl::ToUnixSeconds(step.at);
  if ((unit.profile() == values.profile() && unit.serial() == values.serial() &&
       now < unit.at() + kUnitRecordSeconds) ||
      step.state.today().units_size() == kMaxReadings)
    return;
  unit.set_device(device);
  unit.set_profile(values.profile());
  unit.set_serial(values.serial());
  unit.set_at(static_cast<uint32_t>(now));
  *step.state.mutable_today()->add_units() = unit;
}

void SampleDevices(Step& step) {
  storage::SiteState& state = step.state;
  Roll(absl::ToUnixSeconds(step.at), kShortPeriodSeconds, *state.mutable_lately(),
       step.effects.moments);
  for (const v1::Device& device : state.site().devices()) {
    const storage::DeviceState& device_state = coverage::StateOf(state, device.id());
    if (!IsAnswering(device_state)) continue;
    Sample(device.id(), device_state.values(), *state.mutable_lately());
    // The days are written in order, so they wait for the backlog.
    if (IsGapOpen(state)) continue;
    Sample(device.id(), device_state.values(), *state.mutable_today());
    RecordUnit(step, device.id(), device_state.values());
  }
  EraseIf(*state.mutable_history()->mutable_units(), [&](const v1::UnitSeen& unit) {
    return FindDevice(state.site(), unit.device()) == nullptr;
  });
}

// False for a report that was overtaken.
bool WasIngested(const Step& step, const v1::Report& report) {
  return FromProto(step.state.last_contact()) == step.at &&
         step.state.agent_log().last_sent().uptime_ms() == report.sent().uptime_ms();
}

bool IsReporting(const Step& step) {
  return step.live() && !IsGapOpen(step.state) &&
         coverage::IsFresh(step.state, step.settings(), step.at) &&
         !HasAlarm(step.state, "", signals::kSiteUnreachable);
}

// Extends the ongoing sighting to now: the last report holds until something changes.
void EndSightingNow(Step& step) {
  if (const std::optional<v1::Sighting> ongoing = OngoingSighting(step.state)) {
    RecordSpan(step, step.state.today().start() + ongoing->to(), absl::ToUnixSeconds(step.at),
               Seen::kNothing, ongoing);
  }
}

}  // namespace

void AddEditToHistory(Step& step, const v1::Site& site) {
  if (IsReporting(step)) EndSightingNow(step);
  const v1::Site& old = step.state.site();
  if (old.jurisdiction() != site.jurisdiction() || old.state() != site.state() ||
      !std::ranges::equal(old.devices(), site.devices(), IsSameMessage))
    RestartGap(step);
}

HistoryCheckpoint CheckpointHistory(const Step& step, const storage::SiteReport& site_report) {
  HistoryCheckpoint before{.last_contact = step.state.last_contact().seconds(),
                           .gap = GapBefore(step, site_report)};
  if (before.gap) before.agent_log = step.state.agent_log();
  if (step.live() && coverage::IsFresh(step.state, step.settings(), step.at)) {
    before.seen = WhatIsSeen(step);
    before.sighting = OngoingSighting(step.state);
  }
  return before;
}

void AddReportToHistory(Step& step, const storage::SiteReport& site_report,
                        HistoryCheckpoint before) {
  if (!WasIngested(step, site_report.report())) return;
  storage::SiteState& state = step.state;
  std::optional<storage::Gap>& gap = before.gap;

  const int64_t now = absl::ToUnixSeconds(step.at);
  state.mutable_history()->clear_gap();
  if (!gap) {
    const Seen seen = WhatIsSeen(step) == before.seen ? before.seen : Seen::kNothing;
    RecordSpan(step, before.last_contact, now, seen, before.sighting);
  } else if (AddToGap(step, site_report, before.agent_log, *gap)) {
    for (const v1::Sighting& working : WorkingSpans(step, *gap))
      RecordSpan(step, working.from(), working.to(),
                 working.coverage() == coverage::kPlanned ? Seen::kPlannedWork : Seen::kUp,
                 working);
    RecordSpan(step, now, now, Seen::kNothing, std::nullopt);
  } else {
    *state.mutable_history()->mutable_gap() = *std::move(gap);
  }
  SampleDevices(step);
}

void UpdateSighting(Step& step) {
  if (step.window_ended) AddWindowToGap(step);
  if (!IsReporting(step)) return;
  const storage::SiteState& state = step.state;
  v1::Sighting sighting = coverage::SightingOf(state, step.context.jurisdiction);
  if (const std::string word = CoverageSeen(step).word; word != coverage::kUp)
    sighting.set_coverage(word);
  const std::optional<v1::Sighting> ongoing = OngoingSighting(state);
  if (ongoing && coverage::IsSameSighting(*ongoing, sighting)) return;
  EndSightingNow(step);
  const int64_t now = absl::ToUnixSeconds(step.at);
  RecordSpan(step, now, now, Seen::kNothing, sighting);
}

}  // namespace bdawatch::rules
