#pragma once

#include <memory>
#include <stop_token>
#include <string>

#include "absl/time/time.h"
#include "bdawatch/v1/notice.pb.h"
#include "services/store/registry.h"

namespace bdawatch::notifier {

// All that one try needs.
struct Parcel {
  const v1::Notice& notice;
  const v1::Recipient& recipient;
  const store::Registry& registry;
};

struct SendResult {
  enum class Outcome {
    // The far server took responsibility for it.
    kDelivered,
    kRetry,
    // The far server refused this message for good.
    kFailed,
  };

  Outcome outcome;
  // For the record. It never holds a secret, a URL, or text from the far server.
  std::string reply;
  // Not before this, if the far server asked.
  absl::Duration retry_after;
};

// One way of reaching people. Thread-safe.
class Channel {
 public:
  virtual ~Channel() = default;

  // The name under which its deliveries are stored.
  virtual std::string name() const = 0;

  virtual bool Reaches(const v1::Recipient& recipient) const = 0;

  // Makes one try. It blocks for a bounded time, and for about a second more once `stop` is asked.
  // A repeat of the same parcel carries the same id.
  virtual SendResult Send(const Parcel& parcel, const std::stop_token& stop) const = 0;
};

// POSTs a v1::WebhookBody. It follows no redirect.
std::unique_ptr<Channel> MakeWebhookChannel();

// Sends through the registry's SMTP server.
std::unique_ptr<Channel> MakeEmailChannel();

}  // namespace bdawatch::notifier
