#include "apps/cli/client.h"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "lib/base/clock.h"
#include "lib/base/files.h"
#include "lib/config/problems.h"
#include "lib/config/yaml_message.h"
#include "lib/crypto/crypto.h"
#include "lib/model/client_config.h"
#include "lib/net/rpc/methods.h"
#include "lib/net/rpc/outcome.h"
#include "lib/net/rpc/rpc.h"

namespace bdawatch::cli {
namespace {

namespace pb = google::protobuf;
namespace call_outcome = rpc::call_outcome;

constexpr absl::Duration kCallTimeout = absl::Minutes(2);

// An RPC with any other name counts as a write, which is the safe mistake.
bool OnlyReads(const pb::Message& request) {
  constexpr std::array kVerbs = {"Check", "Diagnose", "Draft",   "Explain", "Get",
                                 "List",  "Lookup",   "Preview", "Print",   "Rank",
                                 "Read",  "Route",    "Verify"};
  const pb::Descriptor& type = *request.GetDescriptor();
  const pb::FieldDescriptor* dry_run = type.FindFieldByName("dry_run");
  return (dry_run != nullptr && request.GetReflection()->GetBool(request, dry_run)) ||
         std::ranges::any_of(kVerbs,
                             [&](const char* verb) { return type.name().starts_with(verb); });
}

// Returns whether the channel is connected. If not, a call on it fails without being sent.
bool AwaitConnection(grpc::Channel& channel) {
  while (true) {
    const grpc_connectivity_state state = channel.GetState(/*try_to_connect=*/true);
    if (state != GRPC_CHANNEL_IDLE && state != GRPC_CHANNEL_CONNECTING)
      return state == GRPC_CHANNEL_READY;
    if (!channel.WaitForStateChange(state, rpc::DeadlineIn(kCallTimeout))) return false;
  }
}

// Whether gRPC may end a call so when its connection breaks.
bool IsBrokenCall(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status) ||
         absl::IsCancelled(status) || absl::IsInternal(status) || absl::IsUnknown(status);
}

// For a write that the server answered with OK.
absl::Status ReportStored(const std::string& outcome, const pb::Message& response) {
  constexpr char kPending[] =
      "Accepted and pending: it is stored, and takes effect when the alarms service catches up. "
      "Do not repeat it.";
  if (outcome == call_outcome::kStored) {
    return rpc::Accepted(
        "Accepted: an earlier attempt stored it, and its answer was lost. Do not repeat it.");
  }
  if (outcome != call_outcome::kPending) return absl::OkStatus();
  if (response.ByteSizeLong() == 0) return rpc::Accepted(kPending);
  fmt::print(stderr, "{}\n", kPending);
  return absl::OkStatus();
}

std::string PathFor(const pb::Descriptor& request) {
  const pb::MethodDescriptor& method = *MethodFor(request);
  return fmt::format("/{}/{}", method.service()->full_name(), method.name());
}

// Waits for the one operation that is under way, and returns whether it succeeded.
bool Await(grpc::CompletionQueue& queue) {
  void* tag = nullptr;
  bool succeeded = false;
  return queue.Next(&tag, &succeeded) && succeeded;
}

}  // namespace

absl::StatusOr<Client> Client::Connect(const std::string& config_file, RetryOptions retry) {
  if (config_file.empty()) {
    return InvalidArgument(
        "no server is named; pass --config DIR/admin.yaml or set BDAWATCH_CONFIG. `bdawatch serve` "
        "writes that file in its data folder");
  }
  ASSIGN_OR_RETURN(const std::string text, ReadUserFile(config_file));
  v1::ClientConfig config;
  ASSIGN_OR_RETURN(const YamlFile source, YamlFile::Read(text, config_file, config));
  Problems problems;
  problems.Check("address", ParseHostPort(config.address()).status());
  problems.Check("ca", pki::ReadSubject(config.ca()).status());
  if (!std::ranges::all_of(config.token(), absl::ascii_isgraph)) {
    problems.Add("token", "holds characters that no token has");
  }
  RETURN_IF_ERROR(source.Locate(problems.ToStatus()));

  rpc::SetUpLibraries();
  Client client;
  client.config_ = config;
  client.retry_ = std::move(retry);
  client.channel_ = client.Dial();
  return client;
}

std::shared_ptr<grpc::Channel> Client::Dial() const {
  return rpc::Dial(*ParseHostPort(config_.address()), pki::kApiName, config_.ca());
}

absl::Status Client::WriteConfig(const std::string& file, const std::string& user,
                                 const std::string& token) const {
  v1::ClientConfig config = config_;
  config.set_token(token);
  return WriteFileDurably(
      file, FormatClientConfig("Lets anyone act as " + user + " in bdawatch", config));
}

absl::Status Client::Call(const pb::Message& request, pb::Message& response) const {
  if (!OnlyReads(request)) return Write(request, response);
  const pb::FieldDescriptor* token = request.GetDescriptor()->FindFieldByName("page_token");
  const pb::FieldDescriptor* next = response.GetDescriptor()->FindFieldByName("next_page_token");
  RETURN_IF_ERROR(Read(request, response));
  if (token == nullptr || next == nullptr) return absl::OkStatus();

  const std::unique_ptr<pb::Message> again(request.New());
  const std::unique_ptr<pb::Message> page(response.New());
  again->CopyFrom(request);
  const pb::Reflection& fields = *response.GetReflection();
  while (!fields.GetString(response, next).empty()) {
    again->GetReflection()->SetString(again.get(), token, fields.GetString(response, next));
    fields.ClearField(&response, next);
    RETURN_IF_ERROR(Read(*again, *page));
    response.MergeFrom(*page);
  }
  return absl::OkStatus();
}

absl::Status Client::Read(const pb::Message& request, pb::Message& response) const {
  return WithServerAddress(Send(channel_, "", kCallTimeout, request, response).status);
}

absl::Status Client::Write(const pb::Message& request, pb::Message& response) const {
  const bool first = !has_written_->exchange(true);
  const std::string id = first && !retry_.request_id.empty() ? retry_.request_id : RandomId();
  const bool connected = AwaitConnection(*channel_);
  Attempt last = Send(channel_, id, kCallTimeout, request, response);
  if (last.status.ok()) return ReportStored(last.outcome, response);
  const bool broke = connected && last.outcome.empty() && IsBrokenCall(last.status);
  if (!broke && last.outcome != call_outcome::kUnknown) return WithServerAddress(last.status);

  // From here on, only the server's verdict on this id says that the write has failed.
  const auto may_yet_answer = [&] {
    if (absl::IsUnknown(last.status)) return last.outcome.empty();
    return IsBrokenCall(last.status) || absl::IsResourceExhausted(last.status);
  };
  fmt::print(stderr, "No result yet; asking again about request {}.\n", id);
  const SystemClock clock;
  const absl::Duration deadline = clock.Uptime() + retry_.retry_for;
  for (absl::Duration pause = absl::Milliseconds(100);
       may_yet_answer() && clock.Uptime() + pause < deadline;
       pause = std::min(2 * pause, absl::Seconds(2))) {
    Pause({}, pause);
    // A new channel has no backoff to wait out, and may reach another replica.
    last = Send(Dial(), id, deadline - clock.Uptime(), request, response);
    if (last.status.ok()) return ReportStored(last.outcome, response);
    if (last.outcome == call_outcome::kFailed) return last.status;
  }
  return absl::UnknownError(fmt::format(
      "the outcome is unknown: {}\n{}", Message(last.status),
      first ? "To find out safely, run the same command within a day, with --request-id " + id
            : "Check whether it took effect before you repeat it."));
}

Client::Attempt Client::Send(const std::shared_ptr<grpc::Channel>& channel,
                             const std::string& request_id, absl::Duration timeout,
                             const pb::Message& request, pb::Message& response) const {
  grpc::ClientContext context;
  context.AddMetadata("authorization", "Bearer " + config_.token());
  if (!request_id.empty()) context.AddMetadata(rpc::kRequestIdHeader, request_id);
  context.set_deadline(rpc::DeadlineIn(timeout));
  grpc::CompletionQueue queue;
  grpc::Status status;
  const auto call = grpc::TemplatedGenericStub<pb::Message, pb::Message>(channel).PrepareUnaryCall(
      &context, PathFor(*request.GetDescriptor()), request, &queue);
  call->StartCall();
  call->Finish(&response, &status, &status);
  Await(queue);
  Attempt attempt{rpc::FromGrpc(status)};
  const auto& trailers = context.GetServerTrailingMetadata();
  if (const auto found = trailers.find(rpc::kOutcomeHeader); found != trailers.end())
    attempt.outcome.assign(found->second.data(), found->second.size());
  return attempt;
}

absl::Status Client::Stream(const pb::Message& request, pb::Message& response,
                            const std::function<absl::Status()>& on_response) const {
  grpc::ClientContext context;
  context.AddMetadata("authorization", "Bearer " + config_.token());
  context.set_deadline(rpc::DeadlineIn(absl::Hours(2)));
  grpc::CompletionQueue queue;
  const auto call = grpc::TemplatedGenericStub<pb::Message, pb::Message>(channel_).PrepareCall(
      &context, PathFor(*request.GetDescriptor()), &queue);
  call->StartCall(&queue);
  if (Await(queue)) {
    call->WriteLast(request, {}, &queue);
    Await(queue);
  }
  absl::Status handled;
  while (handled.ok()) {
    call->Read(&response, &queue);
    if (!Await(queue)) break;
    handled = on_response();
  }
  if (!handled.ok()) context.TryCancel();
  grpc::Status status;
  call->Finish(&status, &queue);
  Await(queue);
  return handled.ok() ? WithServerAddress(rpc::FromGrpc(status)) : handled;
}

absl::Status Client::WithServerAddress(const absl::Status& result) const {
  if (absl::IsUnavailable(result) || absl::IsDeadlineExceeded(result)) {
    return Within(fmt::format("the server at {} is not available", config_.address()), result);
  }
  return result;
}

}  // namespace bdawatch::cli
