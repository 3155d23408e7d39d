#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "agents/drivers/snmp/engine_clock.h"
#include "agents/loop/event_loop.h"
#include "bdawatch/v1/credential.pb.h"
#include "lib/base/clock.h"
#include "lib/profiles/traps.h"

// Where traps enter the agent. agents/site/agent.h shows the rest of their path.
namespace bdawatch::snmp {

struct ReceivedTrap {
  // Why the trap fails authentication against this credential; empty if it passes.
  std::string AuthFailureFor(const v1::SnmpCredential& credential) const;

  std::string sender;
  profiles::Trap trap;
  // For versions 1 and 2c.
  std::string community;
  // For version 3: the credential whose keys it was sent with.
  std::optional<v1::SnmpCredential> keys;
  // Set for a signed trap. The listener does not check for replays; ReplayFilter does.
  std::optional<EngineTime> engine_time;
};

// The cause given for a packet that was dropped unread, and so may have been a real trap.
inline constexpr char kTooManyTraps[] = "too many came at once";

// Receives a listener's traps. `sender` is an IP address.
class TrapHandler {
 public:
  virtual ~TrapHandler() = default;

  // The credentials of the devices at that address. With none, its packets are dropped unread.
  virtual std::vector<v1::SnmpCredential> CredentialsAt(const std::string& sender) = 0;

  // How many devices a manager at that address speaks for. It raises the sender's rate limit.
  virtual int DevicesBehindManagerAt(const std::string& sender) = 0;

  // Returns whether the trap was authenticated and saved. Only then is an inform acknowledged.
  virtual bool OnTrap(const ReceivedTrap& received) = 0;

  // `why` is one of a few fixed phrases.
  virtual void OnRefused(const std::string& sender, const std::string& why) = 0;

  // The socket's buffer was full, so packets were lost, and nothing says whose.
  virtual void OnOverflow() = 0;
};

// Receives traps and informs of every SNMP version on a UDP port. It acknowledges every copy of an
// inform, but passes on only the first.
//
// A version 3 trap is accepted from any engine id, since only the device's own passwords yield its
// keys. Senders of informs discover the listener's engine id, which is new at each start.
class TrapListener {
 public:
  // The rate limit for each sender. Packets over it are dropped unread.
  static constexpr int kBurst = 500;
  static constexpr int kPerSecond = 100;
  // A manager gets that limit once more for each this many devices, which one storm can all fail.
  static constexpr int kDevicesPerLimit = 50;

  static absl::StatusOr<std::unique_ptr<TrapListener>> Open(EventLoop& loop, const Clock& clock,
                                                            const HostPort& local);
  virtual ~TrapListener() = default;

  // Call it before the loop runs.
  virtual void SetHandler(TrapHandler& handler) = 0;

  // Discards every sender's cached keys. Call it when credentials may have changed.
  virtual void ForgetKeys() = 0;
};

}  // namespace bdawatch::snmp
