#pragma once

#include <functional>
#include <map>
#include <string>

#include "agents/loop/event_loop.h"
#include "agents/site/update/update_folder.h"
#include "bdawatch/v1/link.pb.h"

namespace bdawatch::agent {

// Takes one update at a time: it checks the offer, downloads the program over the link, and asks
// for a restart once no control is under way. In the new agent it then conducts the trial. See also
// launcher.h.
class Updater {
 public:
  // What it needs of the running agent.
  struct Callbacks {
    std::function<void(v1::UpdatePiece)> request_piece;
    std::function<void()> on_progress;
    std::function<bool()> has_control;
    // By "SITE/DEVICE", whether each device that has been polled answered its last poll.
    std::function<std::map<std::string, bool>()> answers;
    // Stop the agent, and call ChooseLaunch().
    std::function<void()> restart;
    std::function<void(absl::Duration)> set_trial_deadline;
  };

  Updater(EventLoop& loop, UpdateFolder folder, std::string running, Callbacks callbacks);

  const v1::UpdateProgress& progress() const { return state_.progress(); }

  void OnAck(const v1::Ack& ack);
  void OnPiece(const v1::UpdatePiece& piece);
  void OnLinkClosed() { awaiting_piece_ = false; }

  // Call it when the agent is told to stop, which is no failure of the program.
  void OnStopRequested();

 private:
  void Accept(const v1::UpdateOffer& offer);
  void RequestPiece();
  void InstallWhenIdle();
  absl::Status Install();
  void ContinueTrial();
  void ExtendTrialDuringControls();
  void SetProgress(const char* state, const absl::Status& because = absl::OkStatus());
  bool Is(const char* state) const { return progress().state() == state; }

  EventLoop& loop_;
  const UpdateFolder folder_;
  const std::string running_;
  const Callbacks callbacks_;
  storage::BoxUpdates state_;
  // While it downloads or waits.
  v1::UpdateOffer offer_;
  v1::UpdateManifest manifest_;
  std::string program_;
  bool awaiting_piece_ = false;
  bool trial_has_lasted_ = false;
  // For the wait, or for the trial.
  EventLoop::Handle timer_;
  EventLoop::Handle start_has_lasted_;
  EventLoop::Handle control_check_;
};

}  // namespace bdawatch::agent
