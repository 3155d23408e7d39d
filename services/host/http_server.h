#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "lib/address.h"
#include "lib/pki.h"

namespace bdawatch::host {

struct HttpRequest {
  std::string method;
  // Without the query.
  std::string path;
  std::string body;
};

struct HttpResponse {
  int status = 200;
  std::string body;
  std::string content_type = "text/plain; charset=utf-8";
};

// A small HTTP server: one request to a connection, at most 256 connections, 8 KiB of
// headers, 64 KiB of body, 10 seconds to send it and 30 to take the answer. No answer may be cached
// or framed, run a script, or pass its URL on.
class HttpServer {
 public:
  // Runs on the server's two threads, so one slow answer holds up no health check.
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  // With an `identity` it speaks HTTPS, from TLS 1.2.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(
      const HostPort& address, Handler handler,
      const std::optional<pki::KeyPair>& identity = std::nullopt);

  virtual ~HttpServer() = default;

  virtual int port() const = 0;
};

}  // namespace bdawatch::host
