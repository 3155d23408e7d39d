#include "services/api/rollout/rollout_job.h"

#include "bdawatch/storage/enrollment.pb.h"
#include "bdawatch/storage/records.pb.h"
#include "lib/base/catching.h"
#include "lib/base/log.h"
#include "lib/base/message_bytes.h"
#include "lib/platform/store/events.h"
#include "lib/updates/progress.h"
#include "lib/updates/signed_update.h"
#include "services/api/rollout/stages.h"
#include "services/api/submit_event.h"

namespace bdawatch::api {
namespace {

void ErasePieces(const v1::UpdateManifest& manifest, store::Transaction& transaction) {
  for (size_t offset = 0; offset < manifest.bytes(); offset += updates::kPieceBytes)
    transaction.Erase(store::kProgramPieces, updates::PieceId(manifest.sha256(), offset));
}

void PutPieces(const std::string& sha256, std::string_view program,
               store::Transaction& transaction) {
  storage::ProgramPiece piece;
  for (size_t offset = 0; offset < program.size(); offset += updates::kPieceBytes) {
    piece.set_content(std::string(program.substr(offset, updates::kPieceBytes)));
    transaction.Put(store::kProgramPieces, updates::PieceId(sha256, offset), piece);
  }
}

// Those that can no longer take it would hold up every later stage.
void LeaveOutLostAgents(const std::vector<std::string>& offered,
                        const std::map<std::string, storage::EnrolledAgent>& enrolled,
                        const std::map<std::string, v1::Connection>& connections,
                        v1::Rollout& rollout) {
  for (const std::string& agent : offered) {
    if (!enrolled.contains(agent)) {
      LeaveOut(agent, "it was revoked", rollout);
    } else if (const auto found = connections.find(agent);
               found != connections.end() && !found->second.box().takes_updates() &&
               updates::ProgressIn(rollout, found->second).state() == updates::kOffered) {
      LeaveOut(agent, "it no longer has an --update-key", rollout);
    }
  }
}

std::string DescribeStep(const v1::Rollout& rollout) {
  if (rollout.state() == updates::kHalted) return "halted: " + rollout.halted_because();
  return fmt::format("{} {} of {} agents",
                     rollout.state() == updates::kDone ? "kept by" : "offered to",
                     updates::OfferedCount(rollout), rollout.agents_size());
}

}  // namespace

absl::Status CommitRollout(const Backend& backend, const store::FleetConfig& basis,
                           const v1::Rollout& rollout, const std::string& what,
                           const std::string& actor, std::string_view program) {
  const absl::Time now = backend.clock.Now();
  store::Transaction transaction = backend.store.Begin();
  if (basis.rollout != nullptr && (!program.empty() || rollout.state() == updates::kDone))
    ErasePieces(basis.rollout->manifest(), transaction);
  PutPieces(rollout.manifest().sha256(), program, transaction);
  transaction.Put(store::kRollout, store::kOnly, rollout);
  store::ReviseRecord(transaction, basis, store::PlaceOf(store::kRollout, store::kOnly));
  LogChange(
      transaction,
      {"rollout", rollout.manifest().version(), program.empty() ? "updated" : "created", what}, now,
      actor);
  storage::Event event = store::NewEvent("", now, actor);
  event.set_rollout_halted(actor.empty() ? rollout.halted_because() : "");
  transaction.Append(store::kEvents, event);
  return transaction.Commit();
}

absl::Status ReviewRollout(const Backend& backend, bool even_if_done) {
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  const std::string state = config->rollout != nullptr ? config->rollout->state() : "";
  if (state != updates::kRunning && !(even_if_done && state == updates::kDone))
    return absl::OkStatus();
  v1::Rollout rollout = *config->rollout;
  const std::vector<std::string> offered(rollout.agents().begin(),
                                         rollout.agents().begin() + updates::OfferedCount(rollout));
  ASSIGN_OR_RETURN(const auto enrolled, backend.store.GetMany(store::kAgents, offered));
  ASSIGN_OR_RETURN(const auto connections, backend.store.GetMany(store::kConnections, offered));
  if (state == updates::kRunning) LeaveOutLostAgents(offered, enrolled, connections, rollout);
  AdvanceRollout(connections, rollout);
  if (IsSameMessage(rollout, *config->rollout)) return absl::OkStatus();
  const absl::Status committed =
      CommitRollout(backend, *config, rollout, DescribeStep(rollout), "");
  return absl::IsAborted(committed) ? absl::OkStatus() : committed;
}

RolloutJob::RolloutJob(const Backend& backend)
    : worker_([backend](const std::stop_token& stop) {
        log::FailureLogger failures("reviewing the rollout");
        for (int second = 0; Pause(stop, absl::Seconds(1)); second = (second + 1) % 60)
          failures.Note(Catching([&] { return ReviewRollout(backend, second == 0); }));
      }) {}

}  // namespace bdawatch::api
