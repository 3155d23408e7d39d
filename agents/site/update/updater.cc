#include "agents/site/update/updater.h"

#include <algorithm>
#include <map>

#include "agents/site/update/launcher.h"
#include "lib/base/log.h"
#include "lib/base/status.h"
#include "lib/updates/progress.h"

namespace bdawatch::agent {

using updates::kDownloading;
using updates::kOnTrial;
using updates::kWaiting;

Updater::Updater(EventLoop& loop, UpdateFolder folder, std::string running, Callbacks callbacks)
    : loop_(loop),
      folder_(std::move(folder)),
      running_(std::move(running)),
      callbacks_(std::move(callbacks)),
      state_(folder_.Load()),
      start_has_lasted_(loop.After(absl::Minutes(1), [this] { folder_.ForgetStarts(); })) {
  // The launcher rolled this trial back, but the disk would not record that.
  if (state_.has_trial() && folder_.Admit(state_.trial().signed_(), running_).ok()) {
    state_.clear_trial();
    state_.mutable_progress()->set_state(updates::kRolledBack);
    state_.mutable_progress()->set_because("the box cannot write to its disk");
  }
}

void Updater::OnAck(const v1::Ack& ack) {
  if (Is(kOnTrial)) {
    ContinueTrial();
  } else if (ack.has_update() && ack.update().id() != progress().id()) {
    Accept(ack.update());
  } else if (!ack.has_update() && (Is(kDownloading) || Is(kWaiting)) && !state_.has_trial()) {
    state_.clear_progress();
    SetProgress("");
  }
  RequestPiece();
}

void Updater::Accept(const v1::UpdateOffer& offer) {
  offer_ = offer;
  state_.mutable_progress()->set_id(offer.id());
  const absl::StatusOr<v1::UpdateManifest> admitted = folder_.Admit(offer.signed_(), running_);
  manifest_ = admitted.value_or(v1::UpdateManifest());
  program_.clear();
  awaiting_piece_ = false;
  timer_.reset();
  SetProgress(admitted.ok() ? kDownloading : updates::kRefused, admitted.status());
}

void Updater::RequestPiece() {
  if (!Is(kDownloading) || std::exchange(awaiting_piece_, true)) return;
  v1::UpdatePiece wanted;
  wanted.set_sha256(manifest_.sha256());
  wanted.set_offset(program_.size());
  callbacks_.request_piece(std::move(wanted));
}

void Updater::OnPiece(const v1::UpdatePiece& piece) {
  if (!Is(kDownloading) || piece.sha256() != manifest_.sha256() ||
      piece.offset() != program_.size())
    return;
  awaiting_piece_ = false;
  // The server does not have it just now. The next Ack says whether to ask again.
  if (piece.content().empty()) return;
  program_ += piece.content();
  if (program_.size() < manifest_.bytes()) {
    RequestPiece();
    return;
  }
  SetProgress(kWaiting);
  InstallWhenIdle();
}

void Updater::InstallWhenIdle() {
  if (callbacks_.has_control()) {
    timer_ = loop_.After(absl::Seconds(1), [this] { InstallWhenIdle(); });
  } else if (const absl::Status installed = Install(); installed.ok()) {
    callbacks_.restart();
  } else {
    state_.clear_trial();
    SetProgress(updates::kRefused, installed);
    // This frees any space that the program took.
    folder_.Save(state_).IgnoreError();
  }
}

absl::Status Updater::Install() {
  std::set<std::string> answering;
  for (const auto& [device, answered] : callbacks_.answers()) {
    if (answered) answering.insert(device);
  }
  RETURN_IF_ERROR(folder_.SaveProgram(manifest_, program_));
  RETURN_IF_ERROR(folder_.SaveAnswering(answering));
  *state_.mutable_trial() = offer_;
  state_.clear_tried();
  return folder_.Save(state_);
}

void Updater::ContinueTrial() {
  if (!timer_) {
    const absl::Duration trial = TrialSpan(state_.trial().trial());
    callbacks_.set_trial_deadline(trial + TrialSpan(state_.trial().report_within()));
    timer_ = loop_.After(trial, [this] { trial_has_lasted_ = true; });
    ExtendTrialDuringControls();
  }
  if (!trial_has_lasted_) return;
  // An agent that reports, but can no longer read a device, is no better than one that crashes.
  const std::map<std::string, bool> answers = callbacks_.answers();
  if (!std::ranges::all_of(folder_.LoadAnswering(), [&](const std::string& device) {
        return answers.contains(device) && answers.at(device);
      }))
    return;
  storage::BoxUpdates kept;
  *kept.mutable_kept() = state_.trial().signed_();
  kept.mutable_progress()->set_id(progress().id());
  kept.mutable_progress()->set_state(updates::kKept);
  if (!folder_.Save(kept).ok()) return;
  callbacks_.set_trial_deadline(absl::ZeroDuration());
  folder_.ForgetStarts();
  state_ = std::move(kept);
  SetProgress(updates::kKept);
}

// Rolling back is a restart too, and would cut a control short.
void Updater::ExtendTrialDuringControls() {
  if (!Is(kOnTrial)) return;
  if (callbacks_.has_control()) {
    callbacks_.set_trial_deadline(TrialSpan(state_.trial().trial()) +
                                  TrialSpan(state_.trial().report_within()));
  }
  control_check_ = loop_.After(absl::Milliseconds(250), [this] { ExtendTrialDuringControls(); });
}

void Updater::OnStopRequested() {
  folder_.ForgetStarts();
  timer_.reset();
  if (!Is(kOnTrial)) return;
  state_.clear_tried();
  folder_.Save(state_).IgnoreError();
}

void Updater::SetProgress(const char* state, const absl::Status& because) {
  state_.mutable_progress()->set_state(state);
  state_.mutable_progress()->set_because(Message(because));
  if (!Is(kDownloading) && !Is(kWaiting)) {
    program_ = std::string();
    timer_.reset();
  }
  log::Info("an update's state changed", {{"state", state}, {"cause", because}});
  callbacks_.on_progress();
}

}  // namespace bdawatch::agent
