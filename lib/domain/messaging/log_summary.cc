#include "lib/domain/messaging/log_summary.h"

#include <fmt/format.h>

#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/messaging/facts.h"
#include "lib/model/control.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::messaging {
namespace {

constexpr size_t kMaxSummaryLength = 2000;

// Empty if `text` is.
std::string WithLead(const char* lead, const std::string& text) {
  return text.empty() ? "" : lead + text;
}

class LogEntryFormatter {
 public:
  explicit LogEntryFormatter(absl::TimeZone zone) : zone_(zone) {}

  std::string Format(const v1::LogEntry& entry) const {
    using Entry = v1::LogEntry;
    switch (entry.what_case()) {
      case Entry::kAlarmRaised:
        return fmt::format("Raised: {}; began {}", Alarm(entry.alarm_raised()),
                           Time(entry.alarm_raised().raised_at()));
      case Entry::kAlarmBackdated:
        return fmt::format("{} began earlier, at {}", Signal(entry.alarm_backdated()),
                           Time(entry.alarm_backdated().raised_at()));
      case Entry::kAlarmAcknowledged:
        return "Acknowledged: " + Alarm(entry.alarm_acknowledged());
      case Entry::kAlarmCleared:
        return fmt::format("Cleared: {}; {}", Alarm(entry.alarm_cleared()),
                           Ending(entry.alarm_cleared(), entry.alarm_cleared().cleared_at()));
      case Entry::kIncidentOpened:
        return Incident(entry.incident_opened()) + " opened";
      case Entry::kIncidentUpdated:
        return Incident(entry.incident_updated()) + " updated" +
               WithLead("; ", LatestAction(entry.incident_updated(), entry.actor()));
      case Entry::kIncidentEnded:
        return Incident(entry.incident_ended()) + " " +
               Ending(entry.incident_ended(), entry.incident_ended().ended_at());
      case Entry::kIncidentAcknowledged:
        return Acknowledgment(entry.incident_acknowledged());
      case Entry::kNoticeIssued:
        return Notice(entry.notice_issued());
      case Entry::kDeliveryAttempted:
        return Attempt(entry.delivery_attempted());
      case Entry::kSiteConfigured: {
        const int devices = entry.site_configured().devices_size();
        return fmt::format("Site configured: {}, with {} device{}", entry.site_configured().state(),
                           devices, devices == 1 ? "" : "s");
      }
      case Entry::kSettingsChanged:
        return "Settings changed";
      case Entry::kRegistryChanged: {
        const v1::Change& change = entry.registry_changed();
        return change.action() + " " + InWords(change.kind()) + WithLead(" ", change.id()) +
               WithLead(": ", change.detail());
      }
      case Entry::kHistoryLost:
        return fmt::format("The agent's spool lost transitions {} to {}",
                           entry.history_lost().first(), entry.history_lost().last());
      case Entry::kDeviceEvent:
        return DeviceEvent(entry.device_event());
      case Entry::kSignalChanged:
        return fmt::format("{} went to {} at {}", LabelOf(entry.signal_changed().signal()),
                           absl::AsciiStrToLower(entry.signal_changed().state()),
                           Time(entry.signal_changed().at()));
      case Entry::kBaselineRecorded:
        return fmt::format("Baseline {} of {} recorded", entry.baseline_recorded().version(),
                           entry.baseline_recorded().device());
      case Entry::kWindowStarted:
        return fmt::format("{} until {}{}", LabelOf(entry.window_started().kind()),
                           Time(entry.window_started().ends_at()),
                           WithLead(": ", entry.window_started().reason()));
      case Entry::kWindowEnded:
        return LabelOf(entry.window_ended().kind()) + " ended";
      case Entry::kSignalProved:
        return "The test proved: " + Signal(entry.signal_proved());
      case Entry::kShelved:
        return fmt::format("Shelved until {}: {} ({})", Time(entry.shelved().until()),
                           Signal(entry.shelved()), entry.shelved().reason());
      case Entry::kUnshelved:
        return "Unshelved: " + Signal(entry.unshelved());
      case Entry::kReportedByHand:
        return fmt::format("{} reported: {}", entry.reported_by_hand().reported_by(),
                           entry.reported_by_hand().note());
      case Entry::kControl:
        return SummarizeControl(entry.control());
      case Entry::kSiteHeld:
        return "Building held" + WithLead(": ", entry.site_held().reason());
      case Entry::kSiteReleased:
        return "Hold released";
      case Entry::kCallRefused:
        return fmt::format("{} refused: {}{}", entry.call_refused().call(),
                           entry.call_refused().because(),
                           WithLead(" ", entry.call_refused().request()));
      case Entry::kTestSigned:
        return fmt::format("{} test of {} signed: {}", LabelOf(entry.test_signed().record().kind()),
                           entry.test_signed().record().tested_on(), entry.test_signed().verdict());
      case Entry::kAttachmentAdded:
        return "Attached: " + File(entry.attachment_added());
      case Entry::kAttachmentRemoved:
        return "Attachment removed: " + File(entry.attachment_removed());
      case Entry::kSubmission:
        return SummarizeSubmission(entry.submission());
      case Entry::WHAT_NOT_SET:
        break;
    }
    return "Damaged, or from a newer release";
  }

 private:
  std::string Time(const google::protobuf::Timestamp& time) const {
    return time.seconds() == 0 ? "an unknown time" : FormatLocalTime(FromProto(time), zone_);
  }

  static std::string Signal(const auto& record) {
    return LabelOf(record.signal()) + WithLead(" on ", record.device());
  }

  static std::string Alarm(const v1::Alarm& alarm) {
    const std::string text =
        Signal(alarm) + WithLead(alarm.device().empty() ? " at " : ", band ", alarm.qualifier());
    return alarm.detail().empty() ? text : fmt::format("{} ({})", text, alarm.detail());
  }

  static std::string File(const v1::Attachment& file) {
    return fmt::format("{} ({}, {} bytes){}{}{}", file.name(), file.id(), file.bytes(),
                       WithLead(", of incident ", file.incident()),
                       WithLead(", of test ", file.test()), WithLead(": ", file.note()));
  }

  static std::string Incident(const v1::Incident& incident) {
    return (incident.deficiency() ? "Deficiency " : "Outage ") + incident.id();
  }

  std::string Ending(const auto& record, const google::protobuf::Timestamp& ended) const {
    return record.closed_because().empty() ? "ended " + Time(ended)
                                           : "closed: " + record.closed_because();
  }

  std::string Work(const v1::Work& work, int number) const {
    std::string text = fmt::format("entry {}", number);
    if (work.corrects() != 0)
      text +=
          fmt::format(" {} entry {}", work.withdraws() ? "withdraws" : "corrects", work.corrects());
    if (!work.withdraws()) {
      text += fmt::format(": {}{} by {} at {}", work.duty(), WithLead(" ", InWords(work.role())),
                          work.by(), Time(work.at()));
      if (work.entered_afterward()) text += ", entered afterward";
    }
    if (work.awaits_inspector()) text += ", awaits an inspector";
    return text + WithLead(": ", work.note());
  }

  // An update holds the whole incident, so what `actor` just did is their newest action in it.
  std::string LatestAction(const v1::Incident& incident, const std::string& actor) const {
    std::string latest;
    absl::Time latest_at = absl::UnixEpoch();
    const auto consider = [&](const google::protobuf::Timestamp& at, const std::string& by,
                              const std::string& action) {
      if (actor.empty() || by != actor || FromProto(at) < latest_at) return;
      latest_at = FromProto(at);
      latest = action;
    };
    int number = 0;
    for (const v1::Work& work : incident.work()) {
      consider(work.recorded_at(), work.recorded_by(), Work(work, ++number));
      consider(work.confirmed_at(), work.confirmed_by(), fmt::format("entry {} confirmed", number));
    }
    consider(incident.assigned_at(), incident.assigned_by(), "assigned to " + incident.company());
    for (const v1::Deadline& deadline : incident.deadlines()) {
      consider(deadline.extension_recorded_at(), deadline.extension_recorded_by(),
               fmt::format("{} extended to {} by {}", deadline.duty(), Time(deadline.due_at()),
                           deadline.extended_by()));
    }
    return latest;
  }

  static std::string Notice(const v1::NoticeIssued& notice) {
    std::string audience = notice.for_dispatch() ? "dispatch and the shop" : "the shop";
    if (notice.kind() == notice_kind::kTest) audience = "everyone";
    if (notice.kind() == notice_kind::kAssignment) audience = "the contractor";
    if (notice.kind() == notice_kind::kSubmission) audience = "those whom it concerns";
    if (!notice.to().empty()) audience = absl::StrJoin(notice.to(), ", ");
    std::string text =
        fmt::format("{} {} issued for {}", InWords(notice.kind()), notice.id(), audience);
    if (!notice.has_escalation()) return text;
    const std::string unreached =
        InWords(absl::StrJoin(notice.escalation().roles_unreached(), ", "));
    return fmt::format("{}: escalation step {}, {}", text, notice.escalation().step(),
                       unreached.empty() ? "unanswered" : "not delivered to " + unreached);
  }

  static std::string Attempt(const v1::DeliveryAttempt& attempt) {
    std::string text =
        fmt::format("{} {} to {} by {}, try {}: {}", InWords(attempt.kind()), attempt.notice(),
                    attempt.recipient(), attempt.channel(), attempt.attempt(), attempt.outcome());
    if (!attempt.reply().empty() && attempt.reply() != attempt.outcome())
      text += fmt::format(" ({})", attempt.reply());
    const char* const lead =
        attempt.only_counted() ? ", counted but not named in digest " : ", in digest ";
    return text + WithLead(lead, attempt.digest());
  }

  static std::string Acknowledgment(const v1::Acknowledgment& ack) {
    const std::string text = fmt::format("Outage acknowledged by {}, via {}", ack.by(), ack.via());
    if (ack.recipient().empty()) return text + WithLead(", for ", InWords(ack.role()));
    return fmt::format("{}, answering {}'s {}", text, ack.recipient(), ack.channel());
  }

  static std::string DeviceEvent(const v1::DeviceEvent& event) {
    const bool unknown = event.kind() == event_kind::kUnknownTrap && event.doubt().empty();
    std::string text = event.kind() == event_kind::kRestart
                           ? event.device() + " restarted"
                           : fmt::format("{} sent {}trap {}", event.device(),
                                         unknown ? "unknown " : "", event.trap());
    text += WithLead("; not believed: ", event.doubt());
    if (event.skipped_before() > 0)
      text += fmt::format("; {} before it came too fast to keep", event.skipped_before());
    return text;
  }

  absl::TimeZone zone_;
};

}  // namespace

std::string Summarize(const v1::LogEntry& entry, absl::TimeZone zone) {
  return OneLine(LogEntryFormatter(zone).Format(entry), kMaxSummaryLength);
}

std::string SummarizeSubmission(const v1::Submission& submission) {
  const v1::JudgedTest& test = submission.test();
  return fmt::format("{} of {} by {}, judged {}, was {}{}{}",
                     LabelOf(test.record().kind() + "_test"), test.record().tested_on(),
                     test.signed_by(), test.verdict(), submission.state(),
                     WithLead(" by ", submission.reviewed_by()), WithLead(": ", submission.note()));
}

std::string SummarizeControl(const v1::Control& control) {
  std::vector<std::string> details;
  for (const v1::SettingChange& setting : control.settings()) details.push_back(Describe(setting));
  if (control.has_duration()) details.push_back("for " + FormatSpan(FromProto(control.duration())));
  if (!control.request().empty()) details.push_back("request " + control.request());
  if (!control.approved_by().empty()) details.push_back("approved by " + control.approved_by());
  const std::string text = control.kind().empty()
                               ? fmt::format("control {} of {}", control.id(), control.device())
                               : fmt::format("{} {} of {} by {} ({}; {})", control.kind(),
                                             control.id(), control.device(), control.by(),
                                             fmt::join(details, ", "), Quote(control.reason()));
  if (IsUnderWay(control.state()) && !control.ending_because().empty())
    return text + " is to end: " + control.ending_because();
  return text + " is " + InWords(control.state()) + WithLead(": ", control.because());
}

}  // namespace bdawatch::messaging
