#include "services/alarms/rules/detect/noise_floor.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lib/base/times.h"
#include "lib/model/gain.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/detect/donor_tracker.h"
#include "services/alarms/rules/detect/trends.h"

namespace bdawatch::rules {
namespace {

constexpr absl::Duration kFollowDownEvery = absl::Hours(24);
// A rise lasts until the floor is back within this part of `noise_rise_db`.
constexpr double kOverWithin = 2.0 / 3;

v1::Alarm* FindRise(Step& step, const std::string& device) {
  return FindIf(*step.state.mutable_alarms(), [&](const v1::Alarm& alarm) {
    return alarm.device() == device && alarm.signal() == signals::kNoiseFloorRisen;
  });
}

// Judges one reading. The trend's samples are the first hour's until the usual level is known; the
// quiet run's while the alarm is active; and otherwise the day's, of which those over the limit are
// the present run's.
class NoiseTracker {
 public:
  NoiseTracker(Step& step, storage::NoiseTrend& trend, absl::Time polled, double dbm,
               absl::Time last_floor_at)
      : step_(step),
        trend_(trend),
        polled_(polled),
        last_floor_at_(last_floor_at),
        dbm_(std::round(dbm * kBinsPerDb) / kBinsPerDb),
        limit_db_(step.settings().noise_rise_db()),
        heartbeat_(FromProto(step.settings().heartbeat_interval())),
        wait_(std::max(FromProto(step.settings().noise_after()), 2 * heartbeat_)) {}

  void Learn() {
    if (IsAnyBoosterMuted()) return;
    Sample();
    const std::optional<double> median = MedianOf(trend_.samples());
    if (!median || polled_ - FromProto(trend_.began()) < LongWait()) return;
    trend_.set_usual_dbm(*median);
    EndStretch();
  }

  // Returns whether the floor has now been high for long enough, since the trend's `risen_at`.
  bool TrackRise() {
    if (!IsOverLimit(dbm_) && IsAnyBoosterMuted()) return false;
    if (IsQuiet() || polled_ - FromProto(trend_.risen_at()) > LongWait()) EndRise();
    if (!trend_.has_risen_at()) FollowDown();
    Sample();
    if (!IsOverLimit(dbm_)) return false;
    if (!trend_.has_risen_at()) *trend_.mutable_risen_at() = ToProto(polled_);
    if (!IsProven(trend_.risen_at(), /*over_limit=*/true)) return false;
    EndStretch();
    return true;
  }

  // Returns since when the floor has been back, once that is long enough.
  std::optional<absl::Time> TrackFall() {
    if (!IsQuiet() || IsAnyBoosterMuted()) {
      EndStretch();
      return std::nullopt;
    }
    if (polled_ - FromProto(trend_.began()) > LongWait()) EndStretch();
    Sample();
    if (!IsProven(trend_.began(), /*over_limit=*/false)) return std::nullopt;
    trend_.clear_risen_at();
    return FromProto(trend_.began());
  }

 private:
  // The time to learn the usual level, and to gather the readings that prove a change.
  absl::Duration LongWait() const { return 6 * wait_; }
  bool IsOverLimit(double dbm) const { return dbm - trend_.usual_dbm() > limit_db_; }
  bool IsQuiet() const { return dbm_ - trend_.usual_dbm() <= limit_db_ * kOverWithin; }

  // A low floor then shows only that the source may be muted.
  bool IsAnyBoosterMuted() const {
    const DonorTracker* donors = step_.context.donors;
    return donors != nullptr && donors->CountOf(step_.state.site().donor_site()).muted > 0;
  }

  // A run must have lasted, with as many readings as half the heartbeats of the wait.
  bool IsProven(const google::protobuf::Timestamp& since, bool over_limit) const {
    int64_t readings = 0;
    for (const auto& [bin, count] : trend_.samples()) {
      if (IsOverLimit(bin / kBinsPerDb) == over_limit) readings += count;
    }
    return polled_ - FromProto(since) >= wait_ && readings > wait_ / (2 * heartbeat_);
  }

  // Any change at the site brings a report, so only one reading counts in each heartbeat.
  void Sample() {
    if (!trend_.has_began()) *trend_.mutable_began() = ToProto(polled_);
    const auto beat = [&](absl::Time time) { return (time - absl::UnixEpoch()) / heartbeat_; };
    if (beat(polled_) != beat(last_floor_at_)) AddSample(dbm_, *trend_.mutable_samples());
  }

  void EndStretch() {
    trend_.clear_began();
    trend_.clear_samples();
  }

  void EndRise() {
    trend_.clear_risen_at();
    Histogram& samples = *trend_.mutable_samples();
    for (auto bin = samples.begin(); bin != samples.end();)
      bin = IsOverLimit(bin->first / kBinsPerDb) ? samples.erase(bin) : std::next(bin);
  }

  // The usual level may have been learned during a fault, so it follows a quieter day. It never
  // follows a noisier one, which would hide a fault that grows slowly.
  void FollowDown() {
    if (polled_ - FromProto(trend_.began()) < kFollowDownEvery) return;
    if (const std::optional<double> median = MedianOf(trend_.samples()))
      trend_.set_usual_dbm(std::min(trend_.usual_dbm(), *median));
    EndStretch();
  }

  const Step& step_;
  storage::NoiseTrend& trend_;
  const absl::Time polled_;
  const absl::Time last_floor_at_;
  // Rounded as the samples are.
  const double dbm_;
  const double limit_db_;
  const absl::Duration heartbeat_;
  const absl::Duration wait_;
};

std::string DescribeRise(const v1::Site& site, double dbm, double usual_dbm) {
  const std::string rise = fmt::format("rose to {:.1f} dBm, {:.1f} dB above the usual {:g}", dbm,
                                       dbm - usual_dbm, usual_dbm);
  return site.donor_site().empty() ? rise + "; give this site a donor_site to hunt for the source"
                                   : fmt::format("{}; to find the source, run: bdawatch hunt {}",
                                                 rise, site.donor_site());
}

}  // namespace

absl::Time LastFloorAt(const storage::DeviceState& device_state) {
  return device_state.values().readings().contains(readings::kNoiseFloor)
             ? FromProto(device_state.answered_at())
             : absl::UnixEpoch();
}

void DetectNoiseRise(Step& step, const v1::Device& device, const v1::Observation& observation,
                     const AgentTimeMapper& times, absl::Time last_floor_at) {
  if (device.role() != "receiver") return;
  const std::optional<double> dbm = ReadingOf(observation.values(), readings::kNoiseFloor);
  v1::Alarm* const alarm = FindRise(step, device.id());
  if (alarm != nullptr) step.SetStale(*alarm, !dbm);
  if (!dbm) return;

  storage::NoiseTrend& trend = *(*step.state.mutable_devices())[device.id()].mutable_noise();
  NoiseTracker tracker(step, trend, times.Of(observation.polled_uptime_ms()), *dbm, last_floor_at);
  if (!trend.has_usual_dbm()) {
    tracker.Learn();
  } else if (alarm != nullptr) {
    if (const std::optional<absl::Time> ended = tracker.TrackFall()) step.Clear(*alarm, *ended);
  } else if (tracker.TrackRise()) {
    storage::Episode rise =
        step.InferredEpisode(device.id(), signals::kNoiseFloorRisen, FromProto(trend.risen_at()));
    rise.set_time_estimated(times.estimated());
    rise.set_detail(DescribeRise(step.state.site(), *dbm, trend.usual_dbm()));
    step.Raise(rise);
  }
}

void RestartNoiseTrend(Step& step, const std::string& device, const std::string& because) {
  if (step.state.devices().contains(device)) step.state.mutable_devices()->at(device).clear_noise();
  if (const v1::Alarm* alarm = FindRise(step, device)) step.Clear(*alarm, step.at, because);
}

void RestartNoiseTrendIfOtherUnit(Step& step, const std::string& device,
                                  const v1::DeviceValues& values) {
  const v1::DeviceValues& last = coverage::StateOf(step.state, device).values();
  const auto differ = [](const std::string& a, const std::string& b) {
    return !a.empty() && !b.empty() && a != b;
  };
  if (differ(last.serial(), values.serial()) || differ(last.profile(), values.profile()))
    RestartNoiseTrend(step, device, "another receiver answers, whose usual level is not yet known");
}

}  // namespace bdawatch::rules
