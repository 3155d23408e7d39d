#include "agents/site/remote_reader.h"

#include "absl/strings/numbers.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/crypto/crypto.h"
#include "lib/profiles/drafting/recording.h"

namespace bdawatch::agent {
namespace {

constexpr size_t kMaxReadJobs = 4;
constexpr size_t kMaxRecordingBytes = size_t{8} << 20;
constexpr absl::Duration kAnswerReadWithin = absl::Seconds(10);
constexpr absl::Duration kAbandonReadAfter = absl::Minutes(1);

// Some units switch a relay on a GET such as /state.xml?relay1=0.
absl::Status CheckCarriesNoArguments(const std::string& root) {
  if (root.find_first_of("?=;&%") == std::string::npos) return absl::OkStatus();
  return InvalidArgument(
      "{} has arguments, which could change the unit; only `bdawatch-agent learn` on site reads "
      "such a page",
      Quote(root));
}

}  // namespace

void RemoteReader::Read(const std::string& name, const v1::DeviceConfig& device,
                        const v1::Command& command) {
  const v1::ReadCommand& read = command.read();
  const absl::Status ready =
      read.after().empty() ? Start(name, device, read) : Continue(name, read.after());
  if (!ready.ok()) {
    SendFailure(command.id(), ready);
    return;
  }
  Job& job = jobs_.at(name);
  job.command = command.id();
  job.timer = environment_.loop.After(job.recording ? absl::ZeroDuration() : kAnswerReadWithin,
                                      [this, name] { SendPage(name); });
}

absl::Status RemoteReader::Start(const std::string& name, const v1::DeviceConfig& device,
                                 const v1::ReadCommand& read) {
  const DeviceWalker::Scope scope{.roots = {read.roots().begin(), read.roots().end()}};
  for (const std::string& root : scope.roots) {
    RETURN_IF_ERROR(CheckCarriesNoArguments(root));
    if (root == drafting::kOnlyTraps && !environment_.listens_for_traps)
      return FailedPrecondition("the agent receives no traps, since it has no --trap-listen");
  }
  ASSIGN_OR_RETURN(auto walker,
                   DeviceWalker::Create(environment_.loop, device, scope,
                                        {environment_.neighbor_table, environment_.folders,
                                         environment_.serial_lines}));
  Cancel(name);
  if (jobs_.size() >= kMaxReadJobs)
    return Aborted("the agent is already reading {} devices; try again", kMaxReadJobs);
  traps_.try_emplace(name);
  Job& job = jobs_[name];
  job.id = RandomId();
  job.walker = std::move(walker);
  job.walker->Walk(
      [this, name](absl::StatusOr<profiles::RawValues> walk) { OnWalked(name, std::move(walk)); });
  return absl::OkStatus();
}

absl::Status RemoteReader::Continue(const std::string& name, const std::string& after) {
  const auto found = jobs_.find(name);
  size_t offset = 0;
  if (found == jobs_.end() || !after.starts_with(found->second.id + ":") ||
      !absl::SimpleAtoi(after.substr(found->second.id.size() + 1), &offset)) {
    return Aborted("that read has ended: it was left for a minute, or another one began");
  }
  Job& job = found->second;
  if (!job.command.empty()) SendFailure(job.command, Aborted("the page was asked for again"));
  job.offset = offset;
  return absl::OkStatus();
}

void RemoteReader::OnWalked(const std::string& name, absl::StatusOr<profiles::RawValues> walk) {
  Job& job = jobs_.at(name);
  const auto recording = std::make_shared<absl::StatusOr<std::string>>();
  job.scrubbing = environment_.loop.Offload(
      [recording, walk = std::move(walk),
       credential = job.walker->device().credential()](const std::stop_token& /*stop*/) {
        if (!walk.ok()) {
          *recording = walk.status();
          return;
        }
        *recording = drafting::FormatScrubbed(*walk, drafting::SecretsOf(credential));
        if ((*recording)->size() > kMaxRecordingBytes)
          *recording = Unavailable("the unit gives more than 8 MiB; --root can narrow it");
      },
      [this, name, recording] {
        Job& walked = jobs_.at(name);
        walked.recording = std::move(*recording);
        if (walked.command.empty()) return;
        walked.timer =
            environment_.loop.After(absl::ZeroDuration(), [this, name] { SendPage(name); });
      });
}

void RemoteReader::SendPage(const std::string& name) {
  Job& job = jobs_.at(name);
  v1::CommandResult result;
  result.set_id(std::exchange(job.command, ""));
  v1::RawValues& page = *result.mutable_values();
  bool last = false;
  if (job.recording && job.recording->ok()) {
    const std::string& text = **job.recording;
    job.offset = std::min(job.offset, text.size());
    page.set_recording(text.substr(job.offset, kPageBytes));
    job.offset += page.recording().size();
    last = job.offset == text.size();
  } else if (job.recording) {
    page.set_failure(OneLine(Message(job.recording->status())));
    last = true;
  }
  if (last) {
    const TrapLog& traps = traps_[name];
    page.mutable_traps()->Add(traps.latest.begin(), traps.latest.end());
    page.set_trap_count(traps.count);
    jobs_.erase(name);
  } else {
    page.set_next(fmt::format("{}:{}", job.id, job.offset));
    job.timer = environment_.loop.After(kAbandonReadAfter, [this, name] { Cancel(name); });
  }
  on_result_(std::move(result));
}

void RemoteReader::SendFailure(const std::string& command, const absl::Status& why) const {
  v1::CommandResult result;
  result.set_id(command);
  result.mutable_values()->set_failure(OneLine(Message(why)));
  on_result_(std::move(result));
}

void RemoteReader::Cancel(const std::string& name) {
  const auto job = jobs_.extract(name);
  if (job && !job.mapped().command.empty()) {
    SendFailure(job.mapped().command,
                Aborted("another read of the device began, or its configuration changed"));
  }
}

void RemoteReader::AddTrap(const std::string& name, const v1::DeviceConfig& device,
                           const profiles::Trap& trap) {
  const auto found = traps_.find(name);
  if (found == traps_.end()) return;
  TrapLog& traps = found->second;
  ++traps.count;
  traps.latest.push_back(drafting::ScrubTrap(trap, drafting::SecretsOf(device.credential())));
  traps.bytes += traps.latest.back().ByteSizeLong();
  while (traps.bytes > kPageBytes) {
    traps.bytes -= traps.latest.front().ByteSizeLong();
    traps.latest.pop_front();
  }
}

}  // namespace bdawatch::agent
