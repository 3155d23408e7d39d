#include "bdawatch/storage/records.pb.h"
#include "bdawatch/v1/rollout.pb.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/coverage/panel.h"
#include "lib/updates/progress.h"
#include "lib/updates/signed_update.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/agent_list.h"
#include "services/api/rollout/rollout_job.h"
#include "services/api/rollout/stages.h"

namespace bdawatch::api {
namespace {

absl::StatusOr<google::protobuf::Duration> TrialTime(const char* field, bool is_given,
                                                     const google::protobuf::Duration& given) {
  if (!is_given) return ToProto(absl::Minutes(10));
  if (FromProto(given) < absl::Seconds(1) || FromProto(given) > absl::Hours(1))
    return InvalidArgument("{}: must be from 1s to 1h", field);
  return given;
}

absl::StatusOr<v1::UpdateOffer> OfferOf(const v1::UpdateFile& file,
                                        const v1::StartRolloutRequest& request,
                                        const v1::Settings& settings) {
  v1::UpdateOffer offer;
  offer.set_id(RandomId());
  *offer.mutable_signed_() = file.signed_();
  ASSIGN_OR_RETURN(*offer.mutable_trial(),
                   TrialTime("trial", request.has_trial(), request.trial()));
  ASSIGN_OR_RETURN(
      *offer.mutable_report_within(),
      TrialTime("report_within", request.has_report_within(), request.report_within()));
  if (FromProto(offer.report_within()) < 2 * FromProto(settings.heartbeat_interval()))
    return InvalidArgument(
        "report_within: must be at least two heartbeats, or a sound agent would be rolled back");
  return offer;
}

absl::StatusOr<v1::UpdateManifest> ParseUpdateFile(const std::string& bytes, v1::UpdateFile& file) {
  if (bytes.size() > updates::kMaxUpdateFileBytes) return InvalidArgument("it is over 48 MiB");
  if (!file.ParseFromString(bytes) || !file.has_signed_())
    return InvalidArgument("it is cut short, or is not from `bdawatch updates sign`");
  ASSIGN_OR_RETURN(v1::UpdateManifest manifest,
                   updates::Verify(file.signed_(), file.signed_().public_key()));
  RETURN_IF_ERROR(updates::CheckProgram(manifest, file.program()));
  return manifest;
}

absl::StatusOr<v1::Rollout> RolloutIn(const store::FleetConfig& config) {
  if (config.rollout == nullptr) return NotFound("no update has been started");
  return *config.rollout;
}

// Serves RolloutService, which rollout.proto documents. Thread-safe.
class RolloutHandler {
 public:
  explicit RolloutHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::StartRolloutResponse> StartRollout(const v1::StartRolloutRequest& request,
                                                        const Caller& caller) const {
    v1::UpdateFile file;
    ASSIGN_OR_RETURN(const auto manifest, Within("file", ParseUpdateFile(request.file(), file)));
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    if (config->rollout != nullptr && config->rollout->state() == updates::kRunning)
      return FailedPrecondition("{} is still going out; halt it first",
                                config->rollout->manifest().version());
    ASSIGN_OR_RETURN(const auto offer, OfferOf(file, request, config->settings));
    ASSIGN_OR_RETURN(const auto agents, ReadAgents(backend_, caller.user));
    v1::StartRolloutResponse response;
    v1::Rollout& rollout = *response.mutable_rollout();
    ASSIGN_OR_RETURN(rollout, PlanRollout(manifest, request, agents));
    *rollout.mutable_offer() = offer;
    rollout.set_by(caller.user.name());
    *rollout.mutable_started_at() = ToProto(backend_.clock.Now());
    RETURN_IF_ERROR(CommitRollout(
        backend_, *config, rollout,
        fmt::format("for {} agents, with SHA-256 {}", rollout.agents_size(), manifest.sha256()),
        caller.user.name(), file.program()));
    return response;
  }

  absl::StatusOr<v1::GetRolloutResponse> GetRollout(const v1::GetRolloutRequest& /*request*/,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    v1::GetRolloutResponse response;
    ASSIGN_OR_RETURN(*response.mutable_rollout(), RolloutIn(*config));
    const v1::Rollout& rollout = response.rollout();
    ASSIGN_OR_RETURN(const auto enrolled, ReadAgents(backend_, caller.user));
    std::map<std::string, v1::Agent> agents;
    for (const v1::Agent& agent : enrolled) agents[agent.id()] = agent;
    for (int i = 0; i < rollout.agents_size(); ++i) {
      v1::UpdateProgress& progress = (*response.mutable_progress())[rollout.agents(i)] =
          updates::ProgressIn(rollout, agents[rollout.agents(i)].connection());
      const bool is_on_offer =
          i < updates::OfferedCount(rollout) && rollout.state() == updates::kRunning;
      if (progress.state() == updates::kOffered && !is_on_offer)
        progress.set_state(updates::kNotYet);
      if (progress.because().empty() && agents[rollout.agents(i)].link() != coverage::link::kUp)
        progress.set_because("it is not reporting");
    }
    return response;
  }

  absl::StatusOr<v1::HaltRolloutResponse> HaltRollout(const v1::HaltRolloutRequest& /*request*/,
                                                      const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    v1::HaltRolloutResponse response;
    v1::Rollout& rollout = *response.mutable_rollout();
    ASSIGN_OR_RETURN(rollout, RolloutIn(*config));
    if (rollout.state() == updates::kDone) return FailedPrecondition("it is already done");
    if (rollout.state() == updates::kRunning)
      rollout.set_halted_because("halted by " + caller.user.name());
    rollout.set_state(updates::kHalted);
    RETURN_IF_ERROR(CommitRollout(backend_, *config, rollout, "halted", caller.user.name()));
    return response;
  }

  absl::StatusOr<v1::ResumeRolloutResponse> ResumeRollout(const v1::ResumeRolloutRequest& request,
                                                          const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    v1::ResumeRolloutResponse response;
    v1::Rollout& rollout = *response.mutable_rollout();
    ASSIGN_OR_RETURN(rollout, RolloutIn(*config));
    if (rollout.state() == updates::kDone) return FailedPrecondition("it is already done");
    for (const std::string& agent : request.skip()) {
      if (!LeaveOut(agent, "skipped by " + caller.user.name(), rollout))
        return InvalidArgument("skip: {} is not among its agents", Quote(agent));
    }
    if (rollout.state() == updates::kHalted) {
      RETURN_IF_ERROR(CheckMayResume(rollout));
      rollout.mutable_offer()->set_id(RandomId());
    }
    rollout.set_state(updates::kRunning);
    rollout.clear_halted_because();
    RETURN_IF_ERROR(CommitRollout(backend_, *config, rollout, "resumed", caller.user.name()));
    return response;
  }

 private:
  absl::Status CheckMayResume(const v1::Rollout& rollout) const {
    const std::string piece = updates::PieceId(rollout.manifest().sha256(), 0);
    ASSIGN_OR_RETURN(const auto stored, backend_.store.Get(store::kProgramPieces, piece));
    if (!stored) return FailedPrecondition("it had ended, so start it again from its file");
    // A trial that failed under the old offer would go unnoticed under the new one.
    ASSIGN_OR_RETURN(auto connections, backend_.store.GetAll(store::kConnections));
    for (const std::string& agent : rollout.agents()) {
      if (updates::ProgressIn(rollout, connections[agent]).state() == updates::kOnTrial)
        return FailedPrecondition("{} is still on trial; wait for its outcome, or --skip it",
                                  agent);
    }
    return absl::OkStatus();
  }

  const Backend backend_;
};

}  // namespace

void BindRolloutHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<RolloutHandler>(context.backend), &RolloutHandler::StartRollout,
                  &RolloutHandler::GetRollout, &RolloutHandler::HaltRollout,
                  &RolloutHandler::ResumeRollout);
}

}  // namespace bdawatch::api
