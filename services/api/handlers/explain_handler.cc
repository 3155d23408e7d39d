#include <algorithm>
#include <deque>
#include <map>
#include <set>
#include <string>

#include "bdawatch/v1/explain.pb.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/chained_log.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/log_summaries.h"

namespace bdawatch::api {
namespace {

constexpr size_t kLogEntriesPerRead = 1000;
constexpr size_t kMaxExplainedEntries = 200;

// What the log says of one alarm.
struct AlarmHistory {
  void Add(const v1::LogEntry& entry) {
    if (entry.has_site_configured() && entries.empty())
      site_state = entry.site_configured().state();
    const v1::NoticeIssued& notice = entry.notice_issued();
    const v1::DeliveryAttempt& attempt = entry.delivery_attempted();
    if (std::ranges::count(notice.alarms(), alarm) > 0) {
      notices.insert(notice.id());
      for_dispatch = for_dispatch || notice.for_dispatch();
    }
    const bool delivery = notices.contains(attempt.notice());
    if (delivery) outcomes[attempt.kind() + " to " + attempt.recipient()] = attempt;
    const auto ids = {entry.alarm_raised().id(),       entry.alarm_backdated().id(),
                      entry.alarm_acknowledged().id(), entry.alarm_cleared().id(),
                      entry.signal_changed().alarm(),  entry.signal_proved().alarm()};
    if (!delivery && !notices.contains(notice.id()) && std::ranges::count(ids, alarm) == 0) return;
    entries.push_back(entry);
    if (entries.size() > kMaxExplainedEntries) entries.pop_front();
  }

  std::string alarm;
  // The site's state when the alarm was raised.
  std::string site_state;
  std::set<std::string> notices;
  bool for_dispatch = false;
  // The last attempt of each delivery.
  std::map<std::string, v1::DeliveryAttempt> outcomes;
  std::deque<v1::LogEntry> entries;
};

std::string WhyNotDispatch(const v1::Alarm& alarm, const AlarmHistory& history,
                           const jurisdictions::Jurisdiction& jurisdiction) {
  if (history.site_state != site_state::kLive) return "the site was " + history.site_state;
  if (alarm.signal() == signals::kSiteUnreachable ||
      alarm.signal() == signals::kDeviceUnreachable) {
    return fmt::format(
        "lost contact is not an outage, and is sent only once a booster or a site has long been "
        "silent ({})",
        jurisdiction.spec.status_unknown().section());
  }
  if (alarm.signal() == signals::kSignalUnreadable)
    return fmt::format(
        "it is not an outage, and is sent only once a booster's status has long been unknown ({})",
        jurisdiction.spec.status_unknown().section());
  if (alarm.severity() != severity::kCritical)
    return fmt::format("it is not service-affecting ({})",
                       jurisdiction.spec.service_affecting().section());
  return alarm.incident().empty()
             ? "it was held"
             : "it already knew that those floors were out, from incident " + alarm.incident();
}

// Serves ExplainService, which explain.proto documents. Thread-safe.
class ExplainHandler {
 public:
  explicit ExplainHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::ExplainAlarmResponse> ExplainAlarm(const v1::ExplainAlarmRequest& request,
                                                        const Caller& caller) const {
    ASSIGN_OR_RETURN(const v1::Alarm alarm, FindAlarm(backend_.store, request.id()));
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    AlarmHistory history{.alarm = alarm.id()};
    for (size_t read = 0;; read += kLogEntriesPerRead) {
      ASSIGN_OR_RETURN(const auto page,
                       store::ReadLog(backend_.store, alarm.site(), read, kLogEntriesPerRead));
      for (const v1::LogEntry& entry : page.entries) {
        if (!alarm.site().empty() || MaySeeInFleetLog(caller.user, entry)) history.Add(entry);
      }
      if (!page.full) break;
    }

    v1::ExplainAlarmResponse response;
    *response.mutable_alarm() = alarm;
    response.mutable_entries()->Add(history.entries.begin(), history.entries.end());
    AddSummaries(*config, alarm.site(), *response.mutable_entries());
    for (const std::string& hold : alarm.holds())
      response.add_held_back((hold == alarm.held_because() && !alarm.has_cleared_at()
                                  ? "It is held: "
                                  : "It was held: ") +
                             hold);
    if (alarm.flapping()) response.add_held_back("It is flapping, so its repeats are not notified");
    const auto site = config->sites.find(alarm.site());
    if (!history.for_dispatch && site != config->sites.end())
      response.add_held_back("Dispatch was not notified: " +
                             WhyNotDispatch(alarm, history, config->JurisdictionOf(site->second)));
    if (!history.notices.empty() && history.outcomes.empty())
      response.add_held_back("No delivery is logged; is there a recipient for it?");
    for (const auto& [what, attempt] : history.outcomes) {
      if (attempt.outcome() != "delivered")
        response.add_held_back(fmt::format("{} has not arrived: {}", what, attempt.reply()));
    }
    return response;
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindExplainHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<ExplainHandler>(context.backend), &ExplainHandler::ExplainAlarm);
}

}  // namespace bdawatch::api
