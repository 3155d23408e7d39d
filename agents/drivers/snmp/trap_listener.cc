#include "agents/drivers/snmp/trap_listener.h"

#include "agents/drivers/snmp/netsnmp.h"
#include "lib/status.h"

namespace bdawatch::snmp {

TrapListener::TrapListener() = default;
TrapListener::~TrapListener() = default;

absl::StatusOr<std::unique_ptr<TrapListener>> TrapListener::Open(EventLoop& loop,
                                                                 const HostPort& local,
                                                                 Handler handler) {
  std::unique_ptr<TrapListener> listener(new TrapListener());
  const auto on_message = [self = listener.get(), handler = std::move(handler)](netsnmp_pdu* pdu) {
    const bool inform = pdu->command == SNMP_MSG_INFORM;
    if (!inform && pdu->command != SNMP_MSG_TRAP && pdu->command != SNMP_MSG_TRAP2) return;
    if (!handler(SenderOf(*pdu)) || !inform) return;
    Pdu response = StartResponse(*pdu);
    response->variables = snmp_clone_varbind(pdu->variables);
    self->socket_->Send(std::move(response)).IgnoreError();  // The device will send it again.
  };
  ASSIGN_OR_RETURN(listener->socket_, Socket::Listen(loop, local, on_message));
  return listener;
}

}  // namespace bdawatch::snmp
