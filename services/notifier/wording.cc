#include "services/notifier/wording.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <vector>

#include "absl/strings/str_replace.h"
#include "lib/text.h"
#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/notifier/headline.h"

namespace bdawatch::notifier {
namespace {

constexpr int kMaxListedAlarms = 10;

std::string Join(const auto& items, const char* separator = ", ") {
  return fmt::format("{}", fmt::join(items, separator));
}

std::string Affected(const v1::Notice& notice) {
  std::vector<std::string> parts;
  for (const v1::Coverage& coverage : notice.coverage()) {
    std::string part = coverage.floors().empty() ? "all floors served by " + coverage.booster()
                                                 : coverage.floors();
    if (!coverage.bands().empty()) part += fmt::format(" (band {})", Join(coverage.bands()));
    parts.push_back(std::move(part));
  }
  return parts.empty() ? "the whole building" : Join(parts, "; ");
}

std::string DutyOf(const v1::Deadline& deadline) {
  return deadline.duty() + (deadline.signal().empty() ? "" : " " + deadline.signal());
}

class Writer {
 public:
  explicit Writer(const v1::Notice& notice) : notice_(notice) {
    absl::LoadTimeZone(notice.time_zone(), &zone_);  // Failing that it is UTC, and says so.
  }

  Wording Write() && {
    const v1::Site& site = notice_.site();
    const std::string subject =
        OneLine((site.simulated() ? "[SIMULATED] " : "") + Headline(notice_));
    const std::string& kind = notice_.kind();
    const bool ended = kind == notice_kind::kRestored || kind == notice_kind::kCleared ||
                       kind == notice_kind::kPlannedWorkEnded;
    const bool standing = IsUnconfirmed(notice_) || (!notice_.late() && !ended);
    Line(subject);
    Line(site.address());
    if (notice_.for_dispatch()) WriteCoverage(standing);
    if (notice_.has_window()) WriteWindow();
    WriteAlarms();
    WriteReminder();
    if (standing) WriteWhatToDo();
    WriteReference();
    return {subject, std::move(text_)};
  }

 private:
  void Line(const std::string& line) {
    if (!line.empty()) text_ += OneLine(line, 900) + "\n";
  }

  std::string Local(const google::protobuf::Timestamp& time) const {
    return absl::StrReplaceAll(absl::FormatTime("%a %b %e %H:%M %Z", FromProto(time), zone_),
                               {{"  ", " "}});
  }

  void WriteCoverage(bool standing) {
    const bool down =
        notice_.kind() == notice_kind::kOutage || notice_.still_out() || IsDownForWork(notice_);
    if (standing) {
      Line(down ? "Radios inside may not reach dispatch. Use direct radio channels."
                : "Radios inside may still work. Be ready to use direct radio channels.");
    }
    if (!notice_.alarms().empty() || !notice_.coverage().empty())
      Line((standing ? "Affected: " : "Was affected: ") + Affected(notice_));
  }

  void WriteWindow() {
    const v1::Window& window = notice_.window();
    Line(fmt::format("{} from {} to {}{}",
                     window.kind() == window_kind::kTest ? "A test" : "Maintenance",
                     Local(window.started_at()), Local(window.ends_at()),
                     window.reason().empty() ? "" : ": " + window.reason()));
  }

  void WriteReminder() {
    if (notice_.deadlines().empty()) return;
    const v1::Incident& incident = notice_.incidents(0);
    Line(fmt::format("Incident {}: {}, from {}{}", incident.id(), Join(incident.signals()),
                     Local(incident.started_at()),
                     incident.has_ended_at() ? " to " + Local(incident.ended_at()) : ""));
    for (const v1::Deadline& deadline : notice_.deadlines()) {
      Line(fmt::format("{}: {}{}{} by {} ({}){}", deadline.missed() ? "Missed" : "Due",
                       DutyOf(deadline), deadline.roles_untold().empty() ? "" : " ",
                       Join(deadline.roles_untold()), Local(deadline.due_at()), deadline.source(),
                       deadline.has_met_at() ? "; done " + Local(deadline.met_at()) : ""));
    }
  }

  void WriteAlarms() {
    for (int i = 0; i < std::min(notice_.alarms_size(), kMaxListedAlarms); ++i) {
      const v1::Alarm& alarm = notice_.alarms(i);
      std::string line(DescribeSignal(alarm.signal()).label);
      if (!alarm.device().empty()) line += " on " + alarm.device();
      if (!alarm.qualifier().empty() && !alarm.device().empty())
        line += ", band " + alarm.qualifier();
      if (alarm.presumed()) line += " (presumed)";
      if (alarm.flapping()) line += " (it keeps coming and going)";
      const std::string began = (alarm.time_estimated() ? "about " : "") + Local(alarm.raised_at());
      line += alarm.has_cleared_at()
                  ? fmt::format(
                        ", from {} to {} ({})", began, Local(alarm.cleared_at()),
                        FormatSpan(FromProto(alarm.cleared_at()) - FromProto(alarm.raised_at())))
                  : ", since " + began;
      if (!alarm.closed_because().empty()) {
        line += ": " + alarm.closed_because();
      } else if (!alarm.detail().empty() &&
                 (!notice_.for_dispatch() || alarm.signal() == signals::kReportedOutage) &&
                 (!alarm.has_cleared_at() || notice_.late())) {
        line += ": " + alarm.detail();
      }
      Line(line);
    }
    if (notice_.alarms_size() > kMaxListedAlarms) {
      Line(fmt::format("...and {} more", notice_.alarms_size() - kMaxListedAlarms));
    }
  }

  void WriteWhatToDo() {
    for (const v1::Contact& contact : notice_.site().contacts()) {
      const std::string role = absl::StrReplaceAll(contact.role(), {{"_", " "}});
      Line(fmt::format("Call: {}{} {}", contact.name(), role.empty() ? "" : " (" + role + ")",
                       contact.phone().empty() ? contact.email() : contact.phone()));
    }
    if (!notice_.site().access_notes().empty()) Line("Access: " + notice_.site().access_notes());
    if (notice_.kind() == notice_kind::kReminder) return;
    for (const v1::Incident& incident : notice_.incidents()) {
      for (const v1::Deadline& deadline : incident.deadlines()) {
        if (deadline.duty() == duty::kNotify || deadline.has_met_at())
          continue;  // This message is that duty.
        Line(fmt::format("Due: {} by {} ({})", DutyOf(deadline), Local(deadline.due_at()),
                         deadline.source()));
      }
    }
  }

  void WriteReference() {
    std::set<std::string> names;
    for (const v1::Alarm& alarm : notice_.alarms()) names.insert(alarm.signal());
    Line(fmt::format("Ref: {} {} {}", notice_.site().id(), Join(names, " "), notice_.id()));
  }

  const v1::Notice& notice_;
  absl::TimeZone zone_;
  std::string text_;
};

}  // namespace

Wording Word(const v1::Notice& notice) { return Writer(notice).Write(); }

}  // namespace bdawatch::notifier
