#include "agents/drivers/snmp/snmp_driver.h"

#include "agents/drivers/snmp/session.h"
#include "agents/profiles/decode.h"
#include "lib/snmp_credential.h"
#include "lib/status.h"
#include "lib/vocabulary.h"

namespace bdawatch::snmp {
namespace {

using profiles::Profile;
using profiles::RawValues;

struct Target {
  HostPort endpoint;
  v1::SnmpCredential credential;
  profiles::Wiring wiring;
  // Null for `profile: auto`.
  std::shared_ptr<const Profile> profile;
};

class SnmpDriver final : public Driver {
 public:
  SnmpDriver(EventLoop& loop, Target target, profiles::Catalog catalog)
      : loop_(loop), target_(std::move(target)), catalog_(std::move(catalog)) {}

  void Poll(PollDone done) override {
    done_ = std::move(done);
    if (session_) {
      Read();
      return;
    }
    lookup_ = loop_.Resolve(target_.endpoint.host, [this](const absl::StatusOr<std::string>& ip) {
      if (!ip.ok()) {
        Finish(ip.status());
        return;
      }
      address_ = *ip;
      session_ = std::make_unique<Session>(loop_, HostPort{address_, target_.endpoint.port},
                                           target_.credential);
      if (target_.profile) {
        ReadAs(target_.profile);
      } else {
        session_->Read(catalog_.IdentifyingPlan(), [this](const absl::StatusOr<RawValues>& raw) {
          ReadAs(raw.ok() ? catalog_.Identify(*raw) : raw.status());
        });
      }
    });
  }

  std::string address() const override { return address_; }

 private:
  void ReadAs(const absl::StatusOr<std::shared_ptr<const Profile>>& chosen) {
    absl::StatusOr<Profile> wired =
        chosen.ok() ? profiles::WithWiring(**chosen, target_.wiring) : chosen.status();
    if (!wired.ok()) {
      Finish(wired.status());
      return;
    }
    if (wired->spec.name() != profile_.spec.name()) alarmed_.clear();
    profile_ = *std::move(wired);
    Read();
  }

  void Read() {
    session_->Read(profile_.plan,
                   [this](const absl::StatusOr<RawValues>& raw) { Finish(Decode(raw)); });
  }

  absl::StatusOr<v1::DeviceValues> Decode(const absl::StatusOr<RawValues>& raw) {
    RETURN_IF_ERROR(raw.status());
    if (raw->values.empty()) {
      return NotFound("the device answers, but gives none of the objects of profile {}",
                      profile_.spec.name());
    }
    return profiles::Decode(profile_, *raw, alarmed_);
  }

  void Finish(absl::StatusOr<v1::DeviceValues> values) {
    if (!values.ok()) session_.reset();
    std::exchange(done_, nullptr)(std::move(values));
  }

  EventLoop& loop_;
  const Target target_;
  const profiles::Catalog catalog_;
  // What `session_` is being read as.
  Profile profile_;
  profiles::AlarmedSources alarmed_;
  std::string address_;
  EventLoop::Handle lookup_;
  std::unique_ptr<Session> session_;
  PollDone done_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Driver>> MakeDriver(EventLoop& loop, const v1::DeviceConfig& config,
                                                   profiles::Catalog catalog) {
  Target target{.credential = config.credential().snmp(), .wiring = config.inputs()};
  NormalizeSnmpCredential(target.credential);
  Problems problems;
  CheckSnmpCredential("snmp", target.credential, problems);
  RETURN_IF_ERROR(problems.ToStatus());
  ASSIGN_OR_RETURN(target.endpoint, ParseSnmpEndpoint(config.endpoint()));
  if (config.profile() != kAutoProfile) {
    ASSIGN_OR_RETURN(target.profile, catalog.Find(config.profile()));
  }
  return std::make_unique<SnmpDriver>(loop, std::move(target), std::move(catalog));
}

}  // namespace bdawatch::snmp
