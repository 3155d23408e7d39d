#include "services/api/transport/call_dispatcher.h"

#include <algorithm>
#include <memory>

#include "bdawatch/v1/options.pb.h"
#include "lib/base/log.h"
#include "lib/net/rpc/methods.h"
#include "services/api/auth/access.h"
#include "services/api/transport/catch_exceptions.h"

namespace bdawatch::api {
namespace {

namespace pb = google::protobuf;

bool CouldCall(const v1::User& user, const pb::MethodDescriptor& method) {
  const v1::Access& access = method.options().GetExtension(v1::access);
  return (access.roles().empty() || std::ranges::count(access.roles(), user.role()) > 0) &&
         (HasWholeFleet(user) || access.filtered() ||
          (access.for_agencies() && HasWholeAgency(user)) ||
          access.subject_case() != v1::Access::SUBJECT_NOT_SET);
}

}  // namespace

CallDispatcher::Binding& CallDispatcher::Add(const pb::Descriptor& request) {
  const pb::MethodDescriptor* method = MethodFor(request);
  return bindings_[method->full_name()] = {.method = method};
}

absl::Status CallDispatcher::CheckComplete() const {
  for (const auto& [name, binding] : bindings_) {
    const pb::ServiceDescriptor& service = *binding.method->service();
    for (int i = 0; i < service.method_count(); ++i) {
      const std::string sibling(service.method(i)->full_name());
      if (!bindings_.contains(sibling)) return Internal("{} is not bound to a handler", sibling);
    }
  }
  return absl::OkStatus();
}

std::set<std::string> CallDispatcher::ServiceNames() const {
  std::set<std::string> names;
  for (const auto& [name, binding] : bindings_)
    names.emplace(binding.method->service()->full_name());
  return names;
}

const pb::MethodDescriptor* CallDispatcher::Find(const std::string& name) const {
  const auto found = bindings_.find(name);
  return found != bindings_.end() ? found->second.method : nullptr;
}

CallResult CallDispatcher::Dispatch(Caller caller, const pb::Message& request,
                                    const Reply& reply) const {
  const Binding& binding = bindings_.at(MethodFor(*request.GetDescriptor())->full_name());
  CallResult result;
  result.status = CatchExceptions(binding.method->name(), [&] {
    ASSIGN_OR_RETURN(caller.user, Identify(caller, request));
    result.status = authorizer_.Authorize(request, caller.user);
    if (result.status.ok()) {
      result.outcome = rpc::call_outcome::kUnknown;  // In case the next line throws.
      result = Invoke(binding, caller, request, reply);
    }
    if (!result.status.ok() && !result.repeated)
      authorizer_.LogFailure(request, caller.user, result.status);
    return result.status;
  });
  return result;
}

CallResult CallDispatcher::Invoke(const Binding& binding, const Caller& caller,
                                  const pb::Message& request, const Reply& reply) const {
  if (binding.stream) {
    const absl::Status status = binding.stream(request, caller, reply);
    return {status, status.ok() ? rpc::call_outcome::kDone : rpc::call_outcome::kFailed};
  }
  const std::unique_ptr<pb::Message> response(
      pb::MessageFactory::generated_factory()->GetPrototype(binding.method->output_type())->New());
  CallResult result = deduplicator_.Run(
      caller, request, [&](pb::Message& answer) { return binding.unary(request, caller, answer); },
      *response);
  if (result.status.ok()) reply(*response);
  return result;
}

absl::Status CallDispatcher::Precheck(const Caller& caller,
                                      const pb::MethodDescriptor& method) const {
  return CatchExceptions(method.name(), [&] {
    const pb::Message& blank = EmptyRequest(method);
    ASSIGN_OR_RETURN(const v1::User user, Identify(caller, blank));
    if (CouldCall(user, method)) return absl::OkStatus();
    absl::Status refusal = authorizer_.Authorize(blank, user);
    authorizer_.LogFailure(blank, user, refusal);
    return refusal;
  });
}

std::vector<std::string> CallDispatcher::CallsFor(const v1::User& user) const {
  std::vector<std::string> names;
  for (const auto& [name, binding] : bindings_) {
    if (CouldCall(user, *binding.method)) names.push_back(binding.method->name());
  }
  return names;
}

absl::StatusOr<v1::User> CallDispatcher::Identify(const Caller& caller,
                                                  const pb::Message& request) const {
  absl::StatusOr<v1::User> user = authorizer_.Identify(request, caller.authorization);
  if (absl::IsUnauthenticated(user.status()))
    log::Warning("refused an API call", {{"peer", caller.peer}, {"cause", user.status()}});
  return user;
}

const pb::Message& EmptyRequest(const pb::MethodDescriptor& method) {
  return *pb::MessageFactory::generated_factory()->GetPrototype(method.input_type());
}

}  // namespace bdawatch::api
