#include "services/host/metrics.h"

#include <prometheus/text_serializer.h>

namespace bdawatch::host {

using prometheus::MetricType;

void Metrics::Gauge(std::string_view name, std::string_view help, double value, Labels labels) {
  Add(name, help, MetricType::Gauge, std::move(labels)).gauge.value = value;
}

void Metrics::Counter(std::string_view name, std::string_view help, uint64_t value, Labels labels) {
  Add(name, help, MetricType::Counter, std::move(labels)).counter.value =
      static_cast<double>(value);
}

void Metrics::Histogram(std::string_view name, std::string_view help,
                        prometheus::ClientMetric histogram) {
  Add(name, help, MetricType::Histogram, {}) = std::move(histogram);
}

prometheus::ClientMetric& Metrics::Add(std::string_view name, std::string_view help,
                                       MetricType type, Labels labels) {
  auto family = families_.find(name);
  if (family == families_.end()) {
    family = families_
                 .emplace(name, prometheus::MetricFamily{"bdawatch_" + std::string(name),
                                                         std::string(help), type})
                 .first;
  }
  // To Prometheus an empty label is no label.
  std::erase_if(labels, [](const auto& label) { return label.value.empty(); });
  prometheus::ClientMetric& metric = family->second.metric.emplace_back();
  metric.label = std::move(labels);
  return metric;
}

std::string Metrics::Serialize() && {
  std::vector<prometheus::MetricFamily> families;
  families.reserve(families_.size());
  for (auto& [name, family] : families_) families.push_back(std::move(family));
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace bdawatch::host
