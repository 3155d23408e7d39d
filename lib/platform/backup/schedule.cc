#include "lib/platform/backup/schedule.h"

#include "lib/base/log.h"
#include "lib/platform/backup/backup.h"
#include "lib/platform/backup/folder.h"

namespace bdawatch::backup {

Schedule::Schedule(const runtime::Environment& environment, Plan plan)
    : environment_(environment),
      plan_(std::move(plan)),
      worker_([this](const std::stop_token& stop) {
        log::FailureLogger failures("taking a backup");
        absl::Duration wait;
        while (Pause(stop, wait)) {
          const absl::Status taken = TakeIfDue(stop);
          if (stop.stop_requested()) return;
          if (!failures.Note(taken)) RecordFailure(environment_, taken);
          wait = std::min(plan_.every / 4, absl::Minutes(taken.ok() ? 1 : 15));
        }
      }) {}

absl::Status Schedule::TakeIfDue(const std::stop_token& stop) const {
  const absl::Time now = environment_.clock.Now();
  if (now < LastBackupTime(plan_.folder, now).value_or(absl::InfinitePast()) + plan_.every)
    return absl::OkStatus();
  ASSIGN_OR_RETURN(const int64_t sites, environment_.store.Count(store::kSites));
  if (sites == 0) return absl::OkStatus();

  const std::filesystem::path path = PathFor(plan_.folder, now);
  const auto produce = [&](const ByteSink& sink) {
    return Take(environment_, plan_.data_dir, plan_.attachments, plan_.passphrase,
                [&](std::string_view bytes) {
                  return stop.stop_requested() ? absl::CancelledError("stopping") : sink(bytes);
                });
  };
  ASSIGN_OR_RETURN(const VerifiedFile file, Save(path, plan_.passphrase, produce));
  log::Info("took a backup", {{"file", path.string()}});
  // The older backups may have the only copy of a lost attachment, so they are kept.
  RETURN_IF_ERROR(file.CheckComplete());
  RecordTaken(environment_, "");
  return Prune(plan_.folder, plan_.keep, now);
}

}  // namespace bdawatch::backup
