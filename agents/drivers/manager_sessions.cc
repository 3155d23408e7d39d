#include "agents/drivers/manager_sessions.h"

#include <utility>
#include <vector>

#include "lib/base/status.h"
#include "lib/profiles/manager.h"

namespace bdawatch {

using profiles::RawValues;

// Walks one manager for its sessions, which own it.
class ManagerSessions::Walker : public std::enable_shared_from_this<Walker> {
 public:
  using Reader = std::function<void(const absl::StatusOr<RawValues>&)>;

  Walker(EventLoop& loop, Opener open) : loop_(loop), open_(std::move(open)) {}

  // `reader` is called once, unless it has been destroyed.
  void Join(const profiles::ReadPlan& plan, std::weak_ptr<Reader> reader) {
    if (waiting_.empty()) plan_ = plan;
    plan_.objects.insert(plan.objects.begin(), plan.objects.end());
    waiting_.push_back(std::move(reader));
    if (!busy_) Gather();
  }

 private:
  void Gather() {
    busy_ = true;
    timer_ = loop_.After(kGatherFor, [this] {
      served_ = std::exchange(waiting_, {});
      if (!session_) session_ = open_();
      session_->Read(plan_, [this](const absl::StatusOr<RawValues>& all) { Finish(all); });
    });
  }

  void Finish(const absl::StatusOr<RawValues>& all) {
    const std::shared_ptr<Walker> self = shared_from_this();  // A reader may close its session.
    for (const std::weak_ptr<Reader>& each : std::exchange(served_, {})) {
      if (const std::shared_ptr<Reader> reader = each.lock()) (*reader)(all);
    }
    busy_ = false;
    if (!waiting_.empty()) Gather();
    if (!all.ok()) session_.reset();
  }

  EventLoop& loop_;
  const Opener open_;
  std::unique_ptr<DeviceSession> session_;
  // For the next walk.
  profiles::ReadPlan plan_;
  std::vector<std::weak_ptr<Reader>> waiting_;
  // Those of the walk under way.
  std::vector<std::weak_ptr<Reader>> served_;
  bool busy_ = false;
  EventLoop::Handle timer_;
};

class ManagerSessions::KeyedSession final : public DeviceSession {
 public:
  KeyedSession(EventLoop& loop, std::shared_ptr<Walker> walker,
               std::shared_ptr<const profiles::Profile> profile, std::string key)
      : loop_(loop),
        walker_(std::move(walker)),
        profile_(std::move(profile)),
        key_(std::move(key)) {}

  void Read(const profiles::ReadPlan& plan, ReadDone done) override {
    reader_ = std::make_shared<Walker::Reader>(
        [this, done = std::move(done)](const absl::StatusOr<RawValues>& all) {
          all.ok() ? done(profiles::SelectRows(*profile_, *all, key_)) : done(all.status());
        });
    walker_->Join(plan, reader_);
  }

  void Write(const profiles::WriteOrder& /*order*/, WriteDone done) override {
    refusal_ = loop_.After(absl::ZeroDuration(), [done = std::move(done)] {
      done(FailedPrecondition("nothing is written through a manager"));
    });
  }

 private:
  EventLoop& loop_;
  const std::shared_ptr<Walker> walker_;
  const std::shared_ptr<const profiles::Profile> profile_;
  const std::string key_;
  std::shared_ptr<Walker::Reader> reader_;
  EventLoop::Handle refusal_;
};

std::unique_ptr<DeviceSession> ManagerSessions::Open(
    EventLoop& loop, const v1::DeviceConfig& device, const HostPort& peer,
    std::shared_ptr<const profiles::Profile> profile, Opener open) {
  v1::DeviceConfig shared;
  shared.set_endpoint(device.endpoint());
  *shared.mutable_credential() = device.credential();
  if (shared.credential().has_snmp())
    shared.mutable_credential()->mutable_snmp()->clear_write_community();
  shared.set_certificate_sha256(device.certificate_sha256());
  shared.set_allow_old_tls(device.allow_old_tls());

  std::erase_if(walkers_, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<Walker>& entry =
      walkers_[peer.ToString() + shared.SerializeAsString() + profile->spec.SerializeAsString()];
  std::shared_ptr<Walker> walker = entry.lock();
  if (!walker) entry = walker = std::make_shared<Walker>(loop, std::move(open));
  return std::make_unique<KeyedSession>(loop, std::move(walker), std::move(profile), device.key());
}

}  // namespace bdawatch
