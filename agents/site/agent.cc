#include "agents/site/agent.h"

#include "agents/site/link/box_status.h"
#include "agents/site/update/launcher.h"
#include "lib/base/log.h"
#include "lib/model/settings.h"

namespace bdawatch::agent {

Agent::Agent(const DriverEnvironment& environment, const StateDir& state, Spool spool,
             Wiring wiring)
    : state_(state),
      wiring_(std::move(wiring)),
      reports_(std::move(spool), environment.clock, [&state] { return state.RetryFailedWrites(); }),
      link_(environment.loop, wiring_.streams, reports_,
            {.on_config = [this](const v1::AgentConfig& config) { OnConfig(config); },
             .on_command = [this](const v1::Command& command) { devices_.HandleCommand(command); },
             .on_ack = [this](const v1::Ack& ack) { OnAck(ack); },
             .on_piece =
                 [this](const v1::UpdatePiece& piece) {
                   if (updater_) updater_->OnPiece(piece);
                 },
             .describe_box = [this] { return DescribeBox(); },
             .on_closed =
                 [this] {
                   devices_.OnLinkLost();
                   if (updater_) updater_->OnLinkClosed();
                   wiring_.on_link_closed();
                 }},
            wiring_.version, wiring_.backoff),
      devices_(environment, state, reports_, wiring_.allow_control,
               {.on_update = [this] { link_.SendPending(); },
                .on_result =
                    [this](v1::CommandResult result) { link_.SendResult(std::move(result)); }}) {
  if (!wiring_.updates) return;
  updater_.emplace(environment.loop, *wiring_.updates, wiring_.version,
                   Updater::Callbacks{.request_piece =
                                          [this](v1::UpdatePiece wanted) {
                                            link_.RequestPiece(std::move(wanted));
                                          },
                                      .on_progress = [this] { link_.SendBoxStatus(); },
                                      .has_control = [this] { return devices_.HasControl(); },
                                      .answers = [this] { return reports_.Answers(); },
                                      .restart = wiring_.on_update_ready,
                                      .set_trial_deadline = SetTrialDeadline});
}

void Agent::Start() {
  if (const std::optional<v1::AgentConfig> cached = state_.LoadConfig()) {
    devices_.RestorePreviousDevices(*cached);
    Configure(*cached);
  } else {  // Even with no configuration, an earlier run may have left an undo.
    v1::AgentConfig none;
    *none.mutable_poll_interval() = DefaultSettings().poll_interval();
    devices_.Configure(none);
  }
  if (wiring_.traps != nullptr) wiring_.traps->SetHandler(devices_);
  link_.Start();
}

void Agent::Stop(std::function<void()> stopped) {
  devices_.Stop([this, stopped = std::move(stopped)] { link_.Stop(stopped); });
}

void Agent::OnStopRequested() {
  if (updater_) updater_->OnStopRequested();
}

void Agent::OnAck(const v1::Ack& ack) {
  if (ack.renew_certificate()) wiring_.on_renewal_due();
  if (updater_) updater_->OnAck(ack);
}

v1::BoxStatus Agent::DescribeBox() const {
  v1::BoxStatus box = MeasureBox(state_.spool_dir());
  box.set_takes_updates(updater_.has_value());
  if (updater_) *box.mutable_update() = updater_->progress();
  return box;
}

void Agent::OnConfig(const v1::AgentConfig& config) {
  if (const absl::Status saved = state_.SaveConfig(config); !saved.ok()) {
    log::Error("cannot keep the configuration for the next start", {{"cause", saved}});
  }
  Configure(config);
}

void Agent::Configure(const v1::AgentConfig& config) {
  devices_.Configure(config);
  link_.Configure(config);
  if (wiring_.traps != nullptr) wiring_.traps->ForgetKeys();
  log::Info("configured", {{"devices", config.devices_size()}, {"digest", config.digest()}});
}

}  // namespace bdawatch::agent
