#include "services/alarms/alarms.h"

#include <optional>

#include "services/alarms/fleet_metrics.h"
#include "services/panel/panel.h"

namespace bdawatch::alarms {

Alarms::Alarms(const host::Environment& environment)
    : environment_(environment), worker_([this](const std::stop_token& stop) {
        store::LeadWhenPossible(environment_.store, environment_.clock, "alarms", stop,
                                [&](store::Lease& lease) { return Lead(lease, stop); });
      }) {}

absl::Status Alarms::Lead(store::Lease& lease, const std::stop_token& stop) {
  Engine engine(environment_, lease, counters_);
  RETURN_IF_ERROR(engine.Load());
  Publish(&engine);
  absl::Status status;
  while (status.ok() && !stop.stop_requested()) status = engine.Turn();
  Publish(nullptr);
  return status;
}

void Alarms::Publish(const Engine* engine) {
  const std::lock_guard lock(mutex_);
  engine_ = engine;
}

void Alarms::Collect(host::Metrics& metrics) const {
  std::optional<FleetView> view;
  if (const std::lock_guard lock(mutex_); engine_ != nullptr) view = engine_->View();
  metrics.Gauge("leader", "Whether this process leads the service.", view ? 1 : 0,
                {{"service", "alarms"}});
  metrics.Counter("events_total", "Events read and committed.", counters_.applied);
  metrics.Counter("parked_total", "Stream entries set aside as unusable.", counters_.parked,
                  {{"service", "alarms"}});
  if (!view) return;
  const absl::Time now = environment_.clock.Now();
  for (const auto& state : view->sites) {
    const auto jurisdiction = view->jurisdictions->find(state->site().jurisdiction());
    if (jurisdiction == view->jurisdictions->end()) continue;
    CollectSite(panel::StatusOf(*state, view->fleet.settings(), jurisdiction->second, now),
                metrics);
  }
  for (const v1::Alarm& alarm : view->fleet.alarms()) CollectAlarm(alarm, metrics);
}

}  // namespace bdawatch::alarms
