#include <fmt/core.h>

#include "lib/crypto/crypto.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/domain/messaging/week.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/fleet/fleet.h"
#include "services/alarms/rules/fleet/fleet_alarms.h"
#include "services/alarms/rules/notices/issue.h"
#include "services/alarms/rules/step/step.h"

namespace bdawatch::rules {
namespace {

storage::Notice& NewNotice(const char* kind, const std::string& id, absl::Time caused_at,
                           Effects& effects) {
  storage::Notice& notice = effects.notices.emplace_back();
  notice.set_id(id);
  notice.set_kind(kind);
  *notice.mutable_caused_at() = ToProto(caused_at);
  return notice;
}

std::string IdAt(const char* kind, absl::Time time) {
  return DerivedId({kind, std::to_string(absl::ToUnixMillis(time))});
}

}  // namespace

bool TrackChannelHealth(storage::FleetState& fleet, const v1::DeliveryAttempt& attempt,
                        absl::Time now, Effects& effects) {
  const std::string channel = attempt.recipient() + "/" + attempt.channel();
  auto& failing = *fleet.mutable_failing_since();
  if (attempt.channel_state() == channel_state::kWorking) {
    ClearFleetAlarm(fleet, signals::kChannelFailing, channel, FromProto(attempt.at()), now,
                    effects);
    return failing.erase(channel) > 0;
  }
  if (attempt.channel_state() != channel_state::kFailing ||
      FindFleetAlarm(fleet, signals::kChannelFailing, channel) != nullptr)
    return false;
  // A dead mail server would otherwise raise one alarm for each building's contact.
  if (messaging::IsContact(attempt.recipient()) && attempt.outcome() != outcome::kFailed)
    return false;
  const auto [entry, first] = failing.insert({channel, attempt.at()});
  const absl::Time since = FromProto(entry->second);
  const absl::Duration allowed = FromProto(fleet.settings().undelivered_after());
  if (attempt.outcome() != outcome::kFailed && FromProto(attempt.at()) - since < allowed)
    return first;
  RaiseFleetAlarm(
      fleet,
      {.signal = signals::kChannelFailing,
       .qualifier = channel,
       .began = since,
       .detail = fmt::format("{} cannot be told by {} ({})", attempt.recipient(), attempt.channel(),
                             attempt.reply()),
       .rule = "A channel has refused a notice for good, or has failed for " + FormatSpan(allowed),
       .agency = attempt.agency()},
      now, effects);
  return true;
}

void ForgetChannels(storage::FleetState& fleet, const std::string& recipient, absl::Time now,
                    Effects& effects) {
  std::set<std::string> channels;
  for (const auto& [channel, since] : fleet.failing_since()) {
    if (channel.starts_with(recipient + "/")) channels.insert(channel);
  }
  for (const std::string& channel : channels) {
    ClearFleetAlarm(fleet, signals::kChannelFailing, channel, now, now, effects,
                    "its recipient was changed");
    fleet.mutable_failing_since()->erase(channel);
  }
}

void IssueTest(const storage::TestRequested& test, const std::string& actor, absl::Time now,
               Effects& effects) {
  *NewNotice(notice_kind::kTest, test.notice(), now, effects).mutable_to() = test.to();
  v1::NoticeIssued& issued = *NewLogEntry(effects, now, actor).mutable_notice_issued();
  issued.set_id(test.notice());
  issued.set_kind(notice_kind::kTest);
  *issued.mutable_to() = test.to();
  SetAgencyOfLastNotice(test.agency(), effects);
}

void IssueReport(const storage::Notice& report, absl::Time now, Effects& effects) {
  *effects.notices.emplace_back(report).mutable_caused_at() = ToProto(now);
  v1::NoticeIssued& issued = *NewLogEntry(effects, now, "").mutable_notice_issued();
  issued.set_id(report.id());
  issued.set_kind(report.kind());
  issued.set_agency(report.agency());
  *issued.mutable_to() = report.to();
}

void IssueScheduledTest(storage::FleetState& fleet, absl::Time now, Effects& effects) {
  const v1::TestSchedule& schedule = fleet.notifications().tests();
  const absl::Time due = messaging::NextTest(schedule, FromProto(fleet.tested_through()));
  if (due > now) return;
  *fleet.mutable_tested_through() = ToProto(now);
  storage::TestRequested test;
  test.set_notice(IdAt(notice_kind::kTest, due));
  *test.mutable_to() = schedule.to();
  IssueTest(test, "", now, effects);
}

void IssuePulse(storage::FleetState& fleet, absl::Time confirmed_at, Effects& effects) {
  const v1::Heartbeat& heartbeat = fleet.notifications().heartbeat();
  if (!heartbeat.has_every() ||
      confirmed_at - FromProto(fleet.pulsed_at()) < FromProto(heartbeat.every()))
    return;
  *fleet.mutable_pulsed_at() = ToProto(confirmed_at);
  ListFailingChannels(fleet, NewNotice(notice_kind::kPulse, IdAt(notice_kind::kPulse, confirmed_at),
                                       confirmed_at, effects));
}

}  // namespace bdawatch::rules
