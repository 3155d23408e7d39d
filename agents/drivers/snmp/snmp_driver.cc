#include "agents/drivers/snmp/snmp_driver.h"

#include "agents/drivers/snmp/session.h"
#include "agents/profiles/decode.h"
#include "lib/status.h"
#include "lib/text.h"
#include "lib/vocabulary.h"

namespace bdawatch::snmp {
namespace {

using profiles::Profile;
using profiles::RawValues;

struct Target {
  HostPort endpoint;
  Version version;
  std::string community;
  // Null for `profile: auto`.
  std::shared_ptr<const Profile> profile;
};

class SnmpDriver final : public Driver {
 public:
  SnmpDriver(EventLoop& loop, Target target, profiles::Catalog catalog)
      : loop_(loop),
        target_(std::move(target)),
        catalog_(std::move(catalog)),
        profile_(target_.profile) {}

  void Poll(PollDone done) override {
    done_ = std::move(done);
    if (session_) {
      Read();
      return;
    }
    lookup_ = loop_.Resolve(target_.endpoint.host, [this](const absl::StatusOr<std::string>& ip) {
      if (const absl::Status opened = Open(ip); !opened.ok()) {
        Finish(opened);
      } else if (profile_) {
        Read();
      } else {
        Identify();
      }
    });
  }

  std::string address() const override { return address_; }

 private:
  absl::Status Open(const absl::StatusOr<std::string>& ip) {
    RETURN_IF_ERROR(ip.status());
    address_ = *ip;
    ASSIGN_OR_RETURN(session_, Session::Open(loop_, {address_, target_.endpoint.port},
                                             target_.version, target_.community));
    return absl::OkStatus();
  }

  void Identify() {
    session_->Read(catalog_.IdentifyingPlan(), [this](const absl::StatusOr<RawValues>& raw) {
      const auto matched = raw.ok() ? catalog_.Identify(*raw) : raw.status();
      if (!matched.ok()) {
        Finish(matched.status());
        return;
      }
      profile_ = *matched;
      Read();
    });
  }

  void Read() {
    session_->Read(profile_->plan,
                   [this](const absl::StatusOr<RawValues>& raw) { Finish(Decode(raw)); });
  }

  absl::StatusOr<v1::DeviceValues> Decode(const absl::StatusOr<RawValues>& raw) const {
    RETURN_IF_ERROR(raw.status());
    if (raw->values.empty()) {
      return NotFound("the device answers, but gives none of the objects of profile {}",
                      profile_->spec.name());
    }
    return profiles::Decode(*profile_, *raw);
  }

  void Finish(absl::StatusOr<v1::DeviceValues> values) {
    if (!values.ok()) {
      session_.reset();
      profile_ = target_.profile;
    }
    std::exchange(done_, nullptr)(std::move(values));
  }

  EventLoop& loop_;
  const Target target_;
  const profiles::Catalog catalog_;
  std::shared_ptr<const Profile> profile_;
  std::string address_;
  EventLoop::Handle lookup_;
  std::unique_ptr<Session> session_;
  PollDone done_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Driver>> MakeDriver(EventLoop& loop, const v1::DeviceConfig& config,
                                                   profiles::Catalog catalog) {
  const v1::SnmpCredential& credential = config.credential().snmp();
  if (credential.version() != "1" && credential.version() != "2c") {
    return InvalidArgument("this release polls by SNMP version 1 or 2c, not {}",
                           Quote(credential.version()));
  }
  Target target{.version = credential.version() == "1" ? Version::k1 : Version::k2c,
                .community = credential.community()};
  ASSIGN_OR_RETURN(target.endpoint, ParseSnmpEndpoint(config.endpoint()));
  if (config.profile() != kAutoProfile) {
    ASSIGN_OR_RETURN(target.profile, catalog.Find(config.profile()));
  }
  return std::make_unique<SnmpDriver>(loop, std::move(target), std::move(catalog));
}

}  // namespace bdawatch::snmp
