// The part of Driver for a device that a vendor's manager reports on.
//
// A manager's heartbeat shows only that the manager is alive, not that it knows this device's key.
// So here `keep_alive_heard` means that the manager has named the key, in a trap or a row. Until
// then nothing makes a signal NORMAL, or a mistyped key would look healthy forever.

#include "agents/drivers/driver.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/model/settings.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/manager.h"

namespace bdawatch {

Driver::TrapSubject Driver::SubjectOf(const profiles::Trap& trap) const {
  if (!IsBehindManager() || profiles::KeyOf(profile_->spec, trap) == device_.key())
    return TrapSubject::kThisDevice;
  return profiles::IsKeepAlive(profile_->spec, trap.name) ? TrapSubject::kItsManager
                                                          : TrapSubject::kAnother;
}

std::string Driver::KeyIn(const profiles::Trap& trap) const {
  return IsBehindManager() ? profiles::KeyOf(profile_->spec, trap) : "";
}

profiles::TrapKind Driver::RecordManagerTrap(const profiles::Trap& trap) {
  const TrapSubject subject = SubjectOf(trap);
  if (subject == TrapSubject::kAnother) return profiles::TrapKind::kUnknown;
  CheckKeepAlives();
  if (profiles::IsKeepAlive(profile_->spec, trap.name))
    state_.keep_alive_at = environment_.clock.Uptime();
  if (subject == TrapSubject::kItsManager) return profiles::TrapKind::kKeepAlive;
  const profiles::TrapKind kind = profiles::KindOf(profile_->spec, trap.name);
  // In any other trap, the value at the key's place may mean something else.
  if (kind >= profiles::TrapKind::kRoutine) state_.persisted.set_keep_alive_heard(true);
  return kind;
}

absl::Status Driver::CheckManagerHeartbeat() const {
  if (!IsBehindManager() || profile_->spec.keep_alive().empty()) return absl::OkStatus();
  if (!environment_.listens_for_traps && !environment_.polls_once) {
    return FailedPrecondition(
        "profile {} has a heartbeat trap, which takes an agent that is run with --trap-listen",
        profile_->spec.name());
  }
  if (!IsKeepAliveOverdue()) return absl::OkStatus();
  return Unavailable(
      "no heartbeat from the manager for {}; check the manager, its trap address and `keep_alive`",
      FormatSpan(TrapSilenceAllowed(device_)));
}

absl::Status Driver::CheckManagerRows(const profiles::RawValues& raw) {
  RETURN_IF_ERROR(CheckManagerHeartbeat());
  ASSIGN_OR_RETURN(const bool listed, profiles::FindKey(profile_->spec, raw, device_.key()));
  if (listed) state_.persisted.set_keep_alive_heard(true);
  return absl::OkStatus();
}

void Driver::RequireManagerEvidence(v1::DeviceValues& values) const {
  if (!IsBehindManager()) return;
  // A manager that has hung can still serve its last table.
  values.set_awaiting_keep_alive(!profile_->spec.keep_alive().empty() && !state_.keep_alive_at &&
                                 !environment_.polls_once);
  if (state_.persisted.keep_alive_heard()) return;
  values.clear_remembered();
  for (auto& [signal, shown] : *values.mutable_signals()) {
    if (shown == state::kAlarm) continue;
    shown = state::kUnknown;
    (*values.mutable_problems())[signal] = fmt::format(
        "the manager has never named the key {}; check the key, then cause a fault to prove it",
        Quote(device_.key()));
  }
}

}  // namespace bdawatch
