#include "agents/site/polling/device_monitor.h"

#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/source.h"

namespace bdawatch::agent {
namespace {

constexpr int kMaxTrapValues = 32;
constexpr int kMaxCheckedPoints = 500;

constexpr char kClockWentBack[] =
    "its engine clock went back: a replay, or a unit that lost its boot count";

}  // namespace

DeviceMonitor::DeviceMonitor(const DriverEnvironment& environment, const v1::DeviceConfig& device,
                             PollSchedule schedule, MonitorState& state, Reporter& reports,
                             Callbacks callbacks)
    : clock_(environment.clock),
      device_(device),
      state_(state),
      reports_(reports),
      callbacks_(std::move(callbacks)),
      driver_(Driver::Create(environment, device, state.driver)),
      replay_filter_(environment.loop, clock_, state.driver, ReplayCallbacks()),
      scheduler_(environment.loop, clock_, std::move(schedule),
                 [this](const PollScheduler::Done& done) { Poll(done); }) {
  if (driver_.ok()) (*driver_)->OnChange([this] { scheduler_.PollSoon(); });
}

void DeviceMonitor::Write(WriteJob job) {
  job_ = std::move(job);
  scheduler_.PollSoon();
}

void DeviceMonitor::Poll(const PollScheduler::Done& done) {
  if (!job_.done) {
    Read(done);
    return;
  }
  RunJob(0, driver_.status(), [this, done](const absl::Status& written) {
    Read([this, done, written](bool changed) {
      done(changed);
      std::exchange(job_.done, nullptr)(written);
    });
  });
}

void DeviceMonitor::RunJob(size_t index, const absl::Status& so_far,
                           const DeviceSession::WriteDone& then) {
  if (index == job_.settings.size() || !driver_.ok() || (!so_far.ok() && !job_.keep_going)) {
    then(so_far);
    return;
  }
  const auto next = [this, index, so_far, then](const absl::Status& result) {
    RunJob(index + 1, so_far.ok() ? result : so_far, then);
  };
  (*driver_)->Peek([this, index, next](const absl::Status& polled) {
    const profiles::Setting& setting = job_.settings[index];
    const absl::StatusOr<double> now = polled.ok() ? (*driver_)->ReadBack(setting) : polled;
    const absl::StatusOr<bool> should_write =
        now.ok() ? job_.should_write(index, *now) : now.status();
    if (should_write.ok()) {
      WriteWithTimer(setting, *should_write, next);
    } else {
      next(should_write.status());
    }
  });
}

void DeviceMonitor::WriteWithTimer(const profiles::Setting& setting, bool should_write,
                                   const DeviceSession::WriteDone& then) {
  const auto write = [this, setting, should_write](const DeviceSession::WriteDone& done) {
    should_write ? (*driver_)->Write(setting, done) : done(absl::OkStatus());
  };
  const std::optional<profiles::Setting> timer = (*driver_)->TimerWrite(setting);
  if (!timer) {
    write(then);
  } else if (setting.value == 0) {
    // Set the timer first: a mute must never lack one, and a stale one must not end a shutdown.
    (*driver_)->Write(
        *timer, [write, then](const absl::Status& set) { set.ok() ? write(then) : then(set); });
  } else {
    // Cancel the timer only after RF is back on. The write has succeeded even if canceling fails.
    write([this, timer, then](const absl::Status& written) {
      if (!written.ok()) {
        then(written);
        return;
      }
      (*driver_)->Write(*timer, [this, then](const absl::Status& canceled) {
        if (!canceled.ok()) Warn("cannot cancel a unit's mute timer", Message(canceled));
        then(absl::OkStatus());
      });
    });
  }
}

void DeviceMonitor::Read(const PollScheduler::Done& done) {
  checks_in_poll_ = std::exchange(checks_waiting_, {});
  const auto finish = [this, done](const absl::StatusOr<v1::DeviceValues>& polled) {
    const bool changed =
        reports_.Record(device_, polled, scheduler_.TakeRecheck(),
                        driver_.ok() ? (*driver_)->RaisedByTraps() : std::set<std::string>());
    if (changed && !polled.ok()) Warn("a device does not answer", Message(polled.status()));
    if (polled.ok() && (*driver_)->restarted()) RecordEvent(event_kind::kRestart, nullptr);
    callbacks_.save_and_send();
    if (polled.ok()) callbacks_.on_values(*polled);
    AnswerChecks(polled);
    done(changed);
  };
  if (driver_.ok()) {
    (*driver_)->Poll(finish);
  } else {
    finish(driver_.status());
  }
}

const v1::SnmpCredential* DeviceMonitor::CredentialAt(const std::string& ip) const {
  const bool there =
      driver_.ok() && (*driver_)->protocol() == &kSnmpProtocol && (*driver_)->IsAt(ip);
  return there ? &(*driver_)->device().credential().snmp() : nullptr;
}

std::string DeviceMonitor::AuthFailureOf(const snmp::ReceivedTrap& received) const {
  return received.AuthFailureFor((*driver_)->device().credential().snmp());
}

bool DeviceMonitor::HandleTrap(const snmp::ReceivedTrap& received) {
  scheduler_.PollSoon();
  if (!AuthFailureOf(received).empty()) return false;
  if (replay_filter_.Admit(received, {received.sender, (*driver_)->port()}))
    return AcceptTrap(received);
  CountRefusedTrap(kClockWentBack);
  return true;
}

bool DeviceMonitor::AcceptTrap(const snmp::ReceivedTrap& received) {
  const profiles::TrapKind kind = (*driver_)->HandleTrap(received.trap);
  if (kind == profiles::TrapKind::kUnknown) return false;
  state_.tally.set_accepted(state_.tally.accepted() + 1);
  if (kind == profiles::TrapKind::kSignal) RecordEvent(event_kind::kTrap, &received);
  return true;
}

ReplayFilter::Callbacks DeviceMonitor::ReplayCallbacks() {
  const auto poll_and_send = [this] {
    scheduler_.PollSoon();
    callbacks_.save_and_send();
  };
  return {.on_confirmed =
              [this, poll_and_send](const snmp::ReceivedTrap& received) {
                auto& refused = *state_.tally.mutable_refused();
                if (refused[kClockWentBack]-- <= 1) refused.erase(kClockWentBack);
                if (!AcceptTrap(received)) RecordUnknownTrap(received);
                poll_and_send();
              },
          .on_unconfirmed =
              [this, poll_and_send](const snmp::ReceivedTrap& received) {
                if ((*driver_)->HandleTrap(received.trap, /*may_be_replay=*/true) ==
                    profiles::TrapKind::kSignal)
                  RecordEvent(event_kind::kTrap, &received);
                poll_and_send();
              },
          .on_possible_loss =
              [this] {
                (*driver_)->MarkTrapsLost();
                scheduler_.PollSoon();
              }};
}

void DeviceMonitor::RecordUnknownTrap(const snmp::ReceivedTrap& received) {
  if (const std::string failure = AuthFailureOf(received); failure.empty()) {
    state_.tally.set_accepted(state_.tally.accepted() + 1);
  } else {
    CountRefusedTrap(failure);
  }
  RecordEvent(event_kind::kUnknownTrap, &received);
}

void DeviceMonitor::CountRefusedTrap(const std::string& why) {
  scheduler_.PollSoon();
  if (why == snmp::kTooManyTraps) (*driver_)->MarkTrapsLost();
  if (++(*state_.tally.mutable_refused())[why] <= 1) Warn("refusing a device's traps", why);
}

void DeviceMonitor::CountIfRefused(const snmp::ReceivedTrap& received) {
  if (const std::string failure = AuthFailureOf(received); !failure.empty())
    CountRefusedTrap(failure);
}

void DeviceMonitor::NoteOverflow() {
  if (driver_.ok() && (*driver_)->IsBehindManager() && (*driver_)->protocol() == &kSnmpProtocol)
    CountRefusedTrap(snmp::kTooManyTraps);
}

void DeviceMonitor::Warn(const char* message, const std::string& cause) const {
  log::Warning(message, {{"site", device_.site()}, {"device", device_.device()}, {"cause", cause}});
}

void DeviceMonitor::RecordEvent(const char* kind, const snmp::ReceivedTrap* received) {
  MonitorState::EventLimit& limit = state_.event_limits[kind];
  if (!limit.events.Take(clock_.Uptime())) {
    ++limit.skipped;
    return;
  }
  v1::DeviceEvent event;
  event.set_site(device_.site());
  event.set_device(device_.device());
  event.set_kind(kind);
  event.set_skipped_before(std::exchange(limit.skipped, 0));
  if (received != nullptr) {
    event.set_trap(OneLine(FormatOid(received->trap.name)));
    event.set_doubt(AuthFailureOf(*received));
    if (event.doubt().empty() && SubjectOf(*received) == Driver::TrapSubject::kAnother)
      NoteStrayKey(*received, event);
    for (const auto& [oid, value] : received->trap.values) {
      if (event.values_size() < kMaxTrapValues)
        *event.add_values() = profiles::ToRawPoint(oid, value);
    }
  }
  reports_.RecordEvent(std::move(event));
}

// The trap is in this device's log only because it must be in some log, so say that.
void DeviceMonitor::NoteStrayKey(const snmp::ReceivedTrap& received, v1::DeviceEvent& event) const {
  const std::string key = (*driver_)->KeyIn(received.trap);
  event.set_doubt(
      key.empty()
          ? "its manager sent it with no key"
          : fmt::format("its manager sent it for the key {}, which no device has", Quote(key)));
  Warn("a manager's trap is for no device", event.doubt());
}

void DeviceMonitor::Check(v1::Command command) {
  checks_waiting_.push_back(std::move(command));
  scheduler_.PollSoon();
}

std::vector<v1::Command> DeviceMonitor::pending_checks() const {
  std::vector<v1::Command> commands = checks_in_poll_;
  commands.insert(commands.end(), checks_waiting_.begin(), checks_waiting_.end());
  return commands;
}

void DeviceMonitor::AnswerChecks(const absl::StatusOr<v1::DeviceValues>& polled) {
  if (checks_in_poll_.empty()) return;
  v1::DeviceCheck check;
  check.set_failure(OneLine(Message(polled.status())));
  if (polled.ok()) *check.mutable_values() = *polled;
  if (driver_.ok()) {
    check.set_address((*driver_)->address());
    if ((*driver_)->protocol() == &kSnmpProtocol) *check.mutable_traps() = state_.tally;
    for (const auto& [input, position] : (*driver_)->InputPositions())
      (*check.mutable_inputs())[input] = position;
    for (v1::RawPoint& point : (*driver_)->Explain()) {
      if (check.points_size() < kMaxCheckedPoints) *check.add_points() = std::move(point);
    }
  }
  for (const v1::Command& command : std::exchange(checks_in_poll_, {})) {
    check.clear_objections();
    for (const v1::SettingChange& intended : command.check().intended()) {
      const profiles::Setting setting{command.check().remote(), intended.band(), intended.control(),
                                      intended.after()};
      check.add_objections(
          OneLine(Message(polled.ok() ? (*driver_)->CanWrite(setting) : polled.status())));
    }
    callbacks_.on_checked(command, check);
  }
}

}  // namespace bdawatch::agent
