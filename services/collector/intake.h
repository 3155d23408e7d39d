#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <stop_token>
#include <string>

#include "bdawatch/storage/enrollment.pb.h"
#include "bdawatch/storage/event.pb.h"
#include "bdawatch/storage/presence.pb.h"
#include "lib/base/log.h"
#include "lib/platform/runtime/service.h"
#include "lib/platform/runtime/stall_detector.h"
#include "lib/platform/store/commands.h"
#include "lib/platform/store/config_cache.h"
#include "services/collector/assignments.h"
#include "services/collector/mass_disconnect_detector.h"
#include "services/collector/message_batcher.h"
#include "services/collector/throttle.h"
#include "services/collector/update_offers.h"

namespace bdawatch::collector {

// Turns agents' reports into events, and sends agents their configuration and commands. One thread
// writes each batch in one transaction, and only then acknowledges it.
class Intake {
 public:
  // With this many events unread, agents are disconnected and keep their reports in their spools.
  static constexpr int64_t kMaxBacklog = 500'000;

  explicit Intake(const runtime::Environment& environment);

  // Thread-safe. `message` is null when the stream has ended.
  void Submit(std::shared_ptr<Session> stream, std::optional<v1::AttachRequest> message);

  // Handles batches until `stop`, then closes every stream.
  void Run(const std::stop_token& stop);

  // Handles one batch of what has arrived, without waiting. Call it several times a second.
  void RunOnce();

  // Thread-safe.
  void Collect(runtime::Metrics& metrics) const;
  // An error while reports cannot be stored.
  absl::Status CheckReady() const;
  absl::Status CheckProgress() const { return stall_detector_.Check("collector"); }

 private:
  // An acknowledgment to send once its report's transaction has committed.
  struct PendingAck {
    const ReceivedMessage* received;
    v1::AttachResponse ack;
    size_t events;
  };
  struct AttachedAgent {
    std::shared_ptr<Session> stream;
    storage::AgentCursor cursor;
    bool cursor_changed = false;
    std::string config_digest;
    std::set<std::string> sites;
    // The ids of its latest commands. A result for any other is ignored.
    std::deque<std::string> commands;
    // When it is next asked to renew its certificate, which the stream can outlive.
    absl::Time renew_at;
    v1::Connection connection;
  };

  absl::Status Process(const Batch& batch);
  absl::Status RefreshAssignments();
  // Sends it any change to its configuration, or closes its stream if it was revoked.
  void UpdateAgent(const std::string& name);
  void AppendUnreadableRecords(store::Transaction& transaction);
  void Dismiss(AttachedAgent& agent) const;
  bool IsRenewalDue(AttachedAgent& agent) const;
  absl::Status ForwardCommands();
  absl::Status HandleHello(const ReceivedMessage& received, store::Transaction& transaction);
  // For all that is neither a Hello nor a Report.
  absl::Status HandleAside(const ReceivedMessage& received, AttachedAgent& agent,
                           store::Transaction& transaction);
  void Detach(const std::string& name);
  PendingAck StoreReport(const ReceivedMessage& received, AttachedAgent& agent,
                         store::Transaction& transaction);
  void ReadNext(const ReceivedMessage& received, const AttachedAgent& agent, size_t events = 0);
  absl::Status AppendUptimeEvent(absl::Time until, store::Transaction& transaction);
  void SendConfigIfChanged(AttachedAgent& agent) const;
  AttachedAgent* Find(const std::shared_ptr<Session>& stream);
  v1::AttachResponse NewResponse() const;
  void CloseAll(const Batch& batch, const absl::Status& why);

  const runtime::Environment environment_;
  runtime::StallDetector stall_detector_{environment_.clock};
  MessageBatcher batcher_{environment_.clock};

  store::FleetConfigCache fleet_config_;
  store::CommandFeed commands_;
  Assignments assignments_;
  UpdateOffers offers_;
  // The agents whose configuration may have changed since it was sent.
  std::set<std::string> to_update_;
  // As last reported to the rules. Null if that may have been lost.
  std::optional<std::map<std::string, std::string>> unreadable_;
  // By agent.
  std::map<std::string, AttachedAgent> attached_;
  Throttle throttle_;
  MassDisconnectDetector mass_disconnects_;
  uint64_t store_epoch_;
  storage::Listening uptime_;
  log::FailureLogger failures_{"storing reports"};
  mutable std::mutex mutex_;
  // Of the last batch. Guarded by `mutex_`.
  absl::Status status_;

  std::atomic<size_t> attached_count_ = 0;
  std::atomic<size_t> throttled_count_ = 0;
  std::atomic<uint64_t> reports_ = 0;
  std::atomic<uint64_t> refusals_ = 0;
  std::atomic<uint64_t> takeovers_ = 0;
  std::atomic<int64_t> backlog_ = 0;
};

}  // namespace bdawatch::collector
