#include "services/host/http_server.h"

#include <atomic>
#include <thread>
#include <utility>
#include <vector>
// Boost 1.74 needs <utility> first.
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/strand.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/ssl/ssl_stream.hpp>

#include "lib/status.h"

namespace bdawatch::host {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

constexpr int kMaxConnections = 256;

class Exchange : public std::enable_shared_from_this<Exchange> {
 public:
  // `tls` is null for plain HTTP.
  Exchange(tcp::socket socket, asio::ssl::context* tls, const HttpServer::Handler& handler,
           std::atomic<int>& open)
      : stream_(std::move(socket)), handler_(handler), open_(open) {
    if (tls != nullptr) secure_.emplace(stream_, *tls);
    ++open_;
  }
  ~Exchange() { --open_; }

  void Begin() {
    parser_.body_limit(64 << 10);
    stream_.expires_after(std::chrono::seconds(10));
    if (!secure_) {
      Read(stream_);
      return;
    }
    secure_->async_handshake(
        asio::ssl::stream_base::server,
        [self = shared_from_this(), &secure = *secure_](const error_code& error) {
          if (!error) self->Read(secure);
        });
  }

 private:
  void Read(auto& stream) {
    http::async_read(stream, buffer_, parser_,
                     [self = shared_from_this(), &stream](const error_code& error, size_t) {
                       if (error) return;
                       self->Answer();
                       http::async_write(stream, self->response_,
                                         [self](const error_code&, size_t) {});
                     });
  }

  void Answer() {
    const auto& request = parser_.get();
    const std::string target(request.target());
    HttpResponse answer = handler_(
        {std::string(request.method_string()), target.substr(0, target.find('?')), request.body()});
    response_.version(request.version());
    response_.result(answer.status);
    response_.set(http::field::content_type, answer.content_type);
    response_.set(http::field::cache_control, "no-store");
    response_.set("Content-Security-Policy",
                  "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; "
                  "frame-ancestors 'none'");
    response_.set("Referrer-Policy", "no-referrer");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.keep_alive(false);
    response_.content_length(answer.body.size());
    if (request.method() != http::verb::head) response_.body() = std::move(answer.body);
    stream_.expires_after(std::chrono::seconds(30));
  }

  boost::beast::tcp_stream stream_;
  std::optional<boost::beast::ssl_stream<boost::beast::tcp_stream&>> secure_;
  const HttpServer::Handler& handler_;
  std::atomic<int>& open_;
  boost::beast::flat_buffer buffer_;
  http::request_parser<http::string_body> parser_;
  http::response<http::string_body> response_;
};

absl::StatusOr<std::unique_ptr<asio::ssl::context>> TlsContext(const pki::KeyPair& identity) {
  using Context = asio::ssl::context;
  auto context = std::make_unique<Context>(Context::tls_server);
  context->set_options(Context::no_tlsv1 | Context::no_tlsv1_1);
  // OpenSSL would otherwise ask the terminal for an encrypted key's passphrase.
  context->set_password_callback([](size_t, Context::password_purpose) { return std::string(); });
  try {
    context->use_certificate_chain(asio::buffer(identity.certificate));
    context->use_private_key(asio::buffer(identity.key), Context::pem);
  } catch (const boost::system::system_error& error) {
    return InvalidArgument("cannot use that certificate and key, which must be unencrypted PEM: {}",
                           error.what());
  }
  if (SSL_CTX_check_private_key(context->native_handle()) != 1)
    return InvalidArgument("that key is not the certificate's");
  return context;
}

class BeastServer final : public HttpServer {
 public:
  // Throws if it cannot listen.
  BeastServer(const HostPort& address, Handler handler, std::unique_ptr<asio::ssl::context> tls)
      : handler_(std::move(handler)),
        tls_(std::move(tls)),
        acceptor_(io_, *tcp::resolver(io_).resolve(address.host, std::to_string(address.port))),
        port_(acceptor_.local_endpoint().port()) {
    Accept();
    for (int i = 0; i < 2; ++i) threads_.emplace_back([this] { io_.run(); });
  }
  ~BeastServer() override { io_.stop(); }

  int port() const override { return port_; }

 private:
  void Accept() {
    acceptor_.async_accept(
        asio::make_strand(io_), [this](const error_code& error, tcp::socket socket) {
          if (error) {  // Most likely out of descriptors; trying again at once would spin.
            pause_.expires_after(std::chrono::milliseconds(100));
            pause_.async_wait([this](const error_code&) { Accept(); });
            return;
          }
          if (open_ < kMaxConnections) {
            std::make_shared<Exchange>(std::move(socket), tls_.get(), handler_, open_)->Begin();
          }
          Accept();
        });
  }

  Handler handler_;
  std::unique_ptr<asio::ssl::context> tls_;
  std::atomic<int> open_ = 0;
  asio::io_context io_;
  tcp::acceptor acceptor_;
  asio::steady_timer pause_{io_};
  int port_;
  std::vector<std::jthread> threads_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(
    const HostPort& address, Handler handler, const std::optional<pki::KeyPair>& identity) {
  std::unique_ptr<asio::ssl::context> tls;
  if (identity) {
    ASSIGN_OR_RETURN(tls, TlsContext(*identity));
  }
  try {
    return std::make_unique<BeastServer>(address, std::move(handler), std::move(tls));
  } catch (const boost::system::system_error& error) {
    return FailedPrecondition("cannot listen on {}: {}", address.ToString(),
                              error.code().message());
  }
}

}  // namespace bdawatch::host
