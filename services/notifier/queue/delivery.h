#pragma once

#include <string>
#include <vector>

#include "absl/time/time.h"
#include "bdawatch/storage/delivery.pb.h"
#include "lib/platform/channels/channel.h"

// A delivery is one message that is owed to one recipient by one channel.
namespace bdawatch::notifier {

// Each attempt moves a delivery along one arrow, or leaves it in kRetrying or kAccepted:
//
//   kNew ---> kRetrying <---> kAccepted ---> kFinished
//
// An attempt may also skip ahead. It goes back from kAccepted only to redial a busy line, or to
// send again what an account fault stopped.
enum class DeliveryState {
  // Not yet attempted. Only now may it be merged into a digest.
  kNew,
  // An attempt failed, and it is to be sent again.
  kRetrying,
  // A provider has accepted it. From now on an attempt only polls for its status.
  kAccepted,
  // Delivered, sent with no way to confirm, or given up. It is no longer stored.
  kFinished,
};

// Never kFinished.
DeliveryState StateOf(const storage::PendingDelivery& delivery);

// Updates `delivery` after an attempt, and returns its new state. Corrects `result` where the
// outcome differs from what the channel said: a redial, or giving up.
//
// A retry waits a quarter of the time waited so far, from one second to five minutes; or up to an
// hour if the remote server asked. It gives up after a week and 100 attempts, or an hour in
// kAccepted, but never for an account fault or within a week of one. It gives up a test after 15
// minutes, whatever the fault.
DeliveryState ApplyResult(storage::PendingDelivery& delivery, channels::SendResult& result,
                          absl::Time now);

// The id under which it is stored.
std::string KeyOf(const storage::PendingDelivery& delivery);

// The stored recipient, or the contact as `site` has it. Empty if it is gone.
v1::Recipient RecipientOf(const storage::PendingDelivery& delivery,
                          const store::FleetConfig& config, const v1::Site& site);

// A digest's members, or else the message itself.
std::vector<const storage::Notice*> NoticesIn(const storage::Notice& message);

}  // namespace bdawatch::notifier
