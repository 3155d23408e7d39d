#include "agents/drivers/snmp/session.h"

#include "agents/drivers/snmp/netsnmp.h"
#include "lib/status.h"

namespace bdawatch::snmp {
namespace {

Pdu ToPdu(const Request& request) {
  Pdu pdu;
  if (request.kind == Request::Kind::kGetBulk) {
    pdu.reset(snmp_pdu_create(SNMP_MSG_GETBULK));
    pdu->non_repeaters = 0;
    pdu->max_repetitions = static_cast<int>(request.repetitions);
  } else {
    pdu.reset(
        snmp_pdu_create(request.kind == Request::Kind::kGet ? SNMP_MSG_GET : SNMP_MSG_GETNEXT));
  }
  for (const Oid& name : request.oids) AddVariable(*pdu, name);
  return pdu;
}

Reply ToReply(const netsnmp_pdu& pdu) {
  Reply reply{.error = Reply::Error::kOther, .error_index = static_cast<size_t>(pdu.errindex)};
  if (pdu.errstat == SNMP_ERR_NOERROR) reply.error = Reply::Error::kNone;
  if (pdu.errstat == SNMP_ERR_TOOBIG) reply.error = Reply::Error::kTooBig;
  if (pdu.errstat == SNMP_ERR_NOSUCHNAME) reply.error = Reply::Error::kNoSuchName;
  for (const auto* variable = pdu.variables; variable != nullptr;
       variable = variable->next_variable) {
    reply.bindings.push_back(ToBinding(*variable));
  }
  return reply;
}

}  // namespace

Session::Session(EventLoop& loop, HostPort peer, Version version)
    : loop_(loop), peer_(std::move(peer)), version_(version), fetch_({}, version) {}

Session::~Session() = default;

absl::StatusOr<std::unique_ptr<Session>> Session::Open(EventLoop& loop, const HostPort& peer,
                                                       Version version,
                                                       const std::string& community) {
  std::unique_ptr<Session> session(new Session(loop, peer, version));
  ASSIGN_OR_RETURN(
      session->socket_,
      Socket::Dial(loop, peer, version, community, [self = session.get()](netsnmp_pdu* pdu) {
        self->OnReply(pdu == nullptr ? std::nullopt : std::optional(ToReply(*pdu)));
      }));
  return session;
}

void Session::Read(const profiles::ReadPlan& plan, ReadDone done) {
  fetch_ = Fetch(plan, version_, fetch_.batch());
  done_ = std::move(done);
  answered_ = false;
  limit_ = loop_.After(kReadLimit, [this] {
    GiveUp(fmt::format("{} answers too slowly", peer_.ToString()));
    Finish();
  });
  next_step_ = loop_.After(absl::ZeroDuration(), [this] { SendNext(); });
}

void Session::OnReply(const std::optional<Reply>& reply) {
  if (!done_) return;
  if (reply) {
    answered_ = true;
    fetch_.Take(*reply);
  } else {
    // SNMP v1 and v2c answer a wrong community with silence.
    GiveUp(fmt::format("no answer from {}; check its power, network, address and community",
                       peer_.ToString()));
  }
  // Go on outside net-snmp's call, where the session may safely be destroyed.
  next_step_ = loop_.After(absl::ZeroDuration(), [this] { SendNext(); });
}

void Session::SendNext() {
  if (const std::optional<Request> request = fetch_.Next()) {
    const absl::Status sent = socket_->Send(ToPdu(*request));
    if (sent.ok()) return;
    GiveUp(Message(Within(peer_.ToString(), sent)));
  }
  Finish();
}

void Session::GiveUp(const std::string& why) {
  trouble_ = why;
  fetch_.GiveUp(why);
}

void Session::Finish() {
  limit_.reset();
  next_step_.reset();
  const ReadDone done = std::exchange(done_, nullptr);
  if (answered_) {
    done(fetch_.result());
  } else {
    done(Unavailable("{}", trouble_));
  }
}

}  // namespace bdawatch::snmp
