#include "services/api/transport/connect_adapter.h"

#include <memory>
#include <vector>

#include "absl/strings/str_split.h"
#include "bdawatch/v1/fleet.pb.h"
#include "bdawatch/v1/options.pb.h"
#include "bdawatch/v1/sheet.pb.h"
#include "lib/base/text.h"
#include "lib/net/rpc/outcome.h"
#include "services/api/transport/browser_session.h"
#include "services/api/transport/catch_exceptions.h"
#include "services/api/transport/connect_codec.h"

namespace bdawatch::api {
namespace {

namespace pb = google::protobuf;

// A file of 32 MiB grows by a third in JSON.
constexpr size_t kMaxFileBodyBytes = 48 << 20;
constexpr size_t kMaxBodyBytes = 1 << 20;

// "PACKAGE.SERVICE.METHOD", from the end of the path: a proxy may have left its own prefix on it.
std::string CallNameOf(const runtime::HttpRequest& request) {
  const std::vector<std::string> parts = absl::StrSplit(request.path, '/');
  return parts.size() < 2 ? "" : parts[parts.size() - 2] + "." + parts.back();
}

size_t MaxBodyBytes(const pb::MethodDescriptor& method) {
  if (method.options().GetExtension(v1::access).anonymous() || method.server_streaming())
    return runtime::HttpServer::kShortBody;
  for (int i = 0; i < method.input_type()->field_count(); ++i) {
    const pb::FieldDescriptor& field = *method.input_type()->field(i);
    if (field.message_type() == v1::SheetFile::descriptor() ||
        field.message_type() == v1::Fleet::descriptor() ||
        field.type() == pb::FieldDescriptor::TYPE_BYTES)
      return kMaxFileBodyBytes;
  }
  return kMaxBodyBytes;
}

// Decodes one HTTP request and dispatches it.
struct ConnectCall {
  CallResult Dispatch(const Reply& reply) const {
    const std::unique_ptr<pb::Message> request(EmptyRequest(method).New());
    const absl::StatusOr<Caller> caller = Decode(*request);
    return caller.ok() ? dispatcher.Dispatch(*caller, *request, reply)
                       : CallResult{caller.status()};
  }

  absl::StatusOr<Caller> Decode(pb::Message& request) const {
    const bool stream = method.server_streaming();
    const std::string version = http.Header("connect-protocol-version");
    if (!version.empty() && version != "1")
      return InvalidArgument("connect-protocol-version must be 1");
    const std::string encoding =
        http.Header(stream ? "connect-content-encoding" : "content-encoding");
    if (!encoding.empty() && encoding != "identity")
      return absl::UnimplementedError("the only encoding that is supported is identity");

    ASSIGN_OR_RETURN(Caller caller, CallerOf(http));
    if (stream) {
      ASSIGN_OR_RETURN(const std::string message, connect::OpenOnlyEnvelope(http.body));
      RETURN_IF_ERROR(connect::Decode(codec, message, request));
    } else {
      RETURN_IF_ERROR(connect::Decode(codec, http.body, request));
    }
    return caller;
  }

  const CallDispatcher& dispatcher;
  const runtime::HttpRequest& http;
  const pb::MethodDescriptor& method;
  connect::Codec codec;
};

runtime::HttpResponse ServeUnary(const ConnectCall& call) {
  runtime::HttpResponse response{.content_type = connect::ContentType(call.codec, false)};
  const CallResult result = call.Dispatch([&](const pb::Message& answer) {
    const std::unique_ptr<pb::Message> instead = UpdateSessionCookie(call.http, answer, response);
    response.body = connect::Encode(call.codec, instead ? *instead : answer);
    return true;
  });
  if (!result.status.ok()) response = connect::Failure(result.status);
  response.headers[rpc::kOutcomeHeader] = result.outcome;
  return response;
}

runtime::HttpResponse ServeStream(const ConnectCall& call) {
  return {.content_type = connect::ContentType(call.codec, true),
          .headers = {{"X-Accel-Buffering", "no"}},  // Or nginx would hold the messages back.
          .stream = [call](const runtime::HttpResponse::Write& write) {
            const auto reply = [&](const pb::Message& update) {
              return write(connect::Envelope(connect::Encode(call.codec, update)));
            };
            write(connect::EndOfStream(
                CatchExceptions(call.method.name(), [&] { return call.Dispatch(reply).status; })));
          }};
}

}  // namespace

bool ConnectAdapter::IsCall(const runtime::HttpRequest& request) {
  return CallNameOf(request).starts_with("bdawatch.v1.");
}

runtime::HttpResponse ConnectAdapter::Serve(const runtime::HttpRequest& request) const {
  const pb::MethodDescriptor* method = dispatcher_.Find(CallNameOf(request));
  if (method == nullptr) {
    runtime::HttpResponse missing = connect::Failure(absl::UnimplementedError(
        fmt::format("this server has no call {}", Quote(CallNameOf(request)))));
    missing.status = 404;
    return missing;
  }
  if (request.method != "POST")
    return {.status = 405, .body = "use POST\n", .headers = {{"Allow", "POST"}}};
  const bool stream = method->server_streaming();
  const auto codec = connect::CodecOf(request.Header("content-type"), stream);
  if (!codec) {
    return {415, fmt::format("send the header \"content-type: {}\"\n",
                             connect::ContentType(connect::Codec::kJson, stream))};
  }
  const ConnectCall call{dispatcher_, request, *method, *codec};
  if (stream) return ServeStream(call);
  const runtime::Quota::Share share = unary_calls_.Take();
  return share ? ServeUnary(call) : connect::Failure(Unavailable("the server is busy; try again"));
}

std::optional<runtime::HttpResponse> ConnectAdapter::Precheck(
    const runtime::HttpRequest& request) const {
  const pb::MethodDescriptor* method = dispatcher_.Find(CallNameOf(request));
  const size_t longest =
      method != nullptr ? MaxBodyBytes(*method) : runtime::HttpServer::kShortBody;
  if (request.length > longest) {
    return connect::Failure(absl::ResourceExhaustedError(
        fmt::format("the request has {} bytes, and may have at most {}", request.length, longest)));
  }
  const absl::StatusOr<Caller> caller = CallerOf(request);
  const absl::Status allowed =
      caller.ok() ? dispatcher_.Precheck(*caller, *method) : caller.status();
  return allowed.ok() ? std::nullopt : std::optional(connect::Failure(allowed));
}

}  // namespace bdawatch::api
