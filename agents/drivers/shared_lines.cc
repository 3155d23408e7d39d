#include "agents/drivers/shared_lines.h"

namespace bdawatch {

class SharedLines::QueuedSession final : public DeviceSession {
 public:
  QueuedSession(EventLoop& loop, std::list<QueuedSession*>& queue,
                std::unique_ptr<DeviceSession> session)
      : loop_(loop), queue_(queue), session_(std::move(session)) {}
  ~QueuedSession() override { Leave(); }

  void Read(const profiles::ReadPlan& plan, ReadDone done) override {
    Join([this, plan, done = LeavingFirst(std::move(done))] { session_->Read(plan, done); });
  }

  void Write(const profiles::WriteOrder& order, WriteDone done) override {
    Join([this, order, done = LeavingFirst(std::move(done))] { session_->Write(order, done); });
  }

 private:
  template <typename Result>
  std::function<void(Result)> LeavingFirst(std::function<void(Result)> done) {
    return [this, done = std::move(done)](Result result) {
      Leave();
      done(std::move(result));
    };
  }

  void Join(EventLoop::Callback call) {
    call_ = std::move(call);
    queue_.push_back(this);
    if (queue_.front() == this) TakeTurn();
  }

  void Leave() {
    const bool had_turn = !queue_.empty() && queue_.front() == this;
    queue_.remove(this);
    if (had_turn && !queue_.empty()) queue_.front()->TakeTurn();
  }

  void TakeTurn() { turn_ = loop_.After(absl::ZeroDuration(), std::move(call_)); }

  EventLoop& loop_;
  std::list<QueuedSession*>& queue_;
  const std::unique_ptr<DeviceSession> session_;
  EventLoop::Callback call_;
  EventLoop::Handle turn_;
};

std::unique_ptr<DeviceSession> SharedLines::Share(EventLoop& loop, const std::string& line,
                                                  std::unique_ptr<DeviceSession> session) {
  return std::make_unique<QueuedSession>(loop, queues_[line], std::move(session));
}

}  // namespace bdawatch
