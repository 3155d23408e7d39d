#pragma once

#include <memory>
#include <stop_token>

#include "agents/drivers/device_session.h"

namespace bdawatch {

// Makes a session of a client that blocks, by running each of its calls on a thread of its own.
template <typename Client>
class BlockingSession final : public DeviceSession {
 public:
  BlockingSession(EventLoop& loop, std::shared_ptr<Client> client)
      : loop_(loop), client_(std::move(client)) {}

  void Read(const profiles::ReadPlan& plan, ReadDone done) override {
    Run(&Client::Read, plan, std::move(done));
  }

  void Write(const profiles::WriteOrder& order, WriteDone done) override {
    Run(&Client::Write, order, std::move(done));
  }

 private:
  template <typename Result, typename Order>
  void Run(Result (Client::*call)(const Order&, const std::stop_token&), const Order& order,
           std::function<void(Result)> done) {
    const auto result = std::make_shared<Result>();
    job_ = loop_.Offload(
        [client = client_, call, order, result](const std::stop_token& stop) {
          *result = ((*client).*call)(order, stop);
        },
        [result, done = std::move(done)] { done(std::move(*result)); });
  }

  EventLoop& loop_;
  std::shared_ptr<Client> client_;
  EventLoop::Handle job_;
};

}  // namespace bdawatch
