#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace bdawatch {

// Runs callbacks one at a time on the thread that calls Run(). Only Post() may be called from
// another thread. A thin cover over Asio, whose headers are slow to compile.
class EventLoop {
 public:
  // Destroying or replacing a handle cancels its callback, even from within that callback. It must
  // not outlive the loop.
  class Pending {
   public:
    virtual ~Pending() = default;
  };
  using Handle = std::unique_ptr<Pending>;
  using Callback = std::function<void()>;

  EventLoop();
  ~EventLoop();

  // Returns after Stop().
  void Run();
  void Stop();

  void Post(Callback callback);

  // Calls back once, on the monotonic clock.
  [[nodiscard]] Handle After(absl::Duration delay, Callback callback);

  // Calls back whenever `fd` can be read. Destroy the handle before closing `fd`.
  [[nodiscard]] Handle WhenReadable(int fd, Callback callback);

  // Looks `host` up off the loop, and calls back with an address, IPv4 if it has one.
  [[nodiscard]] Handle Resolve(const std::string& host,
                               std::function<void(absl::StatusOr<std::string>)> callback);

 private:
  struct Context;
  std::unique_ptr<Context> context_;
};

}  // namespace bdawatch
