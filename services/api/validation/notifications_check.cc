#include "services/api/validation/notifications_check.h"

#include <fmt/core.h>

#include "lib/base/times.h"
#include "lib/domain/messaging/templates.h"
#include "lib/domain/messaging/week.h"
#include "lib/model/vocabulary.h"
#include "lib/net/address.h"
#include "lib/platform/channels/address_checks.h"
#include "services/api/validation/site_check.h"

namespace bdawatch::api {
namespace {

constexpr int kMaxSteps = 10;
constexpr int kMaxNames = 100;
constexpr int kMaxShifts = 50;
constexpr absl::Duration kWeek = absl::Hours(7 * 24);

void CheckDays(const std::string& parent,
               const google::protobuf::RepeatedPtrField<std::string>& days, Problems& problems) {
  if (days.size() > 7) problems.Add(parent + ".days", "has at most 7 items");
  for (int i = 0; i < days.size(); ++i)
    problems.Check(ItemPath(parent, "days", i), messaging::ParseDays(days[i]).status());
}

void CheckTimeOfDay(const std::string& path, const std::string& text, Problems& problems) {
  if (problems.Require(path, text)) problems.Check(path, messaging::ParseTimeOfDay(text).status());
}

void CheckLinks(const v1::Links& links, Problems& problems) {
  const std::string path = "notifications.links.public_url";
  if (links.ByteSizeLong() == 0 || !problems.Require(path, links.public_url())) return;
  channels::CheckSecureUrl(path, links.public_url(), problems);
  // An SMS must have room for it beside the building's name and address.
  problems.RequireAtMost(path, links.public_url(), 80);
  if (links.public_url().find_first_of("?#<>|\"") != std::string::npos)
    problems.Add(path, "may have a path, but no query or markup");
  CheckSpan("notifications.links.valid_for", links.valid_for(), kWeek, problems);
}

void CheckEscalation(const v1::EscalationChain& chain, const store::FleetConfig& after,
                     Problems& problems) {
  const std::string path = "notifications.escalation";
  if (chain.steps_size() > kMaxSteps)
    problems.Add(path + ".steps", fmt::format("has at most {} steps", kMaxSteps));
  for (int i = 0; i < chain.steps_size(); ++i) {
    const std::string at = ItemPath(path, "steps", i);
    const v1::EscalationStep& step = chain.steps(i);
    CheckSpan(at + ".after", step.after(), absl::Hours(24), problems);
    if (i > 0 && FromProto(step.after()) <= FromProto(chain.steps(i - 1).after()))
      problems.Add(at + ".after", "counts from the outage, so must be later than the step before");
    if (step.to().empty()) problems.Add(at + ".to", "name a recipient or a role");
    CheckAddressees(at, step.to(), after, problems);
  }
  if (FromProto(chain.repeat_last_every()) != absl::ZeroDuration())
    CheckSpan(path + ".repeat_last_every", chain.repeat_last_every(), absl::Hours(24), problems);
}

}  // namespace

void CheckNotifications(const v1::Notifications& notifications, const store::FleetConfig& after,
                        Problems& problems) {
  CheckLinks(notifications.links(), problems);
  CheckEscalation(notifications.escalation(), after, problems);
  messaging::CheckTemplates("notifications.wording", notifications.wording(), problems);
  if (const v1::Heartbeat& heartbeat = notifications.heartbeat(); heartbeat.ByteSizeLong() > 0) {
    channels::CheckUrl("notifications.heartbeat.url", heartbeat.url(), problems);
    CheckSpan("notifications.heartbeat.every", heartbeat.every(), absl::Hours(1), problems);
  }
  if (const v1::TestSchedule& tests = notifications.tests(); tests.ByteSizeLong() > 0) {
    const std::string path = "notifications.tests";
    CheckZone(path, tests.time_zone(), problems);
    CheckDays(path, tests.days(), problems);
    CheckTimeOfDay(path + ".at", tests.at(), problems);
    if (messaging::ParseTimeOfDay(tests.at()).value_or(absl::ZeroDuration()) == absl::Hours(24))
      problems.Add(path + ".at", "write midnight as 00:00");
    CheckAddressees(path, tests.to(), after, problems);
  }
}

void CheckWhenTold(const std::string& path, const v1::Recipient& recipient, Problems& problems) {
  if (!recipient.min_severity().empty())
    problems.RequireOneOf(path + ".min_severity", recipient.min_severity(), "severity",
                          Severities());
  if (!recipient.has_duty_hours()) return;
  const v1::DutyHours& hours = recipient.duty_hours();
  const std::string parent = path + ".duty_hours";
  CheckZone(parent, hours.time_zone(), problems);
  CheckShifts(parent, hours.shifts(), /*least=*/1, problems);
}

void CheckZone(const std::string& parent, const std::string& name, Problems& problems) {
  const std::string path = parent + ".time_zone";
  if (problems.Require(path, name)) problems.Check(path, CheckTimeZone(name));
}

void CheckShifts(const std::string& parent,
                 const google::protobuf::RepeatedPtrField<v1::Shift>& shifts, int least,
                 Problems& problems) {
  if (shifts.size() < least || shifts.size() > kMaxShifts)
    problems.Add(parent + ".shifts", fmt::format("give from {} to {} shifts", least, kMaxShifts));
  for (int i = 0; i < shifts.size(); ++i) {
    const std::string at = ItemPath(parent, "shifts", i);
    CheckDays(at, shifts[i].days(), problems);
    CheckTimeOfDay(at + ".from", shifts[i].from(), problems);
    CheckTimeOfDay(at + ".to", shifts[i].to(), problems);
  }
}

void CheckAddressees(const std::string& parent,
                     const google::protobuf::RepeatedPtrField<std::string>& names,
                     const store::FleetConfig& config, Problems& problems) {
  if (names.size() > kMaxNames) {
    problems.Add(ItemPath(parent, "to", kMaxNames),
                 fmt::format("is past the limit of {} names; name a role", kMaxNames));
    return;
  }
  std::vector<std::string> known = RecipientRoles();
  for (const auto& [id, recipient] : config.recipients) known.push_back(id);
  for (int i = 0; i < names.size(); ++i)
    problems.RequireOneOf(ItemPath(parent, "to", i), names[i], "recipient or role", known);
}

void WarnOfDeadKeypad(const store::FleetConfig& after, std::optional<int> self_issued_port,
                      std::vector<std::string>& warnings) {
  const v1::Links& links = after.notifications.links();
  if (!links.keypad() || !after.twilio) return;
  const absl::StatusOr<HostPort> server =
      ParseHostPort(SplitUrl(links.public_url()).value_or(Url()).authority, 443);
  if (!channels::TwilioMayReach(*after.twilio, links.public_url())) {
    warnings.emplace_back(
        "calls will not ask for a key press: Twilio cannot reach a private public_url");
  } else if (server.ok() && server->port == self_issued_port) {
    warnings.emplace_back(
        "pressing 1 in a call will do nothing: Twilio refuses the console's own certificate; give "
        "--console-cert one from a public authority, or put a proxy that has one in front");
  }
}

}  // namespace bdawatch::api
