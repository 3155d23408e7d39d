#include "services/alarms/fleet_metrics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/panel/panel.h"

namespace bdawatch::alarms {
namespace {

using Labels = host::Metrics::Labels;

// Prometheus wants ratios and seconds where the vocabulary has percent and minutes.
struct ReadingMetric {
  const char* reading;
  const char* name;
  const char* help;
  double factor = 1;
};
constexpr auto kReadingMetrics = std::to_array<ReadingMetric>({
    {"uplink_gain_db", "uplink_gain_db", "The uplink gain setting."},
    {"downlink_gain_db", "downlink_gain_db", "The downlink gain setting."},
    {"downlink_input_dbm", "downlink_input_dbm", "The donor signal at the BDA."},
    {"downlink_output_dbm", "downlink_output_dbm", "Downlink output power."},
    {"uplink_output_dbm", "uplink_output_dbm", "Uplink output power."},
    {"isolation_db", "isolation_db", "Isolation between the donor and service antennas."},
    {"donor_vswr", "donor_vswr", "The donor antenna's voltage standing wave ratio."},
    {"battery_charge_percent", "battery_charge_ratio", "Battery charge, 0 to 1.", 0.01},
    {"battery_runtime_minutes", "battery_runtime_seconds", "The device's runtime estimate.", 60},
    {"battery_volts", "battery_volts", "Battery voltage."},
    {"fuel_percent", "fuel_ratio", "Generator fuel, 0 to 1.", 0.01},
    {"temperature_celsius", "temperature_celsius", "The device's temperature."},
    {"noise_floor_dbm", "noise_floor_dbm", "A receiver's noise floor."},
});

double Seconds(const google::protobuf::Timestamp& time) {
  return static_cast<double>(absl::ToUnixSeconds(FromProto(time)));
}

void CollectReadings(const google::protobuf::Map<std::string, double>& readings,
                     const Labels& labels, host::Metrics& metrics) {
  for (const ReadingMetric& metric : kReadingMetrics) {
    const auto found = readings.find(metric.reading);
    if (found == readings.end()) continue;
    metrics.Gauge(metric.name, metric.help, found->second * metric.factor, labels);
  }
}

void CollectDevice(const std::string& site, const v1::DeviceStatus& device,
                   host::Metrics& metrics) {
  if (!device.polled()) return;
  const Labels labels = {{"site", site}, {"device", device.device()}};
  const auto with_band = [&](const std::string& band) {
    Labels more = labels;
    more.push_back({"band", band});
    return more;
  };
  metrics.Gauge("device_up", "Whether the device is known to be answering.",
                device.has_values() ? 1 : 0, labels);
  CollectReadings(device.values().readings(), labels, metrics);
  for (const v1::BandValues& band : device.values().bands()) {
    CollectReadings(band.readings(), with_band(band.band()), metrics);
  }
  for (const v1::GainDrift& drift : device.drifts()) {
    if (!drift.has_gain_db()) continue;
    Labels directed = with_band(drift.band());
    directed.push_back({"direction", drift.direction()});
    metrics.Gauge("gain_drift_db", "The gain setting less its acceptance baseline.",
                  drift.gain_db() - drift.baseline_db(), std::move(directed));
  }
}

}  // namespace

void CollectSite(const v1::SiteStatus& site, host::Metrics& metrics) {
  if (site.state() == site_state::kRetired) return;
  const std::string& id = site.site();
  metrics.Gauge("site_info", "A site's name and address, to join on.", 1,
                {{"site", id},
                 {"name", site.name()},
                 {"address", site.address()},
                 {"jurisdiction", site.jurisdiction()},
                 {"state", site.state()},
                 {"simulated", site.simulated() ? "true" : "false"}});
  metrics.Gauge("site_up", "Whether the site's agent has reported within unreachable_after.",
                site.link() == panel::link::kUp ? 1 : 0, {{"site", id}});
  if (site.has_last_contact()) {
    metrics.Gauge("site_last_contact_timestamp_seconds", "When the site's agent last reported.",
                  Seconds(site.last_contact()), {{"site", id}});
  }
  for (const v1::DeviceStatus& device : site.devices()) CollectDevice(id, device, metrics);
  for (const v1::Alarm& alarm : site.alarms()) CollectAlarm(alarm, metrics);
  // An outage and a deficiency can owe the same duty; the sooner is what matters.
  std::map<std::string, double> due;
  for (const v1::Incident* incident : {&site.incident(), &site.deficiency()}) {
    for (const v1::Deadline& deadline : incident->deadlines()) {
      double& soonest = due.try_emplace(deadline.duty(), HUGE_VAL).first->second;
      soonest = std::min(soonest, Seconds(deadline.due_at()));
    }
  }
  for (const auto& [name, seconds] : due) {
    metrics.Gauge("incident_deadline_timestamp_seconds", "When a duty of an open incident is due.",
                  seconds, {{"site", id}, {"duty", name}});
  }
  if (site.has_standby()) {
    metrics.Gauge("standby_end_timestamp_seconds",
                  "When a site that is on battery is expected to go dark.",
                  Seconds(site.standby().ends_at()), {{"site", id}});
  }
}

void CollectAlarm(const v1::Alarm& alarm, host::Metrics& metrics) {
  metrics.Gauge("alarm_active", "1 for each active alarm, stale or held or not.", 1,
                {{"site", alarm.site()},
                 {"device", alarm.device()},
                 {"band", alarm.qualifier()},
                 {"signal", alarm.signal()},
                 {"severity", alarm.severity()}});
}

}  // namespace bdawatch::alarms
