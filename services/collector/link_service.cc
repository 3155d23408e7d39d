#include "services/collector/link_service.h"

#include <grpc/grpc_security_constants.h>

#include <deque>
#include <mutex>

#include "absl/strings/str_replace.h"
#include "bdawatch/v1/link.grpc.pb.h"
#include "lib/net/rpc/rpc.h"
#include "services/collector/enrollment.h"

namespace bdawatch::collector {
namespace {

using Reactor = grpc::ServerBidiReactor<v1::AttachRequest, v1::AttachResponse>;

class GrpcAgentStream final : public Session, public Reactor {
 public:
  GrpcAgentStream(pki::Subject subject, std::string address, Intake& intake)
      : subject_(std::move(subject)), address_(std::move(address)), intake_(intake) {}

  // The stream keeps itself alive until gRPC is done with it.
  void Adopt(std::shared_ptr<GrpcAgentStream> self) { self_ = std::move(self); }

  const pki::Subject& subject() const override { return subject_; }
  std::string address() const override { return address_; }

  void Send(v1::AttachResponse response) override {
    const std::lock_guard lock(mutex_);
    if (outgoing_.size() >= kMaxUnsent) CloseLocked(Unavailable("the agent is not reading"));
    if (closing_) return;
    outgoing_.push_back(std::move(response));
    if (outgoing_.size() == 1) StartWrite(&outgoing_.front());
  }

  void ReadNext() override {
    const std::lock_guard lock(mutex_);
    if (!closing_) StartRead(&incoming_);
  }

  void Close(const absl::Status& why) override {
    const std::lock_guard lock(mutex_);
    CloseLocked(why);
  }

 private:
  static constexpr size_t kMaxUnsent = 64;

  // A stream cannot finish during a write, so that is left to OnWriteDone.
  void CloseLocked(const absl::Status& why) {
    if (std::exchange(closing_, true)) return;
    final_status_ = rpc::ToGrpc(why);
    if (outgoing_.empty()) Finish(final_status_);
  }

  void OnReadDone(bool ok) override {
    if (ok) {
      intake_.Submit(self_, std::move(incoming_));
    } else {
      Close(absl::OkStatus());
    }
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    outgoing_.pop_front();
    if (!ok) {
      closing_ = true;
      outgoing_.clear();
    }
    // Messages queued before Close() are still sent: one may remove a revoked agent's credentials.
    if (!outgoing_.empty()) {
      StartWrite(&outgoing_.front());
    } else if (closing_) {
      Finish(final_status_);
    }
  }

  void OnCancel() override { Close(absl::CancelledError()); }

  void OnDone() override { intake_.Submit(std::move(self_), std::nullopt); }

  const pki::Subject subject_;
  const std::string address_;
  Intake& intake_;
  std::shared_ptr<GrpcAgentStream> self_;
  v1::AttachRequest incoming_;

  std::mutex mutex_;
  std::deque<v1::AttachResponse> outgoing_;
  bool closing_ = false;
  grpc::Status final_status_ = grpc::Status::CANCELLED;
};

class RefusedStream final : public Reactor {
 public:
  explicit RefusedStream(const absl::Status& why) { Finish(rpc::ToGrpc(why)); }
  void OnDone() override { delete this; }
};

// gRPC names a peer as "ipv4:192.0.2.1:5000" or "ipv6:%5B::1%5D:5000".
std::string AddressOfPeer(const std::string& peer) {
  const std::string rest = peer.substr(peer.find(':') + 1);
  return absl::StrReplaceAll(rest.substr(0, rest.rfind(':')),
                             {{"%5B", ""}, {"%5D", ""}, {"::ffff:", ""}});
}

// The port admits clients with no certificate, for Enroll. TLS has verified any that is presented.
absl::StatusOr<pki::Subject> Identify(const grpc::CallbackServerContext& context) {
  const auto certificates =
      context.auth_context()->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME);
  if (certificates.empty()) return Unauthenticated("this call needs an agent's certificate");
  return pki::ReadSubject({certificates[0].data(), certificates[0].size()});
}

// The caller is not authenticated, so an error that names the store's address is only logged.
grpc::Status Refuse(std::string_view message, const grpc::ServerContext& context,
                    const absl::Status& why) {
  log::Warning(message, {{"peer", context.peer()}, {"cause", why}});
  return rpc::ToGrpc(absl::IsUnavailable(why)
                         ? Unavailable("the server cannot issue certificates just now")
                         : why);
}

class LinkService final
    : public v1::LinkService::WithCallbackMethod_Attach<v1::LinkService::Service> {
 public:
  LinkService(const runtime::Environment& environment, pki::KeyPair authority, Intake& intake,
              Listener& listener)
      : environment_(environment),
        authority_(std::move(authority)),
        intake_(intake),
        listener_(listener) {}

  grpc::Status Enroll(grpc::ServerContext* context, const v1::EnrollRequest* request,
                      v1::EnrollResponse* response) override {
    const absl::StatusOr<v1::EnrollResponse> enrolled =
        collector::Enroll(environment_.store, authority_, *request, environment_.clock.Now());
    if (!enrolled.ok()) return Refuse("refused to enroll", *context, enrolled.status());
    log::Info("enrolled an agent", {{"agent", enrolled->agent()}, {"peer", context->peer()}});
    *response = *enrolled;
    return grpc::Status::OK;
  }

  grpc::Status Renew(grpc::ServerContext* context, const v1::RenewRequest* request,
                     v1::RenewResponse* response) override {
    const absl::StatusOr<v1::RenewResponse> renewed =
        collector::Renew(environment_.store, authority_, *request, environment_.clock.Now());
    if (!renewed.ok()) return Refuse("refused to renew", *context, renewed.status());
    *response = *renewed;
    return grpc::Status::OK;
  }

  using WithCallbackMethod_Attach::Attach;
  Reactor* Attach(grpc::CallbackServerContext* context) override {
    absl::StatusOr<pki::Subject> subject = Identify(*context);
    if (!subject.ok()) {
      log::Warning("refused an agent", {{"peer", context->peer()}, {"cause", subject.status()}});
      return new RefusedStream(subject.status());
    }
    listener_.OnAgentAttached();
    const auto stream = std::make_shared<GrpcAgentStream>(*std::move(subject),
                                                          AddressOfPeer(context->peer()), intake_);
    stream->Adopt(stream);
    stream->ReadNext();
    return stream.get();
  }

 private:
  const runtime::Environment environment_;
  const pki::KeyPair authority_;
  Intake& intake_;
  Listener& listener_;
};

}  // namespace

std::shared_ptr<grpc::Service> MakeLinkService(const runtime::Environment& environment,
                                               pki::KeyPair authority, Intake& intake,
                                               Listener& listener) {
  return std::make_shared<LinkService>(environment, std::move(authority), intake, listener);
}

}  // namespace bdawatch::collector
