#pragma once

// clang-format off: net-snmp's configuration must come first.
#include <net-snmp/net-snmp-config.h>
#include <net-snmp/net-snmp-includes.h>
// clang-format on

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "agents/drivers/snmp/engine_clock.h"
#include "agents/drivers/snmp/pdu.h"
#include "agents/loop/event_loop.h"
#include "bdawatch/v1/credential.pb.h"
#include "lib/net/address.h"

// Wraps net-snmp's sockets and messages for the event loop. The library is not thread-safe, so only
// one thread of a process may use this. It reads no configuration or MIB files and writes no state.
namespace bdawatch::snmp {

struct PduDeleter {
  void operator()(netsnmp_pdu* pdu) const { snmp_free_pdu(pdu); }
};
using Pdu = std::unique_ptr<netsnmp_pdu, PduDeleter>;

Oid NameOf(const netsnmp_variable_list& variable);
Binding ToBinding(const netsnmp_variable_list& variable);
std::vector<Binding> BindingsOf(const netsnmp_pdu& pdu);

// Appends a variable of an ASN type; `value` is in the C form that net-snmp wants for that type.
void AddVariable(netsnmp_pdu& pdu, const Oid& name, u_char type = ASN_NULL,
                 const void* value = nullptr, size_t size = 0);
void AddVariable(netsnmp_pdu& pdu, const Oid& name, const profiles::RawValue& value);

// The IP address that `pdu` came from.
std::string SenderOf(const netsnmp_pdu& pdu);

class UsmState;

struct Datagram {
  std::string sender;
  std::string bytes;
};

// One UDP socket, served by the event loop. Its handler must not destroy it.
class SnmpSocket {
 public:
  // Gets each message that arrives, or null when a request has gone unanswered.
  using Handler = std::function<void(netsnmp_pdu* pdu)>;

  // A request is sent kAttempts times, kRetryAfter apart.
  static constexpr int kAttempts = 3;
  static constexpr absl::Duration kRetryAfter = absl::Seconds(1);

  // `peer.host` must be an IP address: net-snmp would block to look up a name. Only responses and
  // reports to this socket's requests reach the handler. For version 3, `engine_id` is the
  // device's; without it the device answers any request with a report that gives it. `from` is
  // the local IP address, if it matters.
  static absl::StatusOr<std::unique_ptr<SnmpSocket>> Dial(EventLoop& loop, const HostPort& peer,
                                                          const v1::SnmpCredential& credential,
                                                          const std::string& engine_id,
                                                          Handler handler, std::string from = "");

  static absl::StatusOr<std::unique_ptr<SnmpSocket>> Listen(EventLoop& loop, const HostPort& local,
                                                            Handler handler);
  ~SnmpSocket();

  absl::Status Send(Pdu pdu);

  // Has net-snmp read and decode the datagram.
  using Reader = std::function<void()>;
  // Sees each datagram before net-snmp does. Unless it calls the reader, the datagram is dropped.
  using DatagramFilter = std::function<void(const Datagram&, const Reader&)>;
  void SetFilter(DatagramFilter filter) { filter_ = std::move(filter); }

  int local_port() const;

  // How many datagrams the kernel has dropped because they were not read in time.
  uint32_t overflowed() const;

  // The engine time in the peer's latest signed message.
  std::optional<EngineTime> engine_time() const;

 private:
  SnmpSocket(EventLoop& loop, Handler handler);

  static int OnMessage(int operation, netsnmp_session* session, int request_id, netsnmp_pdu* pdu,
                       void* self);
  int fd() const;
  void StartReading();
  void FilterAndRead();
  void Read();
  void AwaitReply();

  EventLoop& loop_;
  Handler handler_;
  DatagramFilter filter_;
  void* session_ = nullptr;
  // Null except for version 3.
  std::unique_ptr<UsmState> usm_;
  bool listening_ = false;
  // The id of the request in flight, or 0.
  int awaited_ = 0;
  EventLoop::Handle readable_;
  EventLoop::Handle retry_;
};

// A response to `request` with no variables yet, addressed to its sender.
Pdu StartResponse(netsnmp_pdu& request);

}  // namespace bdawatch::snmp
