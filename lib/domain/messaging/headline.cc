#include "lib/domain/messaging/headline.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "absl/strings/str_split.h"
#include "lib/base/times.h"
#include "lib/domain/jurisdictions/duties.h"
#include "lib/domain/messaging/meaning.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::messaging {
namespace {

std::string MuteHeadline(const v1::Window& mute, const std::string& name) {
  return fmt::format("PLANNED WORK: for {}{}, radios inside {} {}",
                     FormatSpan(FromProto(mute.ends_at()) - FromProto(mute.started_at())),
                     mute.in_hunt() ? " at a time" : "", name,
                     mute.kind() == window_kind::kMute
                         ? "will show service but will not be heard"
                         : "will have no service, and will not be heard");
}

std::string PlannedWorkHeadline(const storage::Notice& notice, const std::string& name) {
  if (notice.kind() == notice_kind::kPlannedWork) {
    if (IsMute(notice))
      return MuteHeadline(notice.window(), name) +
             (notice.still_out() ? "; the OUTAGE continues" : "");
    if (notice.still_out()) return fmt::format("PLANNED WORK at {}; the OUTAGE continues", name);
    return fmt::format("PLANNED WORK: radio coverage {} down at {}",
                       IsDownForWork(notice) ? "is" : "may be", name);
  }
  if (notice.still_out())
    return fmt::format("PLANNED WORK ENDED at {}, but radio coverage is NOT back", name);
  return fmt::format(
      "PLANNED WORK ENDED at {}{}", name,
      notice.unconfirmed() ? ", but radio coverage cannot be confirmed" : "; radio coverage is up");
}

std::string DeadlineHeadline(const storage::Notice& notice, const std::string& name) {
  const bool missed = std::ranges::any_of(notice.deadlines(), &v1::Deadline::missed);
  std::vector<std::string> duties;
  for (const v1::Deadline& deadline : notice.deadlines()) {
    if (deadline.missed() == missed) duties.push_back(deadline.duty());
  }
  const char* const unmissed = std::ranges::all_of(notice.deadlines(), jurisdictions::IsMetInTime)
                                   ? "CORRECTION, DEADLINE WAS MET"
                                   : "DEADLINE NEAR";
  return fmt::format("{}: {}: {}", missed ? "DEADLINE MISSED" : unmissed, name,
                     fmt::join(duties, ", "));
}

std::string CalendarHeadline(const storage::Notice& notice, const std::string& name) {
  const bool overdue = std::ranges::any_of(notice.obligations(), IsOverdue);
  std::vector<std::string> items;
  for (const v1::Obligation& obligation : notice.obligations()) {
    if (IsOverdue(obligation) == overdue) items.push_back(LabelOf(obligation.item()));
  }
  return fmt::format("{}: {}: {}", overdue ? "OVERDUE" : "DUE SOON", name, fmt::join(items, ", "));
}

std::string StillOutHeadline(const storage::Notice& notice, const std::string& name) {
  return fmt::format(
      "STILL OUT{}: radio coverage at {}, for {}", IsPresumed(notice) ? " (presumed)" : "", name,
      FormatSpan(FromProto(notice.caused_at()) - FromProto(notice.incidents(0).started_at())));
}

std::string CoverageHeadline(const storage::Notice& notice, const std::string& name) {
  const std::string& kind = notice.kind();
  if (notice.still_out())
    return fmt::format("OUTAGE continues at {}; late report of an earlier one", name);
  if (kind == notice_kind::kOutage) {
    if (notice.late()) return fmt::format("Past outage, already over: {} (late report)", name);
    if (IsPresumed(notice) && notice.alarms(0).signal() == signals::kRfOff)
      return fmt::format("OUTAGE presumed: {} was muted, and is not known to be back on", name);
    return IsPresumed(notice)
               ? fmt::format(
                     "OUTAGE presumed: {} went silent, and its standby power should have run out",
                     name)
               : fmt::format("OUTAGE: radio coverage lost at {}", name);
  }
  if (kind == notice_kind::kRestored)
    return fmt::format("RESTORED: radio coverage is back at {}{}", name,
                       notice.late() ? " (late report)" : "");
  if (kind == notice_kind::kStatusUnknown)
    return fmt::format("STATUS UNKNOWN: radio coverage at {} cannot be confirmed", name);
  std::string doubt = ClosedBecause(notice);
  if (doubt.empty() && notice.unconfirmed())
    doubt = notice.site_coverage() == coverage::kUnmonitored ? "nothing now shows whether it works"
                                                             : "another alarm stands";
  return doubt.empty()
             ? fmt::format("CLEARED: {} is reporting again, and coverage is up", name)
             : fmt::format("CLOSED: radio coverage at {} is not confirmed ({})", name, doubt);
}

}  // namespace

std::string Headline(const storage::Notice& notice) {
  const std::string name = SubjectOf(notice);
  if (notice.has_memo()) return notice.memo().headline();
  if (notice.kind() == notice_kind::kTest) return "TEST of bdawatch; no building is affected";
  if (notice.has_window()) return PlannedWorkHeadline(notice, name);
  if (IsRepeat(notice)) return StillOutHeadline(notice, name);
  if (!notice.obligations().empty()) return CalendarHeadline(notice, name);
  if (notice.kind() == notice_kind::kReminder) return DeadlineHeadline(notice, name);
  if (notice.for_dispatch()) return CoverageHeadline(notice, name);
  std::vector<std::string_view> labels;
  for (const v1::Alarm& alarm : notice.alarms()) {
    const std::string_view label = DescribeSignal(alarm.signal()).label;
    if (std::ranges::find(labels, label) == labels.end()) labels.push_back(label);
  }
  const bool closed = notice.kind() == notice_kind::kCleared && !ClosedBecause(notice).empty();
  return fmt::format("{}: {}: {}{}", closed ? "CLOSED" : notice.kind(), name,
                     fmt::join(labels, ", "), notice.late() ? " (late report, already over)" : "");
}

std::string SubjectOf(const storage::Notice& notice) {
  if (notice.site().id().empty() && !notice.obligations().empty())
    return "technician " + notice.obligations(0).user();
  if (!notice.site().id().empty() || notice.alarms().empty()) return notice.site().name();
  const v1::Alarm& alarm = notice.alarms(0);
  if (!IsServerAlarm(notice)) return "donor site " + alarm.qualifier();
  if (alarm.signal() == signals::kRecipientMissing) {
    const std::pair<std::string, std::string> parts = absl::StrSplit(alarm.qualifier(), '/');
    return LabelOf(parts.first) + (parts.second.empty() ? "" : " of " + parts.second);
  }
  return alarm.qualifier().empty() ? "the county's bdawatch" : alarm.qualifier();
}

}  // namespace bdawatch::messaging
