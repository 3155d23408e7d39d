#pragma once

#include <prometheus/histogram.h>

#include <atomic>
#include <condition_variable>
#include <future>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "services/host/service.h"
#include "services/notifier/channels/channel.h"
#include "services/notifier/outbox.h"
#include "services/store/lease.h"

namespace bdawatch::notifier {

using Channels = std::vector<std::unique_ptr<Channel>>;

// Outlives terms. Thread-safe.
class DeliveryStats {
 public:
  void CountAttempt(const v1::DeliveryAttempt& attempt, absl::Duration since_cause);
  void Collect(host::Metrics& metrics) const;

  std::atomic<bool> leading = false;
  std::atomic<size_t> pending = 0;
  std::atomic<uint64_t> unheard = 0;
  std::atomic<uint64_t> parked = 0;

 private:
  mutable std::mutex mutex_;
  // By channel and outcome.
  std::map<std::pair<std::string, std::string>, uint64_t> attempts_;
  prometheus::Histogram latency_{{0.01, 0.05, 0.1, 0.25, 1, 5, 30, 120, 600, 3600, 28800}};
};

// One term as the leading notifier, and the whole way of a notice: route it to recipients, store a
// delivery for each, send it, record the try, and try again. A delivery leaves the store only in
// the transaction that records its end, so it is made at least once.
class Courier {
 public:
  Courier(const host::Environment& environment, store::Lease& lease, const Channels& channels,
          DeliveryStats& stats);

  // Lets the tries in flight end, for two seconds at most, and records them.
  ~Courier();

  // Returns on `stop`, or at the first error.
  absl::Status Run(const std::stop_token& stop);

 private:
  absl::Status Load();
  absl::Status Turn();
  // These need `mutex_`.
  absl::Status Accept(const std::vector<store::StreamEntry>& entries);
  void Route(const v1::Notice& notice, store::Transaction& transaction);
  void SendDue();
  void Settle(v1::PendingDelivery delivery, SendResult result);
  void Record(const v1::PendingDelivery& delivery, const SendResult& result,
              store::Transaction& transaction);

  SendResult Send(const v1::PendingDelivery& delivery, const store::Registry& registry) const;

  const host::Environment environment_;
  store::Lease& lease_;
  const Channels& channels_;
  DeliveryStats& stats_;
  store::RegistryCache registry_cache_;
  std::string cursor_;
  std::stop_source abort_;

  std::mutex mutex_;
  std::condition_variable settled_;
  std::shared_ptr<const store::Registry> registry_;
  Outbox outbox_;
  uint64_t last_order_ = 0;
  // The first failure to commit. Nothing more is sent after one.
  absl::Status health_;
  // Each try has a thread, so that a slow channel delays no other. The outbox bounds them.
  std::list<std::future<void>> tries_;
};

}  // namespace bdawatch::notifier
