#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "agents/drivers/snmp/fetch.h"
#include "agents/loop/event_loop.h"
#include "lib/address.h"

namespace bdawatch::snmp {

class Socket;

// Reads plans from one device at one IP address.
class Session {
 public:
  using ReadDone = std::function<void(absl::StatusOr<profiles::RawValues>)>;

  // However slowly a device answers, a read ends after this long.
  static constexpr absl::Duration kReadLimit = absl::Seconds(20);

  static absl::StatusOr<std::unique_ptr<Session>> Open(EventLoop& loop, const HostPort& peer,
                                                       Version version,
                                                       const std::string& community);
  ~Session();

  // Calls `done` once, later; it may destroy the session. A device that falls silent midway still
  // yields what it had answered. One read at a time.
  void Read(const profiles::ReadPlan& plan, ReadDone done);

 private:
  Session(EventLoop& loop, HostPort peer, Version version);

  void OnReply(const std::optional<Reply>& reply);
  void SendNext();
  void GiveUp(const std::string& why);
  void Finish();

  EventLoop& loop_;
  HostPort peer_;
  Version version_;
  std::unique_ptr<Socket> socket_;
  Fetch fetch_;
  ReadDone done_;
  bool answered_ = false;
  std::string trouble_;
  EventLoop::Handle next_step_;
  EventLoop::Handle limit_;
};

}  // namespace bdawatch::snmp
