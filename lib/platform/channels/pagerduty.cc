#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <nlohmann/json.hpp>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "lib/base/text.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/messaging/meaning.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/address_checks.h"
#include "lib/platform/channels/http.h"
#include "lib/platform/channels/pagerduty_ledger.h"

namespace bdawatch::channels {
namespace {

using Json = nlohmann::json;
using Events = std::vector<PagerDutyEvent>;

std::string PagerDutySeverity(const std::string& ours) {
  if (ours == severity::kCritical) return "critical";
  if (ours == severity::kMajor) return "error";
  return ours == severity::kMinor ? "warning" : "info";
}

// The conditions that an alert can wait for are these two, and an alarm's id.
std::string UnknownKey(const storage::Notice& notice) { return notice.site().id() + "/unknown"; }
std::string OutageCondition(const storage::Notice& notice) {
  return notice.site().id() + "/outage";
}

PagerDutyEvent UnknownAlert(const storage::Notice& notice) {
  return {UnknownKey(notice), "error", {UnknownKey(notice)}};
}

// A late outage and its late ending have the same incidents.
std::string LateKey(const storage::Notice& notice) {
  return (notice.incidents().empty() ? notice.id() : notice.incidents(0).id()) + "/late";
}

// PagerDuty pages only for a new key. So each loss of coverage, and each widening of one, has the
// key of its alarm, and each escalation or repeat has the key of its notice.
Events TriggersFor(const storage::Notice& notice) {
  const std::string& kind = notice.kind();
  const std::string outage = OutageCondition(notice);
  if (kind == notice_kind::kTest)
    return {{notice.id(), PagerDutySeverity(messaging::SeverityOf(notice))}};
  if (messaging::IsRepeat(notice) || notice.has_escalation())
    return {{notice.id(), "critical", {outage}}};
  if (notice.has_memo()) return {{notice.id(), notice.incidents().empty() ? "info" : "error"}};
  if (kind == notice_kind::kReminder)
    return {{notice.id(), notice.obligations().empty() ? "error" : "warning"}};
  if (notice.late() && kind == notice_kind::kOutage)
    return {{LateKey(notice), "warning", {outage}}};
  if (notice.late() || kind == notice_kind::kPlannedWork) return {};
  if (kind == notice_kind::kStatusUnknown) return {UnknownAlert(notice)};
  Events events;
  for (const v1::Alarm& alarm : notice.alarms()) {
    events.push_back({alarm.id(),
                      PagerDutySeverity(alarm.severity()),
                      {kind == notice_kind::kOutage ? outage : alarm.id()}});
  }
  return events;
}

// One alert, which waits for all that its members' own alerts would have waited for.
PagerDutyEvent DigestAlert(const storage::Notice& digest) {
  PagerDutyEvent alert = {digest.id(), PagerDutySeverity(messaging::SeverityOf(digest))};
  for (const storage::Notice& member : digest.notices()) {
    for (PagerDutyEvent& own : TriggersFor(member)) {
      if (own.conditions.empty()) return {alert.dedup_key, alert.severity};
      alert.conditions.merge(own.conditions);
    }
  }
  return alert;
}

void AddResolve(const std::string& key, Events& events) {
  if (std::ranges::count(events, key, &PagerDutyEvent::dedup_key) == 0) events.push_back({key});
}

// The keys that an ending names by itself, so that they are resolved even after a restart.
Events EventsOfEnding(const storage::Notice& notice) {
  if (notice.late() && !notice.for_dispatch()) return {};
  Events events;
  if (notice.late()) {
    AddResolve(LateKey(notice), events);
    if (notice.kind() == notice_kind::kRestored) AddResolve(UnknownKey(notice), events);
    return events;
  }
  if (notice.for_dispatch())
    events.push_back(messaging::IsUnconfirmed(notice) ? UnknownAlert(notice)
                                                      : PagerDutyEvent{UnknownKey(notice)});
  for (const v1::Alarm& alarm : notice.alarms()) AddResolve(alarm.id(), events);
  if (!notice.for_dispatch()) return events;
  // Resolve all of the incident's alarms: dispatch was not notified of those that cleared earlier.
  for (const v1::Incident& incident : notice.incidents()) {
    for (const std::string& id : incident.alarms()) AddResolve(id, events);
  }
  return events;
}

// No key is there twice, so the order in which PagerDuty processes them does not matter.
Events EventsFor(const storage::Notice& notice) {
  if (notice.kind() == notice_kind::kDigest) return {DigestAlert(notice)};
  return messaging::IsEnding(notice) ? EventsOfEnding(notice) : TriggersFor(notice);
}

// Adds a resolve for each open alert whose last condition this notice ends.
void ResolveEndedAlerts(const storage::Notice& notice, PagerDutyLedger& ledger, Events& events) {
  if (!messaging::IsEnding(notice)) return;
  std::set<std::string> ended;
  for (const PagerDutyEvent& event : events) {
    if (event.resolves()) ended.insert(event.dedup_key);
  }
  if (notice.for_dispatch() && !notice.incidents().empty() && !notice.still_out())
    ended.insert(OutageCondition(notice));
  for (const std::string& key : ledger.End(ended)) AddResolve(key, events);
}

Json JsonOf(const SendRequest& request, const PagerDutyEvent& action) {
  Json event = {{"routing_key", request.recipient.pagerduty().routing_key()},
                {"event_action", action.resolves() ? "resolve" : "trigger"},
                {"dedup_key", action.dedup_key}};
  if (action.resolves()) return event;
  const messaging::Wording& wording = request.wording;
  const std::string& site = request.notice.site().id();
  event["payload"] = {{"summary", OneLine(wording.subject, 1024)},
                      {"source", site.empty() ? "bdawatch" : site},
                      {"severity", action.severity},
                      {"custom_details", {{"text", wording.text}}}};
  if (!wording.link.empty())
    event["links"].push_back({{"href", wording.link}, {"text", "Acknowledge in bdawatch"}});
  return event;
}

void NormalizePagerDuty(v1::Recipient& recipient) {
  if (recipient.pagerduty().base_url().empty())
    recipient.mutable_pagerduty()->set_base_url("https://events.pagerduty.com");
}

void CheckPagerDuty(const std::string& path, const v1::Recipient& recipient,
                    const store::FleetConfig& /*config*/, Problems& problems) {
  if (recipient.pagerduty().routing_key().size() != 32)
    problems.Add(path + ".pagerduty.routing_key", "is the integration key, of 32 characters");
  CheckBaseUrl(path + ".pagerduty.base_url", recipient.pagerduty().base_url(), problems);
}

// A key that is mistyped or revoked gets 400, as a malformed event does.
bool PagerDutyBlamesAccount(const Transfer::Result& reply) {
  const std::string words = absl::AsciiStrToLower(reply.body);
  return absl::StrContains(words, "routing key") || absl::StrContains(words, "routing_key");
}

// After a failure, the next attempt goes on from the event that failed.
SendResult SendToPagerDuty(const SendRequest& request, PagerDutyLedger& ledger) {
  const std::string url = JoinUrl(request.recipient.pagerduty().base_url(), "/v2/enqueue");
  const std::string& id = request.notice.id();
  Events events = EventsFor(request.notice);
  if (events.empty()) return {Outcome::kFailed, "there is nothing to page"};
  ResolveEndedAlerts(request.notice, ledger, events);
  SendResult result = {Outcome::kDelivered, "accepted earlier"};
  bool waits = false;
  for (const PagerDutyEvent& event : events) {
    const PagerDutyLedger::Turn turn = ledger.TurnOf(id, event, request.now, request.urgent);
    waits = waits || turn == PagerDutyLedger::Turn::kWait;
    if (turn != PagerDutyLedger::Turn::kSend) continue;
    result = PostJson(url, JsonOf(request, event).dump(), request.stop, {}, PagerDutyBlamesAccount);
    if (result.outcome != Outcome::kDelivered) return result;
    ledger.OnAccepted(id, event, request.now);
  }
  if (waits) {
    return {.outcome = Outcome::kRetry,
            .reply = "waiting for PagerDuty to process earlier events",
            .channel_not_at_fault = true};
  }
  ledger.OnFinished(id);
  return result;
}

// A ledger for each integration key that has been configured. Thread-safe.
class PagerDutyLedgers {
 public:
  PagerDutyLedger& Of(const SendRequest& request) {
    const v1::PagerDutyService& service = request.recipient.pagerduty();
    const std::string id = DerivedId({service.base_url(), service.routing_key()});
    const std::lock_guard lock(mutex_);
    return ledgers_.try_emplace(id, request.store, id).first->second;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, PagerDutyLedger> ledgers_;
};

}  // namespace

// Triggers an alert for each alarm, escalation or digest, and resolves it when its cause has ended.
Channel PagerDutyChannel() {
  return {.name = "pagerduty",
          .medium = messaging::Medium::kFull,
          .rate = RateLimit{20, absl::Milliseconds(600)},  // About 120 a minute for each key.
          .confirms_delivery = Always,
          .carries = [](const storage::Notice& notice) { return !EventsFor(notice).empty(); },
          // A digest could not resolve an alert, and a resolve pages nobody.
          .may_digest = [](const storage::Notice& notice) { return !messaging::IsEnding(notice); },
          .normalize_address = NormalizePagerDuty,
          .check_address = CheckPagerDuty,
          .send =
              [ledgers = std::make_shared<PagerDutyLedgers>()](const SendRequest& request) {
                return SendToPagerDuty(request, ledgers->Of(request));
              }};
}

}  // namespace bdawatch::channels
