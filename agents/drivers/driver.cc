#include "agents/drivers/driver.h"

#include <algorithm>

#include "agents/drivers/serial_check.h"
#include "lib/base/status.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/decode.h"
#include "lib/profiles/inputs.h"
#include "lib/profiles/manager.h"

namespace bdawatch {
namespace {

constexpr int kReadBacks = 6;
constexpr absl::Duration kReadBackEvery = absl::Milliseconds(500);
using profiles::RawValues;

// After this many in a row, poll only once a minute, to avoid locking the account.
constexpr int kAuthFailuresBeforePause = 3;

// Not permanent, since a few lost packets look the same as a unit that ignores GETBULK.
constexpr absl::Duration kAvoidGetBulkFor = absl::Hours(24);

absl::Status RequireAnyPointOf(const profiles::Profile& profile, const RawValues& raw) {
  const auto has_rows = [&](const Point& root) {
    const auto next = raw.values.lower_bound(root);
    return next != raw.values.end() && next->first.IsWithin(root);
  };
  if (std::ranges::any_of(profile.plan.objects, has_rows) ||
      std::ranges::any_of(profile.plan.subtrees, has_rows))
    return absl::OkStatus();
  if (!raw.unreadable.empty()) return Unavailable("{}", raw.unreadable.begin()->second);
  return NotFound("the device answers, but gives none of the objects of profile {}",
                  profile.spec.name());
}

// Adds to `values.problems` what a poll could not read, so that a partial poll never looks
// complete. The key is "poll" if any point of the profile went unanswered. For a contact unit with
// no wiring yet, it is "input NAME" for each input that is neither open nor closed.
void AddPollProblems(const profiles::Profile& profile, const RawValues& raw,
                     const v1::DeviceConfig& device, v1::DeviceValues& values) {
  auto& problems = *values.mutable_problems();
  // Skip the serial number and uptime, which the driver also requests but a unit need not have.
  const auto unread = std::ranges::find_if(raw.unreadable, [&](const auto& entry) {
    return profile.plan.objects.contains(entry.first) ||
           profile.plan.subtrees.contains(entry.first);
  });
  if (unread != raw.unreadable.end())
    problems["poll"] = "only part of the unit was read: " + unread->second;

  if (!profile.spec.has_inputs() || !device.inputs().empty()) return;
  const profiles::Inputs inputs = profiles::ReadInputs(profile.spec.inputs(), raw);
  size_t count = 0;
  for (const auto& [name, input] : inputs.found) {
    if (++count > profiles::kMaxInputs) break;
    if (!input.position.ok()) problems["input " + name] = Message(input.position.status());
  }
}

// Discards what was learned about the old unit if the device was replaced or its endpoint changed.
void ForgetIfReplaced(const v1::DeviceConfig& device, DriverState& driver_state) {
  storage::DeviceMemory& persisted = driver_state.persisted;
  if (persisted.replaced_at() != device.replaced_at()) driver_state = {};
  if (persisted.endpoint() != SourceOf(device)) {
    if (!device.key().empty()) persisted.set_keep_alive_heard(false);
    persisted.clear_serial();
    persisted.clear_serial_at();
    persisted.clear_address();
    persisted.clear_profile();
    persisted.clear_engine_times();
    driver_state.watched_since = driver_state.keep_alive_at = std::nullopt;
    driver_state.restarts = {};
    driver_state.engine_clocks.clear();
    driver_state.held_traps.clear();
  }
  persisted.set_replaced_at(device.replaced_at());
  persisted.set_endpoint(SourceOf(device));
}

}  // namespace

std::string SourceOf(const v1::DeviceConfig& device) {
  return device.key().empty() ? device.endpoint() : device.endpoint() + "#" + device.key();
}

absl::StatusOr<std::unique_ptr<Driver>> Driver::Create(const DriverEnvironment& environment,
                                                       v1::DeviceConfig device,
                                                       DriverState& driver_state) {
  ASSIGN_OR_RETURN(const Endpoint endpoint, PrepareDevice(device));
  RETURN_IF_ERROR(environment.catalog.CheckChoice(device.profile(), endpoint.protocol));
  RETURN_IF_ERROR(profiles::CheckKey(
      environment.catalog.Find(device.profile()).value_or(nullptr).get(), device.key()));
  const bool newly_added = driver_state.persisted.endpoint().empty() ||
                           driver_state.persisted.replaced_at() != device.replaced_at();
  ForgetIfReplaced(device, driver_state);
  if (newly_added) driver_state.persisted.set_keep_alive_heard(false);
  std::unique_ptr<Driver> driver(
      new Driver(environment, std::move(device), endpoint, driver_state));
  if (!driver_state.watched_since) {
    driver_state.watched_since = environment.clock.Uptime();
    // Traps may have been missed while the agent was not running, or expected another address.
    // A manager does not repeat the faults that it reported before the device was added.
    if (!newly_added || driver->IsBehindManager()) driver->MarkTrapsLost();
  }
  driver->ApplyClosures();
  return driver;
}

Driver::Driver(const DriverEnvironment& environment, v1::DeviceConfig device, Endpoint endpoint,
               DriverState& driver_state)
    : environment_(environment),
      device_(std::move(device)),
      endpoint_(std::move(endpoint)),
      state_(driver_state),
      resolver_(environment.loop, endpoint_, environment.neighbor_table, environment.folders),
      address_(IsIpAddress(endpoint_.address.host) ? endpoint_.address.host
                                                   : driver_state.persisted.address()) {
  const std::string& name =
      device_.profile() == kAutoProfile ? driver_state.persisted.profile() : device_.profile();
  profile_ = environment.catalog.Find(name).value_or(nullptr);
  if (profile_ && profile_->spec.has_manager() && !IsBehindManager()) profile_ = nullptr;
}

void Driver::Poll(PollDone done) { StartPoll(/*peeking=*/false, std::move(done)); }

void Driver::Peek(const DeviceSession::WriteDone& done) {
  StartPoll(/*peeking=*/true, [done](const auto& values) { done(values.status()); });
}

void Driver::StartPoll(bool peeking, PollDone done) {
  if (environment_.clock.Uptime() < paused_until_) {
    paused_reply_ = environment_.loop.After(
        absl::ZeroDuration(), [this, done = std::move(done)] { done(last_failure_); });
    return;
  }
  done_ = std::move(done);
  peeking_ = peeking;
  raw_ = {};
  restarted_ = false;
  profiles::MarkPollStart(state_.persisted);
  CheckKeepAlives();
  if (session_ && !match_uncertain_ && (!endpoint_.by_mac || resolver_.HasMacAt(address_))) {
    Read();
    return;
  }
  resolver_.Resolve(state_.persisted.address(), [this](const auto& ip) { OnResolved(ip); });
}

void Driver::OnResolved(const absl::StatusOr<std::string>& ip) {
  address_ = ip.value_or(endpoint_.by_mac ? "" : address_);
  // With `auto`, a silent trap-only unit may have been swapped for one that can be polled.
  if (OnlySendsTraps() &&
      (device_.profile() != kAutoProfile || !ip.ok() || !IsKeepAliveOverdue())) {
    FinishPoll(DecodeTrapsOnly());
  } else if (!ip.ok()) {
    FinishPoll(ip.status());
  } else {
    session_ = NewSession();
    session_->OnChange(on_change_);
    device_.profile() == kAutoProfile ? Identify() : Read();
  }
}

std::unique_ptr<DeviceSession> Driver::NewSession() const {
  const HostPort peer{address_, port()};
  if (IsBehindManager()) {
    return environment_.managers->Open(
        environment_.loop, device_, peer, profile_,
        [open = environment_.open_session, &loop = environment_.loop, device = device_,
         endpoint = endpoint_, peer] { return open(loop, device, endpoint, peer); });
  }
  auto session = environment_.open_session(environment_.loop, device_, endpoint_, peer);
  if (!endpoint_.serial_line) return session;
  return environment_.serial_lines->Share(environment_.loop, peer.ToString(), std::move(session));
}

void Driver::Identify() {
  const profiles::Catalog& catalog = environment_.catalog;
  session_->Read(catalog.IdentifyingPlan(protocol()), [&](const absl::StatusOr<RawValues>& raw) {
    const auto found = raw.ok() ? catalog.Identify(*raw) : raw.status();
    if (!found.ok()) {
      session_.reset();
      FinishPoll(OnlySendsTraps() ? DecodeTrapsOnly() : found.status());
      return;
    }
    if (!profile_ || !profiles::MayStillMatch(*profile_, *raw)) profile_ = *found;
    match_uncertain_ = catalog.MayMatchAnother(*profile_, *raw);
    Read();
  });
}

void Driver::Read() {
  profiles::ReadPlan plan = profile_->plan;
  AddSerialPoints(*profile_, state_.persisted, plan);
  if (protocol() == &kSnmpProtocol) plan.objects.insert(SysUpTime());
  plan.options.avoid_getbulk = environment_.clock.Uptime() < state_.avoid_getbulk_until;
  session_->Read(plan,
                 [this](absl::StatusOr<RawValues> raw) { FinishPoll(Decode(std::move(raw))); });
}

absl::StatusOr<v1::DeviceValues> Driver::Decode(absl::StatusOr<RawValues> raw) {
  RETURN_IF_ERROR(raw.status());
  if (raw->getbulk_failed)
    state_.avoid_getbulk_until = environment_.clock.Uptime() + kAvoidGetBulkFor;
  if (endpoint_.by_mac && !resolver_.HasMacAt(address_)) {
    return FailedPrecondition("what answers at {} is not {}", address_, endpoint_.address.host);
  }
  storage::DeviceMemory& persisted = state_.persisted;
  ASSIGN_OR_RETURN(const SerialNumber found, CheckSerial(*profile_, device_, persisted, *raw));
  if (IsBehindManager()) RETURN_IF_ERROR(CheckManagerRows(*raw));
  RETURN_IF_ERROR(RequireAnyPointOf(*profile_, *raw));
  raw_ = *std::move(raw);
  if (persisted.profile() != profile_->spec.name()) persisted.clear_alarmed();
  persisted.set_profile(profile_->spec.name());
  persisted.set_address(address_);
  if (!found.serial.empty()) {
    persisted.set_serial(found.serial);
    persisted.set_serial_at(found.at);
  }
  if (peeking_) return v1::DeviceValues();
  if (const auto ticks = raw_.values.find(SysUpTime());
      ticks != raw_.values.end() && std::holds_alternative<double>(ticks->second)) {
    restarted_ =
        state_.restarts.AddSample(std::get<double>(ticks->second), environment_.clock.Uptime());
  }
  // It is the manager that restarted, and it may have missed a fault meanwhile.
  if (IsBehindManager() && std::exchange(restarted_, false)) MarkTrapsLost();

  v1::DeviceValues values = profiles::Decode(*profile_, raw_, device_, persisted);
  values.set_serial(found.serial);
  AddPollProblems(*profile_, raw_, device_, values);
  std::string default_state = state_.keep_alive_at ? state::kNormal : "";
  if (!IsBehindManager() && HasEverSentKeepAlive() && IsKeepAliveOverdue())
    default_state = state::kUnknown;
  profiles::ApplyLatches(*profile_, raw_, device_, default_state, persisted, values);
  RequireManagerEvidence(values);
  if (!raw_.answered_from.empty() && !IsAt(raw_.answered_from)) {
    (*values.mutable_problems())["address"] = fmt::format(
        "asked at {}, it answers from {}; list that under `also_at` so that its traps count too",
        address_, raw_.answered_from);
  }
  return values;
}

void Driver::FinishPoll(absl::StatusOr<v1::DeviceValues> values) {
  if (!values.ok()) session_.reset();
  last_failure_ = values.status();
  auth_failures_ = absl::IsUnauthenticated(last_failure_) ? auth_failures_ + 1 : 0;
  if (auth_failures_ >= kAuthFailuresBeforePause)
    paused_until_ = environment_.clock.Uptime() + absl::Minutes(1);
  std::exchange(done_, nullptr)(std::move(values));
}

void Driver::Write(const profiles::Setting& setting, DeviceSession::WriteDone done) {
  Peek([this, setting, done = std::move(done)](const absl::Status& before) {
    const absl::StatusOr<profiles::WriteOrder> order =
        before.ok() ? profiles::PlanWrite(*profile_, raw_, setting) : before;
    if (!order.ok()) {
      done(order.status());
      return;
    }
    session_->Write(*order, [this, setting, done](const absl::Status& written) {
      if (written.ok()) {
        Verify(setting, kReadBacks, done);
        return;
      }
      session_.reset();
      done(written);
    });
  });
}

void Driver::Verify(const profiles::Setting& setting, int attempts_left,
                    DeviceSession::WriteDone done) {
  Peek([=, this, done = std::move(done)](const absl::Status& after) {
    const absl::StatusOr<double> read = after.ok() ? ReadBack(setting) : after;
    if (!read.ok() || profiles::ShowsWritten(setting, *read)) {
      done(Within("it was written, but cannot be read back", read.status()));
    } else if (attempts_left == 0) {
      done(FailedPrecondition("the unit took {}{} {:g}, but then read {:g}",
                              setting.is_timer ? "the timer of " : "", setting.control,
                              setting.value, *read));
    } else {
      verifying_ = environment_.loop.After(kReadBackEvery,
                                           [=, this] { Verify(setting, attempts_left - 1, done); });
    }
  });
}

absl::StatusOr<double> Driver::ReadBack(const profiles::Setting& setting) const {
  if (!profile_) return FailedPrecondition("the unit has not been read");
  return profiles::ReadBack(*profile_, raw_, setting);
}

absl::Status Driver::CanWrite(const profiles::Setting& setting) const {
  if (!profile_) return FailedPrecondition("the unit has not been read");
  return profiles::PlanWrite(*profile_, raw_, setting).status();
}

std::optional<profiles::Setting> Driver::TimerWrite(const profiles::Setting& setting) const {
  return profile_ ? profiles::TimerWrite(*profile_, raw_, setting) : std::nullopt;
}

bool Driver::IsAt(const std::string& ip) const {
  if (std::ranges::count(device_.also_at(), ip) > 0) return true;
  return endpoint_.by_mac ? resolver_.HasMacAt(ip) : ip == address_;
}

std::map<std::string, std::string> Driver::InputPositions() const {
  std::map<std::string, std::string> positions;
  if (!profile_ || !profile_->spec.has_inputs()) return positions;
  const profiles::Inputs inputs = profiles::ReadInputs(profile_->spec.inputs(), raw_);
  for (const auto& [name, input] : inputs.found) {
    if (input.position.ok() && positions.size() < profiles::kMaxInputs)
      positions[name] = *input.position;
  }
  return positions;
}

std::vector<v1::RawPoint> Driver::Explain() const {
  std::vector<v1::RawPoint> trace;
  storage::DeviceMemory scratch;
  if (profile_) profiles::Decode(*profile_, raw_, device_, scratch, &trace);
  return trace;
}

}  // namespace bdawatch
