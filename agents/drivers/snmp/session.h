#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "agents/drivers/snmp/fetch.h"
#include "agents/loop/event_loop.h"
#include "bdawatch/v1/credential.pb.h"
#include "lib/address.h"

struct snmp_pdu;  // NOLINT(readability-identifier-naming): net-snmp's own.

namespace bdawatch::snmp {

class Socket;

// Reads plans from one device at one IP address. For version 3 it first asks the device for its
// engine id, which blocks nothing. After a failed read, make a new session: it will ask again.
class Session {
 public:
  using ReadDone = std::function<void(absl::StatusOr<profiles::RawValues>)>;

  // `credential` has passed CheckSnmpCredential.
  Session(EventLoop& loop, HostPort peer, v1::SnmpCredential credential);
  ~Session();

  // Calls `done` once, later; it may destroy the session. A device that falls silent midway still
  // yields what it had answered. One read at a time.
  void Read(const profiles::ReadPlan& plan, ReadDone done);

 private:
  bool discovering() const { return version_ == Version::k3 && engine_id_.empty(); }
  void OnReply(snmp_pdu* pdu);
  void Step();
  absl::Status Send(const Request& request);
  std::string ExplainSilence() const;
  void GiveUp(const std::string& why);
  void Finish();

  EventLoop& loop_;
  const HostPort peer_;
  const v1::SnmpCredential credential_;
  const Version version_;
  std::string engine_id_;
  std::unique_ptr<Socket> socket_;
  // The socket was opened for discovery, and has no keys.
  bool socket_discovers_ = false;
  Fetch fetch_;
  ReadDone done_;
  bool answered_ = false;
  std::string trouble_;
  EventLoop::Handle next_step_;
  EventLoop::Handle limit_;
};

}  // namespace bdawatch::snmp
