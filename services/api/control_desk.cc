#include "services/api/control_desk.h"

#include <algorithm>

#include "bdawatch/v1/records.pb.h"
#include "lib/control.h"
#include "lib/text.h"
#include "lib/vocabulary.h"
#include "services/api/control_plan.h"
#include "services/api/lookup.h"
#include "services/api/submit.h"
#include "services/store/events.h"

namespace bdawatch::api {
namespace {

template <typename Response>
absl::StatusOr<Response> Reply(absl::StatusOr<v1::Control> control) {
  Response response;
  ASSIGN_OR_RETURN(*response.mutable_control(), std::move(control));
  return response;
}

ControlRunner::Plan Switching(const std::string& band, Paths paths, bool on) {
  return [=](const v1::DeviceValues& values, const v1::Device& device, v1::Control& control) {
    return PlanSwitches(values, device,
                        band.empty() ? std::vector<std::string>() : std::vector{band}, paths, on,
                        control);
  };
}

bool IsEndedByRestore(const v1::Control& control, const std::string& band) {
  return (control.kind() == control_kind::kMute || IsIncrease(control)) &&
         std::ranges::any_of(control.settings(), [&](const v1::SettingChange& setting) {
           return band.empty() || SameBand(setting.band(), band);
         });
}

v1::HandsOff NewHold(const std::string& user, const std::string& reason, absl::Time now) {
  v1::HandsOff hold;
  hold.set_by(user);
  hold.set_reason(OneLine(reason));
  *hold.mutable_since() = ToProto(now);
  return hold;
}

}  // namespace

absl::StatusOr<v1::SetGainResponse> ControlDesk::Handle(const v1::SetGainRequest& request,
                                                        const v1::User& user) const {
  ASSIGN_OR_RETURN(const v1::Control control, NewControl(control_kind::kGain, request.site(),
                                                         request.device(), request.reason()));
  const auto plan = [&](const v1::DeviceValues& values, const v1::Device& /*device*/,
                        v1::Control& planned) { return PlanGain(values, request, planned); };
  return Reply<v1::SetGainResponse>(
      runner_.Run(control, plan, user, {request.dry_run(), request.accept_degraded()}));
}

absl::StatusOr<v1::MuteResponse> ControlDesk::Handle(const v1::MuteRequest& request,
                                                     const v1::User& user) const {
  ASSIGN_OR_RETURN(v1::Control control, NewControl(control_kind::kMute, request.site(),
                                                   request.device(), request.reason()));
  ASSIGN_OR_RETURN(const auto registry, registry_.Current());
  const absl::Duration longest = FromProto(registry->settings.longest_mute());
  if (FromProto(request.duration()) < absl::Seconds(1))
    return InvalidArgument("a mute needs a duration, of at least 1s");
  if (FromProto(request.duration()) > longest)
    return FailedPrecondition(
        "a mute lasts at most {}; to take a unit off the air, use `bdawatch rf shutdown`",
        FormatSpan(longest));
  *control.mutable_duration() = request.duration();
  control.set_dispatch_told(OneLine(request.dispatch_told(), 100));
  return Reply<v1::MuteResponse>(runner_.Run(
      control, Switching(request.band(), request.both() ? Paths::kBoth : Paths::kUplink, false),
      user, {request.dry_run()}));
}

absl::StatusOr<v1::ShutDownResponse> ControlDesk::Handle(const v1::ShutDownRequest& request,
                                                         const v1::User& user) const {
  ASSIGN_OR_RETURN(const v1::Control control, NewControl(control_kind::kShutdown, request.site(),
                                                         request.device(), request.reason()));
  return Reply<v1::ShutDownResponse>(runner_.Run(
      control, Switching(request.band(), Paths::kBoth, false), user, {request.dry_run()}));
}

absl::StatusOr<v1::RestoreRfResponse> ControlDesk::Handle(const v1::RestoreRfRequest& request,
                                                          const v1::User& user) const {
  ASSIGN_OR_RETURN(const v1::Control control, NewControl(control_kind::kRestore, request.site(),
                                                         request.device(), request.reason()));
  ASSIGN_OR_RETURN(const v1::SiteState state, StateOf(request.site()));
  const auto under_way = std::ranges::find_if(state.controls(), [&](const v1::Control& other) {
    return other.device() == request.device() && IsEndedByRestore(other, request.band());
  });
  absl::StatusOr<v1::Control> ended;
  if (under_way != state.controls().end()) {
    ended = runner_.End(request.site(), under_way->id(), control.reason(), user.name());
    if (!ended.ok() || ended->state() != control_state::kUndone || IsIncrease(*ended))
      return Reply<v1::RestoreRfResponse>(ended);
  }
  // Something else may be off too.
  const absl::StatusOr<v1::Control> restored =
      runner_.Run(control, Switching(request.band(), Paths::kBoth, true), user, {});
  return Reply<v1::RestoreRfResponse>(
      ended.ok() && absl::IsAlreadyExists(restored.status()) ? ended : restored);
}

absl::StatusOr<v1::ApproveControlResponse> ControlDesk::Handle(
    const v1::ApproveControlRequest& request, const v1::User& user) const {
  ASSIGN_OR_RETURN(const auto stored, environment_.store.Get(store::kProposals, request.id()));
  const v1::Proposal proposal = stored.value_or(v1::Proposal());
  const v1::Control& proposed = proposal.control();
  if (!stored || proposed.site() != request.site() ||
      environment_.clock.Now() - FromProto(proposed.requested_at()) > kProposalLife)
    return NotFound("nothing at {} awaits approval as {}; a request lapses after an hour",
                    Quote(request.site()), Quote(request.id()));
  if (proposed.by() == user.name()) return PermissionDenied("it takes a second person");
  ASSIGN_OR_RETURN(const auto asker, environment_.store.Get(store::kUsers, proposed.by()));
  if (!asker) return FailedPrecondition("{} is no longer a user", proposed.by());
  store::Transaction transaction = environment_.store.Begin();
  transaction.RequireUnchanged(store::kProposals, request.id(), proposal);
  transaction.Erase(store::kProposals, request.id());
  RETURN_IF_ERROR(transaction.Commit());

  v1::Control control = proposed;
  control.clear_checks();
  control.set_approved_by(user.name());
  const auto as_proposed = [](const v1::DeviceValues& /*values*/, const v1::Device& /*device*/,
                              v1::Control& /*control*/) { return absl::OkStatus(); };
  return Reply<v1::ApproveControlResponse>(
      runner_.Run(control, as_proposed, *asker, {.accept_degraded = proposal.accept_degraded()}));
}

absl::StatusOr<v1::HoldSiteResponse> ControlDesk::Handle(const v1::HoldSiteRequest& request,
                                                         const std::string& user) const {
  ASSIGN_OR_RETURN(const v1::SiteState before, StateOf(request.site()));
  v1::Event event = store::NewEvent(request.site(), environment_.clock.Now(), user);
  // A dispatcher has seconds, so the reason is optional.
  *event.mutable_site_held() = NewHold(
      user, request.reason().empty() ? "an emergency" : request.reason(), environment_.clock.Now());
  RETURN_IF_ERROR(Submit(environment_.store, event));
  const absl::Duration deadline = environment_.clock.Uptime() + absl::Seconds(5);
  v1::HoldSiteResponse response;
  for (const v1::Control& mute : before.controls()) {
    if (mute.kind() != control_kind::kMute) continue;
    ASSIGN_OR_RETURN(
        *response.add_mutes(),
        runner_.Await(request.site(), mute.id(), deadline - environment_.clock.Uptime(), IsOver));
  }
  return response;
}

absl::StatusOr<v1::ReleaseSiteResponse> ControlDesk::Handle(const v1::ReleaseSiteRequest& request,
                                                            const std::string& user) const {
  ASSIGN_OR_RETURN(const v1::SiteState state, StateOf(request.site()));
  if (!state.has_hands_off()) return FailedPrecondition("{} is not held", request.site());
  v1::Event event = store::NewEvent(request.site(), environment_.clock.Now(), user);
  *event.mutable_site_released() = NewHold(user, "", environment_.clock.Now());
  RETURN_IF_ERROR(Submit(environment_.store, event));
  return v1::ReleaseSiteResponse();
}

absl::StatusOr<v1::SiteState> ControlDesk::StateOf(const std::string& site) const {
  ASSIGN_OR_RETURN(const auto registry, registry_.Current());
  return FindState(environment_.store, *registry, site);
}

}  // namespace bdawatch::api
