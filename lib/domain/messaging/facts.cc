#include "lib/domain/messaging/facts.h"

#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "lib/base/times.h"
#include "lib/domain/jurisdictions/duties.h"
#include "lib/domain/messaging/headline.h"
#include "lib/domain/messaging/meaning.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::messaging {
namespace {

using Values = std::vector<std::string>;

constexpr int kMaxListedAlarms = 10;

std::string Affected(const storage::Notice& notice) {
  if (notice.window().called_off()) return "";
  if (!notice.for_dispatch() || (notice.alarms().empty() && notice.coverage().empty())) return "";
  Values parts;
  for (const storage::Coverage& coverage : notice.coverage()) {
    std::string part = coverage.floors().empty() ? "all floors" : coverage.floors();
    if (!coverage.bands().empty())
      part += fmt::format(" (band {})", fmt::join(coverage.bands(), ", "));
    parts.push_back(std::move(part));
  }
  return parts.empty() ? "the whole building" : absl::StrJoin(parts, "; ");
}

std::string Since(const storage::Notice& notice) {
  if (notice.has_window()) return LocalTime(notice, notice.window().started_at());
  if (notice.for_dispatch() && !notice.incidents().empty())
    return LocalTime(notice, notice.incidents(0).started_at());
  const auto first = std::ranges::min_element(
      notice.alarms(), {}, [](const v1::Alarm& alarm) { return FromProto(alarm.raised_at()); });
  return first == notice.alarms().end() ? "" : LocalTime(notice, first->raised_at());
}

std::string Fault(const storage::Notice& notice, const v1::Alarm& alarm, bool brief) {
  std::string line(DescribeSignal(alarm.signal()).label);
  // Dispatch needs the booster that is down, and the shop the unit that says so.
  const bool by_booster = notice.for_dispatch() && !alarm.booster().empty();
  if (!alarm.device().empty()) line += " on " + (by_booster ? alarm.booster() : alarm.device());
  if (!alarm.qualifier().empty() && !alarm.device().empty()) line += ", band " + alarm.qualifier();
  if (alarm.presumed()) line += " (presumed)";
  if (alarm.flapping()) line += " (it keeps coming and going)";
  const std::string began =
      (alarm.time_estimated() ? "about " : "") + LocalTime(notice, alarm.raised_at());
  if (alarm.has_cleared_at()) {
    line += fmt::format(", from {} to {} ({})", began, LocalTime(notice, alarm.cleared_at()),
                        FormatSpan(FromProto(alarm.cleared_at()) - FromProto(alarm.raised_at())));
  } else if (!brief) {
    line += ", since " + began;
  }
  if (!alarm.closed_because().empty()) return line + ": " + alarm.closed_because();
  const bool detail_helps =
      (!notice.for_dispatch() || alarm.signal() == signals::kReportedOutage) &&
      (!alarm.has_cleared_at() || notice.late());
  return detail_helps && !alarm.detail().empty() ? line + ": " + alarm.detail() : line;
}

Values Faults(const storage::Notice& notice, bool brief) {
  Values lines;
  for (const v1::Alarm& alarm : notice.alarms()) {
    if (lines.size() == kMaxListedAlarms) {
      lines.push_back(fmt::format("...and {} more", notice.alarms_size() - kMaxListedAlarms));
      break;
    }
    lines.push_back(Fault(notice, alarm, brief));
  }
  return lines;
}

std::string Work(const storage::Notice& notice) {
  if (!notice.has_window()) return "";
  const v1::Window& window = notice.window();
  const std::string reason = window.reason().empty() ? "" : ": " + window.reason();
  if (window.called_off()) return "The mute was called off, and never began" + reason;
  const char* what = window.kind() == window_kind::kTest ? "A test" : "Maintenance";
  // A mute is announced before it is attempted, and may have been refused by the time this arrives.
  if (IsMute(notice) && !IsEnding(notice))
    return fmt::format("A mute is planned for {}{}", LocalTime(notice, window.started_at()),
                       reason);
  if (IsMute(notice)) what = window.in_hunt() ? "Muted at intervals" : "Muted";
  return fmt::format("{} from {} to {}{}", what, LocalTime(notice, window.started_at()),
                     LocalTime(notice, window.ends_at()), reason);
}

std::string DutyOf(const v1::Deadline& deadline) {
  return deadline.duty() + (deadline.signal().empty() ? "" : " " + deadline.signal());
}

Values Calendar(const storage::Notice& notice) {
  Values lines;
  for (const v1::Obligation& owed : notice.obligations()) {
    lines.push_back(
        fmt::format("{} {} due by {} ({}){}", LabelOf(owed.item()), IsOverdue(owed) ? "was" : "is",
                    owed.due_on(), owed.source(),
                    owed.last_on().empty() ? "" : "; the last was on " + owed.last_on()));
  }
  return lines;
}

// The deadlines that a reminder is about.
Values Deadlines(const storage::Notice& notice) {
  if (notice.deadlines().empty()) return Calendar(notice);
  const v1::Incident& incident = notice.incidents(0);
  Values lines = {
      fmt::format("Incident {}: {}, from {}{}", incident.id(), fmt::join(incident.signals(), ", "),
                  LocalTime(notice, incident.started_at()),
                  incident.has_ended_at() ? " to " + LocalTime(notice, incident.ended_at()) : "")};
  for (const v1::Deadline& deadline : notice.deadlines()) {
    const char* const unmissed = jurisdictions::IsMetInTime(deadline) ? "Met" : "Due";
    std::string line = fmt::format("{}: {}{}{} by {} ({})", deadline.missed() ? "Missed" : unmissed,
                                   DutyOf(deadline), deadline.roles_untold().empty() ? "" : " ",
                                   fmt::join(deadline.roles_untold(), ", "),
                                   LocalTime(notice, deadline.due_at()), deadline.source());
    if (deadline.has_met_at()) line += "; done " + LocalTime(notice, deadline.met_at());
    if (deadline.has_entered_afterward_at())
      line += fmt::format("; entered afterward by {}, {}", deadline.entered_afterward_by(),
                          LocalTime(notice, deadline.entered_afterward_at()));
    lines.push_back(std::move(line));
  }
  return lines;
}

Values Due(const storage::Notice& notice) {
  Values lines;
  if (!notice.deadlines().empty()) return lines;
  for (const v1::Incident& incident : notice.incidents()) {
    for (const v1::Deadline& deadline : incident.deadlines()) {
      // Sending the first OUTAGE is what meets the duty to notify, so it does not list that duty.
      if (deadline.has_met_at() || (deadline.duty() == duty::kNotify && !notice.has_escalation()))
        continue;
      lines.push_back(fmt::format("{} by {} ({})", DutyOf(deadline),
                                  LocalTime(notice, deadline.due_at()), deadline.source()));
    }
  }
  return lines;
}

Values Contacts(const v1::Site& site) {
  Values lines;
  for (const v1::Contact& contact : site.contacts()) {
    lines.push_back(fmt::format("{}{} {}", contact.name(),
                                contact.role().empty() ? "" : " (" + InWords(contact.role()) + ")",
                                contact.phone().empty() ? contact.email() : contact.phone()));
  }
  return lines;
}

}  // namespace

Facts FactsOf(const storage::Notice& notice, bool brief) {
  const v1::Site& site = notice.site();
  Facts facts = {
      {"headline", {Headline(notice)}},
      {"building", {SubjectOf(notice)}},
      {"site", {site.id()}},
      {"address", {site.address()}},
      {"advice", {notice.for_dispatch() && IsOngoing(notice) ? Advice(IsDown(notice), brief) : ""}},
      {"affected", {Affected(notice)}},
      {"since", {Since(notice)}},
      {"faults", Faults(notice, brief)},
      {"battery_ends",
       {notice.has_battery_ends_at() ? LocalTime(notice, notice.battery_ends_at()) : ""}},
      {"work", {Work(notice)}},
      {"deadlines", Deadlines(notice)},
      {"contacts", Contacts(site)},
      {"access", {site.access_notes()}},
      {"due", Due(notice)},
      {"incident", {notice.incidents().empty() ? "" : notice.incidents(0).id()}},
  };
  for (auto& [name, values] : facts) std::erase(values, "");
  return facts;
}

std::string LocalTime(const storage::Notice& notice, const google::protobuf::Timestamp& time) {
  const absl::TimeZone zone = ZoneNamed(notice.time_zone());
  return absl::StrReplaceAll(absl::FormatTime("%a %b %e %H:%M %Z", FromProto(time), zone),
                             {{"  ", " "}});
}

std::string Advice(bool down, bool brief) {
  std::string action =
      down ? "Use direct radio channels." : "Be ready to use direct radio channels.";
  if (brief) return action;
  return (down ? "Radios inside may not reach dispatch. " : "Radios inside may still work. ") +
         action;
}

std::string InWords(const std::string& name) { return absl::StrReplaceAll(name, {{"_", " "}}); }

std::string RolesInWords(const google::protobuf::RepeatedPtrField<std::string>& roles) {
  return InWords(absl::StrJoin(roles, " and "));
}

}  // namespace bdawatch::messaging
