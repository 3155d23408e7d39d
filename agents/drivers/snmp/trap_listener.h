#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "agents/loop/event_loop.h"
#include "lib/address.h"

namespace bdawatch::snmp {

class Socket;

// Hears v1 and v2c traps and informs. A trap is only ever a reason to poll now, so neither its
// contents nor its community is trusted, or needed.
class TrapListener {
 public:
  // Gets the sender's IP address, and returns whether that is a device of ours. Only those get an
  // answer to an inform.
  using Handler = std::function<bool(const std::string& sender)>;

  static absl::StatusOr<std::unique_ptr<TrapListener>> Open(EventLoop& loop, const HostPort& local,
                                                            Handler handler);
  ~TrapListener();

 private:
  TrapListener();

  std::unique_ptr<Socket> socket_;
};

}  // namespace bdawatch::snmp
