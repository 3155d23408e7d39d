#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "agents/drivers/device_session.h"
#include "lib/profiles/profile.h"

namespace bdawatch {

// Lets the devices behind one manager share a session, so that its tables are walked once for all
// of them. Nothing is cached: a read is answered by the next walk that begins after it, so it never
// shows a state older than the trap or check that prompted it.
class ManagerSessions {
 public:
  using Opener = std::function<std::unique_ptr<DeviceSession>()>;

  // A walk waits this long for more reads to join it.
  static constexpr absl::Duration kGatherFor = absl::Milliseconds(50);

  // The session reads only the rows with `device.key`, and refuses writes. `open` makes the real
  // session, and may be called after the returned one is destroyed.
  std::unique_ptr<DeviceSession> Open(EventLoop& loop, const v1::DeviceConfig& device,
                                      const HostPort& peer,
                                      std::shared_ptr<const profiles::Profile> profile,
                                      Opener open);

 private:
  class Walker;
  class KeyedSession;

  // By all that a walk depends on.
  std::map<std::string, std::weak_ptr<Walker>> walkers_;
};

}  // namespace bdawatch
