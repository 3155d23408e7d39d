#pragma once

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "agents/loop/event_loop.h"
#include "bdawatch/v1/link.pb.h"
#include "lib/model/endpoint.h"
#include "lib/profiles/raw_values.h"

namespace bdawatch {

// The interface that each protocol implements: it talks to one device at one address, and never
// blocks the event loop.
//
// Make one call at a time. Each calls `done` once, asynchronously and within a bounded time, and
// `done` may destroy the session. Destroying it sooner abandons the call. Errors are worded for
// users and quote no secret. After an error, open a new session.
class DeviceSession {
 public:
  using ReadDone = std::function<void(absl::StatusOr<profiles::RawValues>)>;
  using WriteDone = std::function<void(absl::Status)>;

  virtual ~DeviceSession() = default;

  // If the device stops answering midway, the result has the values that it did give.
  virtual void Read(const profiles::ReadPlan& plan, ReadDone done) = 0;

  // OK means only that the device did not refuse. After an error the write may still have happened.
  virtual void Write(const profiles::WriteOrder& order, WriteDone done) = 0;

  // A session that can see a change between reads calls `callback` until it is next read.
  // NOLINTNEXTLINE(performance-unnecessary-value-param): an override keeps it.
  virtual void OnChange(std::function<void()> /*callback*/) {}
};

// Normalizes and checks the credential and pinned certificate of `device`, and parses its endpoint.
absl::StatusOr<Endpoint> PrepareDevice(v1::DeviceConfig& device);

// Opens a session with a device that has passed PrepareDevice, and has been found at `peer`. Off
// the network, the host of `peer` is a path.
using SessionOpener = std::unique_ptr<DeviceSession>(EventLoop& loop,
                                                     const v1::DeviceConfig& device,
                                                     const Endpoint& endpoint,
                                                     const HostPort& peer);

// Calls the opener of the endpoint's protocol.
SessionOpener OpenSession;

// Each protocol's opener is defined in its own folder below this one.
#define BDAWATCH_DECLARE(protocol, opener) SessionOpener opener;
BDAWATCH_PROTOCOLS(BDAWATCH_DECLARE)
#undef BDAWATCH_DECLARE

}  // namespace bdawatch
