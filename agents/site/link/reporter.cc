#include "agents/site/link/reporter.h"

#include <algorithm>
#include <set>

#include "agents/site/polling/observe.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/times.h"

namespace bdawatch::agent {
namespace {

absl::StatusOr<v1::DeviceValues> ValuesOfRemote(const v1::DeviceConfig& host,
                                                const v1::RemoteConfig& remote,
                                                const absl::StatusOr<v1::DeviceValues>& polled) {
  if (!polled.ok())
    return Unavailable("it is read through {}, which does not answer", host.device());
  const auto found = std::ranges::find(polled->remotes(), remote.unit(), &v1::RemoteValues::unit);
  if (found != polled->remotes().end()) return found->values();
  return Unavailable("{} lists no remote {}; check its power and fiber", host.device(),
                     remote.unit());
}

}  // namespace

bool Reporter::Record(const v1::DeviceConfig& device,
                      const absl::StatusOr<v1::DeviceValues>& polled, bool recheck,
                      const std::set<std::string>& raised_by_trap) {
  absl::StatusOr<v1::DeviceValues> own = polled;
  if (own.ok()) {
    for (v1::RemoteValues& remote : *own->mutable_remotes()) remote.clear_values();
  }
  bool changed = RecordOne(ObservationOf(device.site(), device.device()), device.low_levels(),
                           std::move(own), recheck, raised_by_trap);
  for (const v1::RemoteConfig& remote : device.remotes()) {
    v1::Observation& observation = ObservationOf(device.site(), remote.device());
    // The parent answers again, so any silence of the remote itself dates from now.
    if (observation.behind_parent() && polled.ok()) observation.clear_since();
    observation.set_behind_parent(!polled.ok());
    changed = RecordOne(observation, device.low_levels(), ValuesOfRemote(device, remote, polled),
                        recheck) ||
              changed;
  }
  return changed;
}

void Reporter::RecordEvent(v1::DeviceEvent event) {
  v1::Transition transition;
  *transition.mutable_at() = Now();
  *transition.mutable_event() = std::move(event);
  Append(std::move(transition));
}

void Reporter::Append(v1::Transition transition) {
  const absl::Status written = spool_.Append(std::move(transition));
  if (written.ok() || std::exchange(disk_failing_, true)) return;
  disk_failures_.Note(written);
  RequestSnapshot();
}

absl::Status Reporter::CheckDisk() {
  absl::Status failure = spool_.CheckDisk();
  failure.Update(save_other_files_());
  disk_failing_ = !disk_failures_.Note(failure);
  return failure;
}

v1::Observation& Reporter::ObservationOf(const std::string& site, const std::string& device) {
  v1::Observation& observation = observations_[{site, device}];
  observation.set_site(site);
  observation.set_device(device);
  return observation;
}

bool Reporter::RecordOne(v1::Observation& observation, const v1::LowLevels& levels,
                         absl::StatusOr<v1::DeviceValues> polled, bool recheck,
                         const std::set<std::string>& raised_by_trap) {
  v1::Transition transition;
  *transition.mutable_at() = Now();
  v1::Mark mark;
  mark.set_sequence(spool_.last_sequence() + 1);
  mark.set_uptime_ms(transition.at().uptime_ms());
  if (observation.has_since() &&
      absl::Milliseconds(mark.uptime_ms() - observation.polled_uptime_ms()) > longest_pause_)
    observation.set_resumed_uptime_ms(mark.uptime_ms());
  const bool changed = Observe(std::move(polled), raised_by_trap, levels, mark, observation);
  if (!changed && !recheck) return false;

  *transition.mutable_observation() = observation;
  Append(std::move(transition));
  return changed;
}

void Reporter::Configure(const v1::AgentConfig& config) {
  if (config.has_unreachable_after())
    longest_pause_ = FromProto(config.poll_interval()) + FromProto(config.unreachable_after());
  std::set<std::pair<std::string, std::string>> listed;
  for (const v1::DeviceConfig& device : config.devices()) {
    listed.emplace(device.site(), device.device());
    for (const v1::RemoteConfig& remote : device.remotes())
      listed.emplace(device.site(), remote.device());
  }
  std::erase_if(observations_, [&](const auto& entry) { return !listed.contains(entry.first); });
}

void Reporter::Resume(uint64_t through) {
  const uint64_t moved_by = spool_.ContinueAfter(through);
  for (auto& [key, observation] : observations_) Renumber(observation, moved_by);
  sent_through_ = std::min(through, spool_.last_sequence());
  catching_up_ = true;
}

std::optional<v1::Report> Reporter::NextReport() {
  const uint64_t last = spool_.last_sequence();
  if (sent_through_ == last && !catching_up_ && !snapshot_wanted_) return std::nullopt;

  v1::Report report;
  if (sent_through_ < last) {
    for (v1::Transition& transition : spool_.Read(sent_through_, kBatchBytes)) {
      *report.add_transitions() = std::move(transition);
    }
  }
  sent_through_ = report.transitions().empty() ? last : report.transitions().rbegin()->sequence();
  report.set_through(sent_through_);

  if (snapshot_wanted_ || catching_up_ || sent_through_ < last) {
    v1::Snapshot& snapshot = *report.mutable_snapshot();
    snapshot.set_position(last);
    snapshot.set_disk_failure(OneLine(Message(CheckDisk())));
    for (const auto& [key, observation] : observations_) *snapshot.add_observations() = observation;
    snapshot_wanted_ = false;
  }
  catching_up_ = sent_through_ < last;
  *report.mutable_sent() = Now();
  return report;
}

v1::Moment Reporter::Now() const {
  const absl::Duration uptime = clock_.Uptime();
  v1::Moment moment;
  moment.set_boot_id(clock_.BootId());
  moment.set_uptime_ms(absl::ToInt64Milliseconds(uptime));
  *moment.mutable_wall() = ToProto(server_boot_time_ ? *server_boot_time_ + uptime : clock_.Now());
  return moment;
}

std::map<std::string, bool> Reporter::Answers() const {
  std::map<std::string, bool> answers;
  for (const auto& [name, observation] : observations_)
    answers[name.first + "/" + name.second] = observation.has_values();
  return answers;
}

}  // namespace bdawatch::agent
