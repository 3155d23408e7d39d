#pragma once

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "bdawatch/v1/observation.pb.h"

namespace bdawatch {

// Reads one device, on the event loop's thread and without ever blocking it.
class Driver {
 public:
  // An error says in plain words why there are no values.
  using PollDone = std::function<void(absl::StatusOr<v1::DeviceValues>)>;

  // Abandons a poll in progress without calling back.
  virtual ~Driver() = default;

  // Calls `done` once, later, within a bounded time. One poll at a time.
  virtual void Poll(PollDone done) = 0;

  // The IP address last polled, by which the device's traps are recognized. Empty if none yet.
  virtual std::string address() const = 0;
};

}  // namespace bdawatch
