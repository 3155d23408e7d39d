#include "agents/drivers/snmp/trap_listener.h"

#include <algorithm>
#include <array>
#include <deque>
#include <functional>
#include <map>

#include "agents/drivers/snmp/trap_message.h"
#include "agents/drivers/snmp/usm.h"
#include "lib/base/status.h"
#include "lib/base/token_bucket.h"
#include "lib/crypto/crypto.h"
#include "lib/profiles/source.h"

namespace bdawatch::snmp {
namespace {

constexpr size_t kMaxSenders = 4096;
constexpr size_t kMaxKeysPerSender = 16;
constexpr size_t kInformsRemembered = 64;
constexpr absl::Duration kRepeatWindow = absl::Minutes(2);

struct SenderState {
  bool TakeMessage(int devices_behind, absl::Duration uptime) {
    const int wanted = 1 + devices_behind / TrapListener::kDevicesPerLimit;
    if (std::exchange(limits, wanted) != wanted)
      messages = {wanted * TrapListener::kBurst,
                  absl::Seconds(1) / (wanted * TrapListener::kPerSecond)};
    return messages.Take(uptime);
  }

  int limits = 1;
  TokenBucket messages{TrapListener::kBurst, absl::Seconds(1) / TrapListener::kPerSecond};
  // Making keys from a password takes milliseconds, by design.
  TokenBucket new_keys{20, absl::Seconds(1)};
  // By engine id and user. Holds only keys that have authenticated a message.
  std::map<std::pair<std::string, std::string>, std::shared_ptr<UsmState>> keys;
  // Digests of the last informs, and the uptime at which each came.
  std::deque<std::pair<std::string, absl::Duration>> informs;
};

std::string DigestOf(const netsnmp_pdu& inform, const profiles::Trap& trap) {
  std::string digest = DerivedId(
      {std::to_string(inform.reqid), std::to_string(trap.uptime_ticks), FormatOid(trap.name)});
  for (const auto& [name, value] : trap.values)
    digest = DerivedId({digest, FormatOid(name), profiles::AsText(value)});
  return digest;
}

constexpr char kUnreadable[] =
    "it is not a trap, or is encrypted with another password or protocol";

// Reads the datagram, and returns the cause to give if net-snmp dropped it. net-snmp reveals that
// only through its counters.
std::string ReadAndExplain(const SnmpSocket::Reader& read) {
  constexpr std::array<std::pair<int, const char*>, 3> kCauses = {{
      {STAT_USMSTATSWRONGDIGESTS, "the auth password or protocol is wrong"},
      {STAT_USMSTATSUNSUPPORTEDSECLEVELS, "it has more security than the credential"},
      {STAT_USMSTATSNOTINTIMEWINDOWS, ""},  // The inform's sender gets our time, and retries.
  }};
  std::map<int, u_int> before;
  for (const auto& [counter, cause] : kCauses) before[counter] = snmp_get_statistic(counter);
  read();
  for (const auto& [counter, cause] : kCauses) {
    if (snmp_get_statistic(counter) != before[counter]) return cause;
  }
  return kUnreadable;
}

class UdpTrapListener final : public TrapListener {
 public:
  explicit UdpTrapListener(const Clock& clock) : clock_(clock) {}

  absl::Status Listen(EventLoop& loop, const HostPort& local) {
    own_engine_id_ = OwnEngineId();
    ASSIGN_OR_RETURN(socket_,
                     SnmpSocket::Listen(loop, local, [this](netsnmp_pdu* pdu) { OnPdu(*pdu); }));
    socket_->SetFilter(std::bind_front(&UdpTrapListener::OnDatagram, this));
    return absl::OkStatus();
  }

  void SetHandler(TrapHandler& handler) override { handler_ = &handler; }

  void ForgetKeys() override {
    for (auto& [address, sender] : senders_) sender.keys.clear();
  }

 private:
  void OnDatagram(const Datagram& datagram, const SnmpSocket::Reader& read) {
    if (const uint32_t lost = socket_->overflowed(); std::exchange(overflowed_, lost) != lost)
      handler_->OnOverflow();
    // Unknown senders can fill the table, and must not evict a device's keys or replay history.
    if (senders_.size() >= kMaxSenders) {
      std::erase_if(senders_, [](const auto& each) {
        return each.second.keys.empty() && each.second.informs.empty();
      });
    }
    SenderState& sender = senders_[datagram.sender];
    if (!sender.TakeMessage(handler_->DevicesBehindManagerAt(datagram.sender), clock_.Uptime())) {
      handler_->OnRefused(datagram.sender, kTooManyTraps);
      return;
    }
    const std::vector<v1::SnmpCredential> credentials = handler_->CredentialsAt(datagram.sender);
    if (credentials.empty()) return;
    keys_ = nullptr;
    engine_time_.reset();
    outcome_ = Outcome::kUnread;
    const std::optional<UsmHeader> header = PeekUsmHeader(datagram.bytes);
    if (header && header->engine_id.empty()) {
      read();  // Discovery, which net-snmp answers.
      return;
    }
    const std::string why =
        header ? ReadWithKeys(sender, *header, credentials, read) : ReadAndExplain(read);
    if (outcome_ == Outcome::kInsecure)
      handler_->OnRefused(datagram.sender, "it has less security than the credential");
    if (outcome_ == Outcome::kUnread && !why.empty()) handler_->OnRefused(datagram.sender, why);
  }

  // Returns the cause to give if the message was refused.
  std::string ReadWithKeys(SenderState& sender, const UsmHeader& header,
                           const std::vector<v1::SnmpCredential>& credentials,
                           const SnmpSocket::Reader& read) {
    const auto credential = std::ranges::find(credentials, header.user, &v1::SnmpCredential::user);
    if (credential == credentials.end() || header.user.empty())
      return "its user is not the credential's";
    const std::pair name(header.engine_id, header.user);
    std::shared_ptr<UsmState> usm = sender.keys.contains(name) ? sender.keys[name] : nullptr;
    if (!usm) {
      if (!sender.new_keys.Take(clock_.Uptime())) return kTooManyTraps;
      usm = std::make_shared<UsmState>(*credential, header.engine_id);
      if (!usm->MakeKeys().ok())
        return "this system's net-snmp cannot use the credential's protocols";
    }
    keys_ = &*credential;
    if (header.engine_id != own_engine_id_ && !credential->auth_password().empty())
      engine_time_ = EngineTime{header.engine_id, header.boots, header.time};
    usm->ResetTime();
    const UsmState::ScopedInstall installed(usm.get());
    std::string why = ReadAndExplain(read);
    if (outcome_ == Outcome::kAccepted && !sender.keys.contains(name)) {
      if (sender.keys.size() == kMaxKeysPerSender) sender.keys.clear();
      sender.keys[name] = usm;
    }
    return why;
  }

  void OnPdu(netsnmp_pdu& pdu) {
    std::optional<profiles::Trap> trap = ToTrap(pdu);
    // net-snmp accepts an unsigned message even from a user who has keys.
    const bool secure = keys_ != nullptr && pdu.securityLevel >= SecurityLevelOf(*keys_);
    if (!trap) return;
    if (pdu.version == SNMP_VERSION_3 && !secure) {
      outcome_ = Outcome::kInsecure;
      return;
    }
    outcome_ = Outcome::kAccepted;
    ReceivedTrap received{.sender = SenderOf(pdu), .trap = *std::move(trap)};
    if (secure) {
      received.keys = *keys_;
      received.engine_time = engine_time_;
    } else {
      received.community.assign(pdu.community, pdu.community + pdu.community_len);
    }
    if (pdu.command != SNMP_MSG_INFORM) {
      handler_->OnTrap(received);
    } else if (HandleInform(received, DigestOf(pdu, received.trap))) {
      Pdu response = StartResponse(pdu);
      response->variables = snmp_clone_varbind(pdu.variables);
      socket_->Send(std::move(response)).IgnoreError();  // The device will send it again.
    }
  }

  // Passes an inform on unless it is a repeat. Returns whether to acknowledge it.
  bool HandleInform(const ReceivedTrap& received, const std::string& digest) {
    auto& informs = senders_[received.sender].informs;
    const absl::Duration now = clock_.Uptime();
    std::erase_if(informs, [&](const auto& inform) { return now - inform.second > kRepeatWindow; });
    if (std::ranges::any_of(informs, [&](const auto& inform) { return inform.first == digest; }))
      return true;
    if (!handler_->OnTrap(received)) return false;
    if (informs.size() == kInformsRemembered) informs.pop_front();
    informs.emplace_back(digest, now);
    return true;
  }

  const Clock& clock_;
  TrapHandler* handler_ = nullptr;
  std::string own_engine_id_;
  uint32_t overflowed_ = 0;
  std::map<std::string, SenderState> senders_;
  // These describe the message that is being read.
  const v1::SnmpCredential* keys_ = nullptr;
  std::optional<EngineTime> engine_time_;
  enum class Outcome { kUnread, kInsecure, kAccepted } outcome_ = Outcome::kUnread;
  std::unique_ptr<SnmpSocket> socket_;
};

}  // namespace

std::string ReceivedTrap::AuthFailureFor(const v1::SnmpCredential& credential) const {
  if (keys) {
    return keys->user() == credential.user() && keys->auth_password() == credential.auth_password()
               ? ""
               : "its user is not the credential's";
  }
  const std::string& wanted =
      credential.trap_community().empty() ? credential.community() : credential.trap_community();
  return !wanted.empty() && community == wanted
             ? ""
             : "its community is not the credential's `trap_community`";
}

absl::StatusOr<std::unique_ptr<TrapListener>> TrapListener::Open(EventLoop& loop,
                                                                 const Clock& clock,
                                                                 const HostPort& local) {
  auto listener = std::make_unique<UdpTrapListener>(clock);
  RETURN_IF_ERROR(listener->Listen(loop, local));
  return listener;
}

}  // namespace bdawatch::snmp
