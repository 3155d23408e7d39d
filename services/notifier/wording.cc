#include "services/notifier/wording.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <vector>

#include "absl/strings/str_replace.h"
#include "lib/text.h"
#include "lib/times.h"
#include "lib/vocabulary.h"

namespace bdawatch::notifier {
namespace {

constexpr int kMaxListedAlarms = 10;

std::string Join(const auto& items, const char* separator = ", ") {
  return fmt::format("{}", fmt::join(items, separator));
}

// Why it ended without anything being seen to return to normal; usually empty.
std::string ClosedBecause(const v1::Notice& notice) {
  if (!notice.incidents().empty()) return notice.incidents(0).closed_because();
  return notice.alarms().empty() ? "" : notice.alarms(0).closed_because();
}

std::string Headline(const v1::Notice& notice) {
  const std::string& kind = notice.kind();
  const std::string& name = notice.site().name();
  if (notice.still_out())
    return fmt::format("OUTAGE continues at {}; late report of an earlier one", name);
  if (kind == notice_kind::kOutage) {
    return notice.late() ? fmt::format("Past outage, already over: {} (late report)", name)
                         : fmt::format("OUTAGE: radio coverage lost at {}", name);
  }
  if (kind == notice_kind::kRestored) {
    return fmt::format("RESTORED: radio coverage is back at {}{}", name,
                       notice.late() ? " (late report)" : "");
  }
  if (kind == notice_kind::kStatusUnknown) {
    return fmt::format("STATUS UNKNOWN: radio coverage at {} cannot be confirmed", name);
  }
  if (notice.for_dispatch()) {
    return ClosedBecause(notice).empty()
               ? fmt::format("CLEARED: {} is reporting again, and coverage is up", name)
               : fmt::format("CLOSED: radio coverage at {} is not confirmed ({})", name,
                             ClosedBecause(notice));
  }
  std::vector<std::string_view> labels;
  for (const v1::Alarm& alarm : notice.alarms()) {
    const std::string_view label = DescribeSignal(alarm.signal()).label;
    if (std::ranges::find(labels, label) == labels.end()) labels.push_back(label);
  }
  return fmt::format("{}: {}: {}{}", kind, name, Join(labels),
                     notice.late() ? " (late report, already over)" : "");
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

class Writer {
 public:
  explicit Writer(const v1::Notice& notice) : notice_(notice) {
    absl::LoadTimeZone(notice.time_zone(), &zone_);  // Failing that it is UTC, and says so.
  }

  Wording Write() && {
    const v1::Site& site = notice_.site();
    const std::string subject =
        OneLine((site.simulated() ? "[SIMULATED] " : "") + Headline(notice_));
    const bool standing = !notice_.late() && notice_.kind() != notice_kind::kRestored &&
                          notice_.kind() != notice_kind::kCleared;
    Line(subject);
    Line(site.address());
    if (notice_.for_dispatch()) {
      if (standing) {
        Line(notice_.kind() == notice_kind::kOutage
                 ? "Radios inside may not reach dispatch. Use direct radio channels."
                 : "Radios inside may still work. Be ready to use direct radio channels.");
      }
      Line((standing ? "Affected: " : "Was affected: ") + Affected(notice_));
    }
    WriteAlarms();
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

  void WriteAlarms() {
    for (int i = 0; i < std::min(notice_.alarms_size(), kMaxListedAlarms); ++i) {
      const v1::Alarm& alarm = notice_.alarms(i);
      std::string line(DescribeSignal(alarm.signal()).label);
      if (!alarm.device().empty()) line += " on " + alarm.device();
      if (!alarm.qualifier().empty()) line += ", band " + alarm.qualifier();
      const std::string began = (alarm.time_estimated() ? "about " : "") + Local(alarm.raised_at());
      line += alarm.has_cleared_at()
                  ? fmt::format(
                        ", from {} to {} ({})", began, Local(alarm.cleared_at()),
                        FormatSpan(FromProto(alarm.cleared_at()) - FromProto(alarm.raised_at())))
                  : ", since " + began;
      if (!alarm.closed_because().empty()) {
        line += ": " + alarm.closed_because();
      } else if (!alarm.detail().empty() && !notice_.for_dispatch() &&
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
    for (const v1::Incident& incident : notice_.incidents()) {
      for (const v1::Deadline& deadline : incident.deadlines()) {
        if (deadline.duty() == "notify") continue;  // This message is that duty.
        Line(fmt::format("Due: {} by {} ({})", deadline.duty(), Local(deadline.due_at()),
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
