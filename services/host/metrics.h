#pragma once

#include <prometheus/client_metric.h>
#include <prometheus/metric_family.h>

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace bdawatch::host {

// One scrape's metrics. They are gathered afresh each time, so a series ends with its subject.
// Names are given without the "bdawatch_" prefix.
class Metrics {
 public:
  using Labels = std::vector<prometheus::ClientMetric::Label>;

  void Gauge(std::string_view name, std::string_view help, double value, Labels labels = {});
  void Counter(std::string_view name, std::string_view help, uint64_t value, Labels labels = {});
  void Histogram(std::string_view name, std::string_view help, prometheus::ClientMetric histogram);

  // Prometheus's text format.
  std::string Serialize() &&;

 private:
  prometheus::ClientMetric& Add(std::string_view name, std::string_view help,
                                prometheus::MetricType type, Labels labels);

  std::map<std::string, prometheus::MetricFamily, std::less<>> families_;
};

}  // namespace bdawatch::host
