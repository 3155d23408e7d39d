// The part of Driver that handles traps, keep-alives and closures.

#include <algorithm>

#include "agents/drivers/driver.h"
#include "lib/base/status.h"
#include "lib/base/times.h"
#include "lib/model/settings.h"
#include "lib/model/vocabulary.h"

namespace bdawatch {
namespace {

// Returns false if the closure had already been applied.
bool MarkApplied(const v1::Closure& closure, storage::DeviceMemory& memory) {
  auto& applied = *memory.mutable_closures();
  const auto found = std::ranges::find(applied, closure.signal(), &storage::AppliedClosure::signal);
  storage::AppliedClosure& last = found != applied.end() ? *found : *applied.Add();
  last.set_signal(closure.signal());
  return std::exchange(*last.mutable_at(), closure.at()) != closure.at();
}

void EraseIf(auto& items, const auto& unwanted) {
  items.erase(std::remove_if(items.begin(), items.end(), unwanted), items.end());
}

}  // namespace

profiles::TrapKind Driver::HandleTrap(const profiles::Trap& trap, bool may_be_replay) {
  const profiles::TrapKind kind = RecordTrapArrival(trap);
  if (may_be_replay) MarkTrapsLost();
  if (kind != profiles::TrapKind::kSignal) return kind;
  profiles::LatchTrap(profile_->spec, trap, state_.persisted, may_be_replay);
  for (const storage::TrapLatch& latch : state_.persisted.latches()) {
    if (latch.newer_than_poll() && latch.state() != state::kNormal)
      state_.raised_at[latch.signal()] = environment_.clock.Uptime();
  }
  return kind;
}

profiles::TrapKind Driver::RecordTrapArrival(const profiles::Trap& trap) {
  if (IsBehindManager()) return RecordManagerTrap(trap);
  if (!profile_) {
    profile_ = environment_.catalog.IdentifyByTrap(trap.name);
    if (!profile_) return profiles::TrapKind::kUnknown;
    state_.persisted.set_profile(profile_->spec.name());
    session_.reset();  // A trap-only unit is not polled.
    if (done_) StartPoll(peeking_, std::exchange(done_, nullptr));
  }
  const profiles::TrapKind kind = profiles::KindOf(profile_->spec, trap.name);
  if (kind == profiles::TrapKind::kKeepAlive ||
      (profile_->only_traps() && kind != profiles::TrapKind::kUnknown)) {
    CheckKeepAlives();
    state_.keep_alive_at = environment_.clock.Uptime();
    storage::DeviceMemory& persisted = state_.persisted;
    // Monitoring of a new unit begins with its first keep-alive, so nothing earlier is a gap.
    if (persisted.has_keep_alive_heard() && !persisted.keep_alive_heard()) persisted.clear_gap();
    persisted.set_keep_alive_heard(true);
  }
  return kind;
}

absl::StatusOr<v1::DeviceValues> Driver::DecodeTrapsOnly() {
  if (!environment_.listens_for_traps) {
    return FailedPrecondition(
        "profile {} is for a unit that only sends traps, which takes an agent that is run with "
        "--trap-listen",
        profile_->spec.name());
  }
  RETURN_IF_ERROR(CheckManagerHeartbeat());
  if (IsKeepAliveOverdue()) {
    return Unavailable(
        "no keep-alive trap for {}; check its power, network, trap address and `keep_alive`",
        FormatSpan(TrapSilenceAllowed(device_)));
  }
  v1::DeviceValues values;
  if (peeking_) return values;
  values.set_profile(profile_->spec.name());
  values.set_awaiting_keep_alive(!state_.keep_alive_at);
  profiles::ApplyLatches(*profile_, raw_, device_,
                         state_.keep_alive_at ? state::kNormal : state::kUnknown, state_.persisted,
                         values);
  RequireManagerEvidence(values);
  return values;
}

bool Driver::IsKeepAliveOverdue() const {
  const absl::Duration last =
      state_.keep_alive_at.value_or(state_.watched_since.value_or(absl::ZeroDuration()));
  return environment_.clock.Uptime() - last > TrapSilenceAllowed(device_);
}

bool Driver::HasEverSentKeepAlive() const {
  const storage::DeviceMemory& persisted = state_.persisted;
  return persisted.has_keep_alive_heard() ? persisted.keep_alive_heard()
                                          : OnlySendsTraps() && !IsBehindManager();
}

void Driver::CheckKeepAlives() {
  const bool expected = profile_ && !profile_->spec.keep_alive().empty() && HasEverSentKeepAlive();
  if (expected && IsKeepAliveOverdue()) MarkTrapsLost();
}

void Driver::MarkTrapsLost() {
  // Monitoring has not begun.
  if (OnlySendsTraps() && !HasEverSentKeepAlive() && !IsBehindManager()) return;
  profiles::OpenGap(state_.persisted);
  state_.traps_lost_at = environment_.clock.Uptime();
}

std::set<std::string> Driver::RaisedByTraps() const {
  if ((OnlySendsTraps() && !IsBehindManager()) || absl::IsFailedPrecondition(last_failure_))
    return {};  // The traps may be from a different unit.
  return profiles::RaisedByTraps(device_, state_.persisted);
}

// Clears the remembered state behind alarms that people have closed, once for each of the device's
// closures. Closing `signal_unreadable` ends the trap gap and drops the UNKNOWN latches. Closing
// any other signal drops its latches and alarmed sources. For a remote that is a device of the
// site, the signal is written "UNIT/SIGNAL".
//
// A closure can reach the agent late, so it does not affect a gap or trap that is newer than it.
// Without `server_time_at_boot` it is assumed to be older than this run of the agent.
void Driver::ApplyClosures() {
  const std::optional<absl::Time>& boot_time = environment_.server_time_at_boot;
  for (const v1::Closure& closure : device_.closures()) {
    if (!MarkApplied(closure, state_.persisted)) continue;
    const absl::StatusOr<absl::Time> at = ParseRfc3339(closure.at());
    ApplyClosure(closure.signal(),
                 at.ok() && boot_time ? *at - *boot_time : -absl::InfiniteDuration());
  }
}

// `closed_at` is an uptime.
void Driver::ApplyClosure(const std::string& subject, absl::Duration closed_at) {
  const size_t slash = subject.find('/');
  const std::string remote = slash == std::string::npos ? "" : subject.substr(0, slash);
  const std::string signal = slash == std::string::npos ? subject : subject.substr(slash + 1);
  const bool unreadable = signal == signals::kSignalUnreadable;

  EraseIf(*state_.persisted.mutable_latches(), [&](const storage::TrapLatch& latch) {
    const auto raised = state_.raised_at.find(latch.signal());
    return profiles::OwnerOf(device_, latch.remote()) == remote &&
           (unreadable ? latch.state() == state::kUnknown : latch.signal() == signal) &&
           (raised == state_.raised_at.end() || raised->second <= closed_at);
  });
  EraseIf(*state_.persisted.mutable_alarmed(), [&](const storage::AlarmedSource& source) {
    return profiles::OwnerOf(device_, source.remote()) == remote && source.signal() == signal;
  });
  if (state_.traps_lost_at > closed_at) return;
  // Nobody can vouch for a key that the manager has never named.
  if (unreadable && (!IsBehindManager() || HasEverSentKeepAlive()))
    profiles::EndGap(remote, state_.persisted);
  // If a unit answers no request, only a closure can confirm that its engine clock was reset.
  for (auto& [engine_id, clock] : state_.engine_clocks) clock.AcceptReset();
}

}  // namespace bdawatch
