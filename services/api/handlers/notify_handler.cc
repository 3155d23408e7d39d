#include <algorithm>
#include <string>
#include <vector>

#include "bdawatch/v1/notify.pb.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/messaging/chain.h"
#include "lib/domain/messaging/meaning.h"
#include "lib/domain/messaging/routing.h"
#include "lib/domain/messaging/templates.h"
#include "lib/domain/messaging/wording.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/address_checks.h"
#include "lib/platform/channels/channel_table.h"
#include "lib/platform/store/events.h"
#include "services/api/draft_answer.h"
#include "services/api/fleet/agency_scope.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/preview_notice.h"
#include "services/api/submit_event.h"
#include "services/api/validation/notifications_check.h"

namespace bdawatch::api {
namespace {

using messaging::Medium;

// The OUTAGE notice at each escalation step, assuming that nobody acknowledges it.
std::vector<storage::Notice> EscalationsOf(const storage::Notice& outage,
                                           const store::FleetConfig& config) {
  absl::Time at = FromProto(outage.caused_at());
  const messaging::Chain chain(config.notifications.escalation(), outage.incidents(0), at);
  std::vector<storage::Notice> escalations;
  for (const messaging::Chain::Step& step : chain.steps()) {
    storage::Notice& again = escalations.emplace_back(outage);
    *again.mutable_caused_at() = ToProto(at += step.wait);
    again.mutable_to()->Add(step.to.begin(), step.to.end());
    again.mutable_escalation()->set_step(escalations.size());
  }
  return escalations;
}

void AddRoutes(const storage::Notice& notice, absl::Time began, const store::FleetConfig& config,
               v1::RouteNoticeResponse& response) {
  const absl::Time at = FromProto(notice.caused_at());
  for (const messaging::Addressee& addressee :
       messaging::Route(config, channels::Media(), notice, at)) {
    v1::Route& route = *response.add_routes();
    route.set_recipient(addressee.recipient.id());
    route.set_role(addressee.recipient.role());
    route.mutable_channels()->Add(addressee.channels.begin(), addressee.channels.end());
    route.set_kind(notice.kind());
    *route.mutable_after() = ToProto(at - began);
    route.set_escalation_step(notice.escalation().step());
    route.set_because(addressee.because);
  }
}

void MentionRepeats(const storage::Notice& last_step, const store::FleetConfig& config,
                    v1::RouteNoticeResponse& response) {
  const uint32_t steps = last_step.escalation().step();
  const absl::Duration every =
      messaging::Chain(config.notifications.escalation(), {}, absl::UnixEpoch()).Next(steps).wait;
  for (v1::Route& route : *response.mutable_routes()) {
    if (route.escalation_step() == steps && every != absl::InfiniteDuration())
      *route.mutable_because() += "; again every " + FormatSpan(every);
  }
}

void AddRouteWarnings(const storage::Notice& first, const store::FleetConfig& config,
                      v1::RouteNoticeResponse& response) {
  const v1::Site& site = first.site();
  if (site.state() != site_state::kLive)
    response.add_warnings(
        fmt::format("{} is {}, and does not reach dispatch", site.id(), site.state()));
  if (response.routes().empty()) response.add_warnings("nobody would be notified");
  if (first.kind() != notice_kind::kOutage) return;
  for (const std::string& role : RolesThatMustHear(config.JurisdictionOf(site))) {
    const auto at_once = [&](const v1::Route& route) {
      return route.role() == role && route.escalation_step() == 0;
    };
    if (std::ranges::none_of(response.routes(), at_once))
      response.add_warnings(fmt::format("no {} recipient would hear of it at once", role));
  }
}

// Serves NotifyService, which notify.proto documents. It routes and renders notices with the same
// code as the notifier. Thread-safe.
class NotifyHandler {
 public:
  explicit NotifyHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::RouteNoticeResponse> RouteNotice(const v1::RouteNoticeRequest& request,
                                                      const Caller& /*caller*/) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(std::vector<storage::Notice> notices,
                     NoticesForFault(request.fault(), *config, backend_.clock.Now()));
    const storage::Notice first = notices.front();
    if (first.site().state() == site_state::kRetired)
      return FailedPrecondition("{} is retired", first.site().id());
    if (messaging::WantsAnswer(first))
      std::ranges::copy(EscalationsOf(first, *config), std::back_inserter(notices));
    v1::RouteNoticeResponse response;
    response.set_kind(first.kind());
    response.set_severity(messaging::SeverityOf(first));
    for (const storage::Notice& notice : notices)
      AddRoutes(notice, FromProto(first.caused_at()), *config, response);
    if (notices.back().has_escalation()) MentionRepeats(notices.back(), *config, response);
    AddRouteWarnings(first, *config, response);
    return response;
  }

  absl::StatusOr<v1::PreviewNoticeResponse> PreviewNotice(const v1::PreviewNoticeRequest& request,
                                                          const Caller& /*caller*/) const {
    Problems problems;
    messaging::CheckTemplates("notifications.wording", request.wording(), problems);
    RETURN_IF_ERROR(problems.ToStatus());
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const storage::Notice notice,
                     SampleNotice(request.fault(), request.kind(), *config, backend_.clock.Now()));
    const v1::Notifications& stored = config->notifications;
    const auto render = [&](Medium medium) {
      // The placeholder is as long as a real token, so that a text message has the same room.
      const std::string link = messaging::LinkFor(stored.links(), medium, std::string(36, '0'));
      return messaging::Word(notice, medium,
                             request.has_wording() ? request.wording() : stored.wording(),
                             messaging::WantsAnswer(notice) ? link : "");
    };
    v1::PreviewNoticeResponse response;
    const messaging::Wording full = render(Medium::kFull);
    response.set_subject(full.subject);
    response.set_text(full.text);
    response.set_sms(messaging::AsSms(render(Medium::kSms)));
    messaging::Wording speech = render(Medium::kSpeech);
    if (config->twilio && !channels::TwilioMayReach(*config->twilio, speech.link))
      speech.link.clear();
    if (messaging::IsWorthACall(notice)) response.set_speech(messaging::Spoken(speech));
    return response;
  }

  absl::StatusOr<v1::SendTestResponse> SendTest(const v1::SendTestRequest& request,
                                                const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    Problems problems;
    CheckAddressees("", request.to(), scope.own(), problems);
    RETURN_IF_ERROR(problems.ToStatus());
    const absl::Time now = backend_.clock.Now();
    storage::Notice test;
    test.set_kind(notice_kind::kTest);
    *test.mutable_to() = request.to();
    v1::SendTestResponse response;
    for (const messaging::Addressee& addressee :
         messaging::Route(scope.own(), channels::Media(), test, now)) {
      for (const std::string& channel : addressee.channels) {
        v1::TestResult& result = *response.add_results();
        result.set_recipient(addressee.recipient.id());
        result.set_channel(channel);
      }
    }
    if (response.results().empty()) return FailedPrecondition("there is no such recipient to test");

    ASSIGN_OR_RETURN(const auto head, backend_.store.Get(store::kLogHeads, ""));
    response.set_page_token(std::to_string(head.value_or(storage::LogHead()).sequence()));
    response.set_notice(RandomId());
    storage::Event event = store::NewEvent("", now, caller.user.name());
    event.mutable_test_requested()->set_notice(response.notice());
    *event.mutable_test_requested()->mutable_to() = request.to();
    event.mutable_test_requested()->set_agency(caller.user.agency());
    DraftAnswer(response);
    RETURN_IF_ERROR(SubmitEvent(backend_.store, event));
    return response;
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindNotifyHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<NotifyHandler>(context.backend), &NotifyHandler::RouteNotice,
                  &NotifyHandler::PreviewNotice, &NotifyHandler::SendTest);
}

}  // namespace bdawatch::api
