#include "services/cli/client.h"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "bdawatch/v1/records.pb.h"
#include "lib/files.h"
#include "lib/problems.h"
#include "lib/rpc.h"
#include "lib/yaml_message.h"

namespace bdawatch::cli {
namespace {

namespace pb = google::protobuf;

// A request is declared in the same file as the one call that takes it.
std::string MethodFor(const pb::Descriptor& request) {
  for (int s = 0; s < request.file()->service_count(); ++s) {
    const pb::ServiceDescriptor& service = *request.file()->service(s);
    for (int m = 0; m < service.method_count(); ++m) {
      if (service.method(m)->input_type() == &request) {
        return fmt::format("/{}/{}", service.full_name(), service.method(m)->name());
      }
    }
  }
  return "";
}

}  // namespace

absl::StatusOr<Client> Client::Connect(const std::string& config_file) {
  if (config_file.empty()) {
    return InvalidArgument(
        "no server is named; pass --config DIR/admin.yaml or set BDAWATCH_CONFIG. `bdawatch serve` "
        "writes that file in its data folder");
  }
  ASSIGN_OR_RETURN(const std::string text, ReadUserFile(config_file));
  v1::ClientConfig config;
  ASSIGN_OR_RETURN(const YamlFile source, YamlFile::Read(text, config_file, config));
  const absl::StatusOr<HostPort> address = ParseHostPort(config.address());
  Problems problems;
  problems.Check("address", address.status());
  problems.Check("ca", pki::ReadSubject(config.ca()).status());
  if (problems.Require("token", config.token()) &&
      !std::ranges::all_of(config.token(), absl::ascii_isgraph)) {
    problems.Add("token", "holds characters that no token has");
  }
  RETURN_IF_ERROR(source.Locate(problems.ToStatus()));

  rpc::AdoptLibraryLogs();
  Client client;
  client.channel_ = rpc::Dial(*address, pki::kApiName, config.ca());
  client.address_ = config.address();
  client.token_ = config.token();
  return client;
}

absl::Status Client::Invoke(const pb::Message& request, pb::Message& response) const {
  grpc::ClientContext context;
  context.AddMetadata("authorization", "Bearer " + token_);
  context.set_deadline(rpc::DeadlineIn(absl::Seconds(60)));
  grpc::CompletionQueue queue;
  grpc::Status status;
  const auto call = grpc::TemplatedGenericStub<pb::Message, pb::Message>(channel_).PrepareUnaryCall(
      &context, MethodFor(*request.GetDescriptor()), request, &queue);
  call->StartCall();
  call->Finish(&response, &status, &status);
  void* tag = nullptr;
  bool finished = false;
  queue.Next(&tag, &finished);

  absl::Status result = rpc::FromGrpc(status);
  if (absl::IsUnavailable(result) || absl::IsDeadlineExceeded(result)) {
    return Within(fmt::format("the server at {} is not available", address_), result);
  }
  return result;
}

}  // namespace bdawatch::cli
