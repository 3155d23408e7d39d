#include <fmt/format.h>

#include <set>

#include "lib/base/times.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/doctor/checks.h"

namespace bdawatch::doctor {
namespace {

constexpr int64_t kMaxBacklog = 10'000;
constexpr absl::Duration kMaxClockError = absl::Seconds(2);
constexpr int64_t kMaxAgentClockErrorMinutes = 5;
// With a longer wait, a failover and the agents' reconnection take over 30 seconds.
constexpr absl::Duration kLongestDownAfter = absl::Seconds(10);
// A backup reads every alarm while Redis blocks, and Redis must never block for five seconds.
constexpr int64_t kMaxAlarms = 500'000;
constexpr absl::Duration kOldestBackup = absl::Hours(8 * 24);

std::string FormatBytes(auto bytes) {
  const double mebibytes = static_cast<double>(bytes) / (1 << 20);
  return mebibytes < 1024 ? fmt::format("{:.0f} MiB", mebibytes)
                          : fmt::format("{:.1f} GiB", mebibytes / 1024);
}

void CheckMemory(const store::RedisHealth& redis, Findings& findings) {
  const bool machine_is_less = redis.machine_bytes > 0 && redis.machine_bytes < redis.max_bytes;
  const int64_t limit =
      redis.max_bytes == 0 || machine_is_less ? redis.machine_bytes : redis.max_bytes;
  if (limit > 0 && redis.used_bytes > limit / 10 * 8) {
    findings.Problem(
        fmt::format("Redis has used {} of the {} of memory that it may",
                    FormatBytes(redis.used_bytes), FormatBytes(limit)),
        "Give it more, or set `retention`. When it is full, no outage can be reported.");
  }
  if (redis.max_bytes == 0 && !redis.local) {
    findings.Warning("Redis has no `maxmemory`, so its container's limit, if any, was not checked",
                     "Set `maxmemory` to half of the memory that Redis may have.");
  }
}

void CheckReplication(const store::RedisHealth& redis, Findings& findings) {
  if (redis.replicas.found < redis.replicas.expected) {
    findings.Problem(fmt::format("{} of {} replicas are keeping up", redis.replicas.found,
                                 redis.replicas.expected),
                     "Start the one that is missing, and read its log. Until then, losing the "
                     "primary stops everything.");
  }
  if (redis.min_replicas_to_write.value_or("0") != "0") {
    findings.Problem(
        "Redis refuses writes when a replica is missing, so no outage would be reported",
        "Set `min-replicas-to-write 0`.");
  }
  if (!redis.sentinels.empty() && redis.sentinels.size() < 3) {
    findings.Warning("the Redis URL names fewer than three Sentinels",
                     "Run three, on separate machines, and name them all.");
  }
  for (const store::SentinelHealth& sentinel : redis.sentinels) {
    if (!sentinel.quorum.ok()) {
      findings.Problem(fmt::format("Sentinel {} could not replace the primary: {}",
                                   sentinel.address, Message(sentinel.quorum)),
                       "Start the Sentinels that are missing, and let them reach each other.");
    } else if (sentinel.down_after > kLongestDownAfter) {
      findings.Warning(fmt::format("Sentinel {} waits {} before it gives up on the primary",
                                   sentinel.address, FormatSpan(sentinel.down_after)),
                       "Set its `down-after-milliseconds` to 5000.");
    }
  }
}

}  // namespace

void CheckServices(const Symptoms& symptoms, Findings findings) {
  if (symptoms.processes.empty()) {  // Not even the API process that runs this check.
    findings.Problem("no service can write to the store", "Fix the store first.");
    return;
  }
  std::set<std::string> programs;
  std::set<std::string> releases;
  for (const storage::Process& process : symptoms.processes) {
    programs.insert(process.program());
    releases.insert(process.release());
  }
  for (const char* program :
       {"bdawatch-collector", "bdawatch-alarms", "bdawatch-notifier", "bdawatch-api"}) {
    if (!programs.contains("bdawatch") && !programs.contains(program)) {
      findings.Problem(fmt::format("no {} is running", program),
                       "Start one. If it stops again, its log says why.");
    }
  }
  if (releases.size() > 1) {
    findings.Warning(fmt::format("releases {} are running together", fmt::join(releases, " and ")),
                     "Finish the upgrade.");
  }
  if (symptoms.event_backlog > kMaxBacklog) {
    findings.Problem(fmt::format("{} events are waiting for the rules", symptoms.event_backlog),
                     "Read the alarms service's log, and give it and Redis more CPU.");
  }
  findings.OtherwiseFine(
      fmt::format("all four are running, at release {}", fmt::join(releases, "")));
}

void CheckStore(const Symptoms& symptoms, Findings findings) {
  if (const std::vector<std::string>& missing = symptoms.missing_attachments; !missing.empty()) {
    findings.Problem(
        fmt::format("{} of the attachments are lost or damaged, such as {}", missing.size(),
                    missing[0]),
        "Check --attachments-dir. Copy lost files from a restored backup, or remove their "
        "records.");
  }
  const store::RedisHealth& redis = symptoms.redis;
  if (!redis.durability.ok())
    findings.Problem(Message(redis.durability), "Change that now, and in its configuration file.");
  if (redis.append_fsync.value_or("always") != "always") {
    findings.Warning("Redis can lose its last writes to a power cut", "Set `appendfsync always`.");
  }
  if (redis.last_write_failed)
    findings.Problem("Redis could not write its files", "Make room on its disk, and read its log.");
  CheckMemory(redis, findings);
  if (redis.open_to_anyone) {
    findings.Warning("Redis is on the network, and asks for no password",
                     "Set `requirepass`, and give that as BDAWATCH_REDIS_PASSWORD.");
  }
  if (redis.set_aside > 0) {
    findings.Warning(fmt::format("{} records were set aside as unusable", redis.set_aside),
                     "See them with `bdawatch set-aside list`, and retry or discard each.");
  }
  for (const auto& [place, cause] : symptoms.registry.unreadable)
    findings.Problem(fmt::format("{} cannot be used: {}", place, cause), "Apply or add it again.");
  CheckReplication(redis, findings);
  findings.OtherwiseFine(fmt::format("Redis {} keeps its data on disk; {} in use; replicas: {}",
                                     redis.version, FormatBytes(redis.used_bytes),
                                     redis.replicas.found));
}

void CheckBackups(const Symptoms& symptoms, Findings findings) {
  constexpr char kFix[] =
      "Run `bdawatch backup FILE`, and schedule it with `serve --backup-dir` or the chart's "
      "CronJob.";
  for (const v1::Alarm& alarm : symptoms.fleet.alarms()) {
    if (alarm.signal() == signals::kBackupFailing) {
      findings.Problem("the scheduled backup is failing: " + alarm.detail(),
                       "Fix that. The next scheduled one clears the alarm.");
    }
  }
  if (symptoms.redis.alarms > kMaxAlarms) {
    findings.Warning(fmt::format("with {} alarms stored, a backup holds up Redis for seconds",
                                 symptoms.redis.alarms),
                     "Set `retention`.");
  }
  const absl::Duration age = symptoms.now - FromProto(symptoms.fleet.backed_up_at());
  const std::string last = fmt::format("the last was taken {} ago", FormatSpan(age));
  if (!symptoms.fleet.has_backed_up_at()) {
    findings.Warning("none is on record", kFix);
  } else if (age > kOldestBackup) {
    findings.Warning(last, kFix);
  }
  findings.OtherwiseFine(last);
}

void CheckClocks(const Symptoms& symptoms, Findings findings) {
  for (const storage::Process& process : symptoms.processes) {
    const absl::Duration ahead = FromProto(process.clock_ahead());
    if (absl::AbsDuration(ahead) <= kMaxClockError) continue;
    findings.Problem(fmt::format("the clock of {} on {} is {} {} the store's", process.program(),
                                 process.host(), FormatSpan(absl::AbsDuration(ahead)),
                                 ahead > absl::ZeroDuration() ? "ahead of" : "behind"),
                     "Run NTP on both machines: `timedatectl set-ntp true`.");
  }
  std::vector<std::string> wrong;
  for (const auto& [agent, cursor] : symptoms.cursors) {
    if (symptoms.agents.contains(agent) &&
        std::abs(cursor.clock_ahead_minutes()) > kMaxAgentClockErrorMinutes)
      wrong.push_back(agent);
  }
  if (!wrong.empty()) {
    findings.Warning("these agents' clocks were wrong when they last attached: " + ListSome(wrong),
                     "Give each box NTP or a clock battery. Alarms still arrive, but one from just "
                     "before a reboot cannot be dated.");
  }
  findings.OtherwiseFine("the services agree with the store, and the agents with them");
}

void CheckDisks(const Symptoms& symptoms, Findings findings) {
  std::vector<std::string> seen;
  for (const storage::Process& process : symptoms.processes) {
    for (const storage::Disk& disk : process.disks()) {
      const std::string& found = seen.emplace_back(
          fmt::format("{} has {} free", disk.folder(), FormatBytes(disk.free_bytes())));
      // Redis writes a whole new copy of its data from time to time.
      const uint64_t needed = 2 * static_cast<uint64_t>(symptoms.redis.used_bytes) + (256 << 20);
      if (disk.free_bytes() < needed) {
        findings.Problem(found, fmt::format("Make room for {} at least.", FormatBytes(needed)));
      } else if (disk.free_bytes() < disk.size_bytes() / 10) {
        findings.Warning(found + ", which is under a tenth", "Make room.");
      }
    }
  }
  if (seen.empty() || !symptoms.redis.local) {
    findings.Warning("not checked: the store's disk cannot be seen from here",
                     "Watch the free space on Redis's volume with your own monitoring.");
  }
  findings.OtherwiseFine(ListSome(seen));
}

}  // namespace bdawatch::doctor
