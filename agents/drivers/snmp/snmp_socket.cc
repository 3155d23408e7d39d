#include "agents/drivers/snmp/snmp_socket.h"

#include <linux/sock_diag.h>

#include <array>

#include <arpa/inet.h>
#include <net-snmp/library/large_fd_set.h>

#include <array>
#include <mutex>
#include <system_error>

#include "agents/drivers/snmp/usm.h"
#include "lib/base/status.h"

namespace bdawatch::snmp {
namespace {

netsnmp_session NewSession(netsnmp_callback callback, void* self) {
  static std::once_flag once;
  std::call_once(once, [] {
    // init_snmp() is not called, because it reads and writes files.
    netsnmp_register_loghandler(NETSNMP_LOGHANDLER_NONE, LOG_DEBUG);
  });
  netsnmp_session session;
  snmp_sess_init(&session);
  session.callback = callback;
  session.callback_magic = self;
  return session;
}

std::string TransportName(const HostPort& address) {
  return (address.host.find(':') == std::string::npos ? "udp:" : "udp6:") + address.ToString();
}

std::optional<profiles::RawValue> ValueOf(const netsnmp_variable_list& variable) {
  const netsnmp_vardata& data = variable.val;
  switch (variable.type) {
    case ASN_INTEGER:
      return static_cast<double>(*data.integer);
    case ASN_COUNTER:
    case ASN_GAUGE:
    case ASN_TIMETICKS:
      return static_cast<double>(static_cast<uint32_t>(*data.integer));
    case ASN_COUNTER64:
      return static_cast<double>(uint64_t{data.counter64->high} << 32 | data.counter64->low);
    case ASN_OPAQUE_FLOAT:
      return static_cast<double>(*data.floatVal);
    case ASN_OPAQUE_DOUBLE:
      return *data.doubleVal;
    case ASN_OBJECT_ID:
      // NOLINTNEXTLINE(bugprone-sizeof-expression): the length is in bytes.
      return Oid(data.objid, data.objid + variable.val_len / sizeof(oid));
    case ASN_NULL:
    case SNMP_NOSUCHOBJECT:
    case SNMP_NOSUCHINSTANCE:
    case SNMP_ENDOFMIBVIEW:
      return std::nullopt;
    default:
      return std::string(data.string, data.string + variable.val_len);
  }
}

std::string IpAddressOf(const sockaddr& socket) {
  const void* address = &reinterpret_cast<const sockaddr_in&>(socket).sin_addr;
  if (socket.sa_family == AF_INET6)
    address = &reinterpret_cast<const sockaddr_in6&>(socket).sin6_addr;
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(socket.sa_family, address, text.data(), text.size());
  // A socket that listens on :: sees an IPv4 sender with this prefix.
  constexpr std::string_view kMapped = "::ffff:";
  return text.data() + (std::string_view(text.data()).starts_with(kMapped) ? kMapped.size() : 0);
}

}  // namespace

Oid NameOf(const netsnmp_variable_list& variable) {
  return {variable.name, variable.name + variable.name_length};
}

Binding ToBinding(const netsnmp_variable_list& variable) {
  return {NameOf(variable), ValueOf(variable), variable.type == SNMP_ENDOFMIBVIEW};
}

std::vector<Binding> BindingsOf(const netsnmp_pdu& pdu) {
  std::vector<Binding> bindings;
  for (const auto* item = pdu.variables; item != nullptr; item = item->next_variable)
    bindings.push_back(ToBinding(*item));
  return bindings;
}

void AddVariable(netsnmp_pdu& pdu, const Oid& name, u_char type, const void* value, size_t size) {
  const std::vector<oid> arcs(name.begin(), name.end());
  snmp_pdu_add_variable(&pdu, arcs.data(), arcs.size(), type, value, size);
}

void AddVariable(netsnmp_pdu& pdu, const Oid& name, const profiles::RawValue& value) {
  if (const auto* number = std::get_if<double>(&value)) {
    const auto integer = static_cast<int32_t>(*number);
    AddVariable(pdu, name, ASN_INTEGER, &integer, sizeof integer);
  } else if (const auto* text = std::get_if<std::string>(&value)) {
    AddVariable(pdu, name, ASN_OCTET_STR, text->data(), text->size());
  } else {
    const std::vector<oid> arcs(std::get<Oid>(value).begin(), std::get<Oid>(value).end());
    AddVariable(pdu, name, ASN_OBJECT_ID, arcs.data(), arcs.size() * sizeof(oid));
  }
}

std::string SenderOf(const netsnmp_pdu& pdu) {
  // Both UDP transports begin their data with the sender's socket address.
  const auto* sender = static_cast<const sockaddr*>(pdu.transport_data);
  return sender != nullptr ? IpAddressOf(*sender) : "";
}

Pdu StartResponse(netsnmp_pdu& request) {
  Pdu response(snmp_clone_pdu(&request));
  response->command = SNMP_MSG_RESPONSE;
  response->errstat = SNMP_ERR_NOERROR;
  response->errindex = 0;
  snmp_free_varbind(std::exchange(response->variables, nullptr));
  return response;
}

SnmpSocket::SnmpSocket(EventLoop& loop, Handler handler)
    : loop_(loop), handler_(std::move(handler)) {}

absl::StatusOr<std::unique_ptr<SnmpSocket>> SnmpSocket::Dial(EventLoop& loop, const HostPort& peer,
                                                             const v1::SnmpCredential& credential,
                                                             const std::string& engine_id,
                                                             Handler handler, std::string from) {
  std::unique_ptr<SnmpSocket> socket(new SnmpSocket(loop, std::move(handler)));
  std::string peer_name = TransportName(peer);
  std::vector<u_char> community(credential.community().begin(), credential.community().end());
  netsnmp_session session = NewSession(&OnMessage, socket.get());
  session.peername = peer_name.data();
  if (!from.empty()) session.localname = from.data();
  if (credential.version() == "3") {
    socket->usm_ = std::make_unique<UsmState>(credential, engine_id);
    RETURN_IF_ERROR(socket->usm_->Describe(session));
  } else {
    session.version = credential.version() == "1" ? SNMP_VERSION_1 : SNMP_VERSION_2c;
    session.community = community.data();
    session.community_len = community.size();
  }
  session.retries = kAttempts - 1;
  session.timeout = absl::ToInt64Microseconds(kRetryAfter);
  // By default net-snmp asks for an engine id, and blocks until the device answers.
  session.flags |= SNMP_FLAGS_DONT_PROBE;
  const UsmState::ScopedInstall installed(socket->usm_.get());
  socket->session_ = snmp_sess_open(&session);
  if (socket->session_ == nullptr) {
    return Unavailable("cannot open a socket to {}: {}", peer.ToString(),
                       std::generic_category().message(session.s_errno));
  }
  snmp_sess_session(socket->session_)->flags |= SNMP_FLAGS_DONT_PROBE;  // Opening clears it.
  socket->StartReading();
  return socket;
}

absl::StatusOr<std::unique_ptr<SnmpSocket>> SnmpSocket::Listen(EventLoop& loop,
                                                               const HostPort& local,
                                                               Handler handler) {
  std::unique_ptr<SnmpSocket> socket(new SnmpSocket(loop, std::move(handler)));
  socket->listening_ = true;
  netsnmp_session session = NewSession(&OnMessage, socket.get());
  session.isAuthoritative = SNMP_SESS_UNKNOWNAUTH;  // True only for an inform.
  // Given port 0, net-snmp binds a free port only if the application name has no default port.
  netsnmp_transport* transport =
      netsnmp_transport_open_server("bdawatch", TransportName(local).c_str());
  if (transport != nullptr) socket->session_ = snmp_sess_add(&session, transport, nullptr, nullptr);
  if (socket->session_ == nullptr) {
    return FailedPrecondition("cannot listen on UDP {}: {}", local.ToString(),
                              std::generic_category().message(errno));
  }
  // Room for a manager's storm while each trap is saved. The kernel caps it at net.core.rmem_max.
  const int buffer_bytes = 4 << 20;
  setsockopt(socket->fd(), SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof buffer_bytes);
  socket->StartReading();
  return socket;
}

SnmpSocket::~SnmpSocket() {
  readable_.reset();
  handler_ = [](netsnmp_pdu*) {};  // Closing times out whatever is in flight.
  if (session_ != nullptr) snmp_sess_close(session_);
}

absl::Status SnmpSocket::Send(Pdu pdu) {
  const bool expects_reply = pdu->command != SNMP_MSG_RESPONSE && pdu->command != SNMP_MSG_TRAP2;
  // Discovery has the empty user, which net-snmp accepts only on the message itself.
  if (usm_ && snmp_sess_session(session_)->securityNameLen == 0) pdu->securityName = strdup("");
  const UsmState::ScopedInstall installed(usm_.get());
  netsnmp_pdu* const sent = pdu.release();  // net-snmp owns it unless the send fails.
  const int request_id = snmp_sess_send(session_, sent);
  if (request_id == 0) {
    const netsnmp_session& session = *snmp_sess_session(session_);
    pdu.reset(sent);
    return Unavailable("cannot send: {}", session.s_errno != 0
                                              ? std::generic_category().message(session.s_errno)
                                              : snmp_api_errstring(session.s_snmp_errno));
  }
  if (expects_reply) {
    awaited_ = request_id;
    AwaitReply();
  }
  return absl::OkStatus();
}

int SnmpSocket::local_port() const {
  sockaddr_in6 local{};  // The port is at the same place for IPv4.
  socklen_t size = sizeof local;
  getsockname(fd(), reinterpret_cast<sockaddr*>(&local), &size);
  return ntohs(local.sin6_port);
}

uint32_t SnmpSocket::overflowed() const {
  std::array<uint32_t, SK_MEMINFO_VARS> counts{};
  socklen_t size = sizeof counts;
  getsockopt(fd(), SOL_SOCKET, SO_MEMINFO, counts.data(), &size);
  return counts[SK_MEMINFO_DROPS];
}

std::optional<EngineTime> SnmpSocket::engine_time() const {
  return usm_ ? usm_->engine_time() : std::nullopt;
}

int SnmpSocket::OnMessage(int operation, netsnmp_session* session, int request_id, netsnmp_pdu* pdu,
                          void* self) {
  SnmpSocket& socket = *static_cast<SnmpSocket*>(self);
  const bool received = operation == NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE;
  // net-snmp reports a message with a wrong signature as received.
  if (received && session->s_snmp_errno == SNMPERR_USM_AUTHENTICATIONFAILURE) return 1;
  if (socket.listening_) {
    if (received) socket.handler_(pdu);
    return 1;
  }
  const bool lost =
      operation == NETSNMP_CALLBACK_OP_TIMED_OUT || operation == NETSNMP_CALLBACK_OP_SEND_FAILED;
  const bool response =
      received && pdu->command == SNMP_MSG_RESPONSE && request_id == socket.awaited_;
  // On a report of the wrong time, net-snmp sets its clock and resends until its retries run out.
  const bool report = socket.usm_ && pdu != nullptr && pdu->command == SNMP_MSG_REPORT &&
                      (!received || snmpv3_get_report_type(pdu) != SNMPERR_NOT_IN_TIME_WINDOW);
  if (socket.awaited_ != 0 && (lost || response || report)) {
    socket.awaited_ = 0;
    socket.retry_.reset();
    socket.handler_(lost ? nullptr : pdu);
  }
  return 1;
}

int SnmpSocket::fd() const { return snmp_sess_transport(session_)->sock; }

void SnmpSocket::StartReading() {
  readable_ = loop_.WhenReadable(fd(), [this] {
    if (filter_) {
      FilterAndRead();
    } else {
      Read();
    }
  });
}

void SnmpSocket::FilterAndRead() {
  std::vector<char> bytes(size_t{64} << 10);
  sockaddr_storage from{};
  socklen_t from_size = sizeof from;
  auto& sender = reinterpret_cast<sockaddr&>(from);
  const ssize_t size =
      recvfrom(fd(), bytes.data(), bytes.size(), MSG_PEEK | MSG_DONTWAIT, &sender, &from_size);
  if (size < 0) return;
  bool read = false;
  filter_({IpAddressOf(sender), {bytes.begin(), bytes.begin() + size}}, [&] {
    read = true;
    Read();
  });
  if (!read) recv(fd(), bytes.data(), 1, MSG_DONTWAIT);
}

void SnmpSocket::Read() {
  // The plain fd_set calls abort on descriptors above 1023.
  netsnmp_large_fd_set set;
  netsnmp_large_fd_set_init(&set, fd() + 1);
  NETSNMP_LARGE_FD_ZERO(&set);
  NETSNMP_LARGE_FD_SET(fd(), &set);
  const UsmState::ScopedInstall installed(usm_.get());
  snmp_sess_read2(session_, &set);
  netsnmp_large_fd_set_cleanup(&set);
}

void SnmpSocket::AwaitReply() {
  retry_ = loop_.After(kRetryAfter + absl::Milliseconds(5), [this] {
    const UsmState::ScopedInstall installed(usm_.get());
    snmp_sess_timeout(session_);  // Sends again, or reports the loss.
    if (awaited_ != 0) AwaitReply();
  });
}

}  // namespace bdawatch::snmp
