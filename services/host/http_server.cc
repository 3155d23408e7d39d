#include "services/host/http_server.h"

#include <atomic>
#include <thread>
#include <utility>
#include <vector>
// Boost 1.74 needs <utility> first.
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/strand.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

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
  Exchange(tcp::socket socket, const HttpServer::Handler& handler, std::atomic<int>& open)
      : stream_(std::move(socket)), handler_(handler), open_(open) {
    ++open_;
  }
  ~Exchange() { --open_; }

  void Read() {
    parser_.body_limit(64 << 10);
    stream_.expires_after(std::chrono::seconds(10));
    http::async_read(stream_, buffer_, parser_,
                     [self = shared_from_this()](const error_code& error, size_t) {
                       if (!error) self->Answer();
                     });
  }

 private:
  void Answer() {
    const auto& request = parser_.get();
    const std::string target(request.target());
    HttpResponse answer = handler_(
        {std::string(request.method_string()), target.substr(0, target.find('?')), request.body()});
    response_.version(request.version());
    response_.result(answer.status);
    response_.set(http::field::content_type, answer.content_type);
    response_.keep_alive(false);
    response_.content_length(answer.body.size());
    if (request.method() != http::verb::head) response_.body() = std::move(answer.body);
    stream_.expires_after(std::chrono::seconds(30));
    http::async_write(stream_, response_,
                      [self = shared_from_this()](const error_code&, size_t) {});
  }

  boost::beast::tcp_stream stream_;
  const HttpServer::Handler& handler_;
  std::atomic<int>& open_;
  boost::beast::flat_buffer buffer_;
  http::request_parser<http::string_body> parser_;
  http::response<http::string_body> response_;
};

class BeastServer final : public HttpServer {
 public:
  // Throws if it cannot listen.
  BeastServer(const HostPort& address, Handler handler)
      : handler_(std::move(handler)),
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
            std::make_shared<Exchange>(std::move(socket), handler_, open_)->Read();
          }
          Accept();
        });
  }

  Handler handler_;
  std::atomic<int> open_ = 0;
  asio::io_context io_;
  tcp::acceptor acceptor_;
  asio::steady_timer pause_{io_};
  int port_;
  std::vector<std::jthread> threads_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const HostPort& address,
                                                              Handler handler) {
  try {
    return std::make_unique<BeastServer>(address, std::move(handler));
  } catch (const boost::system::system_error& error) {
    return FailedPrecondition("cannot listen on {}: {}", address.ToString(),
                              error.code().message());
  }
}

}  // namespace bdawatch::host
