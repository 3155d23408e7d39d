#include "agents/site/reporter.h"

#include <algorithm>
#include <set>

#include "agents/site/observe.h"
#include "lib/times.h"

namespace bdawatch::agent {

bool Reporter::Record(const v1::DeviceConfig& device,
                      const absl::StatusOr<v1::DeviceValues>& polled, bool recheck) {
  v1::Observation& observation = observations_[{device.site(), device.device()}];
  observation.set_site(device.site());
  observation.set_device(device.device());

  v1::Transition transition;
  *transition.mutable_at() = Now();
  v1::Mark mark;
  mark.set_sequence(spool_.last_sequence() + 1);
  mark.set_uptime_ms(transition.at().uptime_ms());
  const bool changed = Observe(polled, device.low_levels(), mark, observation);
  if (!changed && !recheck) return false;

  *transition.mutable_observation() = observation;
  spool_trouble_.Note(spool_.Append(std::move(transition)));
  return changed;
}

void Reporter::KeepOnly(const v1::AgentConfig& config) {
  std::set<std::pair<std::string, std::string>> listed;
  for (const v1::DeviceConfig& device : config.devices()) {
    listed.emplace(device.site(), device.device());
  }
  std::erase_if(observations_, [&](const auto& entry) { return !listed.contains(entry.first); });
}

void Reporter::Resume(uint64_t through) {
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
  *moment.mutable_wall() = ToProto(county_boot_time_ ? *county_boot_time_ + uptime : clock_.Now());
  return moment;
}

}  // namespace bdawatch::agent
