#pragma once

#include <list>
#include <map>
#include <memory>
#include <string>

#include "agents/drivers/device_session.h"

namespace bdawatch {

// Makes the sessions of devices on one serial line take turns, in the order in which they ask. Use
// it only on the event loop's thread.
class SharedLines {
 public:
  // Wraps `session` so that each call waits until those before it on `line` have ended. The result
  // must outlive neither this nor `loop`.
  std::unique_ptr<DeviceSession> Share(EventLoop& loop, const std::string& line,
                                       std::unique_ptr<DeviceSession> session);

 private:
  class QueuedSession;

  // By line. The first has its turn. A session is listed at most once, which bounds the queue.
  std::map<std::string, std::list<QueuedSession*>> queues_;
};

}  // namespace bdawatch
