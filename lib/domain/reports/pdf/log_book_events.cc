#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <ranges>
#include <set>

#include "lib/domain/coverage/evidence.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/messaging/log_summary.h"
#include "lib/domain/reports/pdf/log_book_parts.h"
#include "lib/model/control.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::reports {
namespace {

// The last version of each control, oldest first. An agent's late report updates only its state.
std::vector<v1::Control> Controls(const LogBook& book) {
  std::vector<v1::Control> controls;
  std::map<std::string, size_t> places;
  for (const v1::LogEntry& entry : book.past.log) {
    if (!entry.has_control()) continue;
    const auto [place, is_new] = places.emplace(entry.control().id(), controls.size());
    v1::Control& control = is_new ? controls.emplace_back() : controls[place->second];
    if (entry.control().has_requested_at()) control = entry.control();
    control.set_state(entry.control().state());
    control.set_because(entry.control().because());
  }
  return controls;
}

bool IsSameSubject(const auto& a, const auto& b) {
  return a.device() == b.device() && a.signal() == b.signal() && a.qualifier() == b.qualifier();
}

std::string Because(const std::string& reason) { return reason.empty() ? "" : ": " + reason; }

// An earlier release logged no end for a request that was never approved.
TableCell OutcomeOf(const LogBook& book, const v1::Control& control) {
  const std::string& state = control.state();
  if (state == control_state::kAwaitingApproval) {
    if (book.context.now - FromProto(control.requested_at()) >= kRequestLife)
      return "Expired: it was not approved in time, and nothing was changed";
    if (book.account.over) return "Not decided by the period's end";
  }
  const bool ended_mute = control.kind() == control_kind::kMute && state == control_state::kUndone;
  const bool doubtful = state == control_state::kFailed || state == control_state::kUnreported;
  std::string word = ended_mute ? "Ended" : LabelOf(state);
  if (book.account.over && IsUnderWay(state)) word += " at the period's end";
  return {word + Because(control.because()), doubtful ? kRed : kInk};
}

// That release also dropped a request, with no entry, when another was made for the same unit.
void MarkReplacedRequests(std::vector<v1::Control>& controls, const LogBook& book) {
  std::map<std::string, const v1::Control*> waiting;
  for (const v1::LogEntry& entry : book.past.log) {
    const v1::Control& request = entry.control();
    if (request.state() != control_state::kAwaitingApproval) continue;
    const v1::Control* earlier = std::exchange(waiting[request.device()], &request);
    if (earlier == nullptr || earlier->id() == request.id() ||
        FromProto(request.requested_at()) - FromProto(earlier->requested_at()) >= kRequestLife)
      continue;
    v1::Control& control = *std::ranges::find(controls, earlier->id(), &v1::Control::id);
    if (control.state() != control_state::kAwaitingApproval) continue;
    control.set_state(control_state::kReplaced);
    control.set_because("a newer request for the unit took its place");
  }
}

// Collects the alarms outside incidents, the shelves and the work windows, in time order.
class Events {
 public:
  explicit Events(const LogBook& book) : book_(book) {}

  void AddAlarms() {
    // These are printed with their incident, or as what a test proved.
    std::set<std::string> elsewhere;
    for (const v1::Incident& incident : book_.account.incidents)
      elsewhere.insert(incident.alarms().begin(), incident.alarms().end());
    for (const v1::LogEntry& entry : book_.past.log)
      elsewhere.insert(entry.signal_proved().alarm());
    for (const v1::Alarm& alarm : AlarmsIn(book_)) {
      if (elsewhere.contains(alarm.id())) continue;
      if (alarm.has_cleared_at()) {
        Add(alarm.raised_at(), alarm.cleared_at(),
            AlarmText(alarm) +
                (alarm.closed_because().empty()
                     ? ""
                     : ". Closed without being seen to end: " + alarm.closed_because()));
      } else {
        AddUncleared(alarm);
      }
    }
  }

  void AddShelves() {
    const std::vector<v1::LogEntry>& log = book_.past.log;
    for (auto entry = log.begin(); entry != log.end(); ++entry) {
      if (!entry->has_shelved()) continue;
      const v1::Shelf& shelf = entry->shelved();
      const auto next = std::find_if(entry + 1, log.end(), [&](const v1::LogEntry& later) {
        return IsSameSubject(later.has_shelved() ? later.shelved() : later.unshelved(), shelf);
      });
      const bool cut_short =
          next != log.end() && FromProto(next->recorded_at()) < FromProto(shelf.until());
      Add(entry->recorded_at(), cut_short ? next->recorded_at() : shelf.until(),
          fmt::format("{}{}{} shelved by {}: {}", LabelOf(shelf.signal()),
                      shelf.device().empty() ? "" : " on ", shelf.device(), entry->actor(),
                      shelf.reason()));
    }
  }

  void AddWindows() {
    std::map<std::string, const v1::Window*> windows;
    for (const v1::LogEntry& entry : book_.past.log) {
      if (entry.has_window_started())
        windows[entry.window_started().id()] = &entry.window_started();
      if (entry.has_window_ended()) windows[entry.window_ended().id()] = &entry.window_ended();
    }
    for (const auto& [id, window] : windows) {
      google::protobuf::RepeatedPtrField<std::string> proved;
      for (const v1::Proof& proof : window->proofs()) *proved.Add() = proof.signal();
      Add(window->started_at(), window->ends_at(),
          fmt::format("{} by {}{}{}{}", LabelOf(window->kind()), window->started_by(),
                      Because(window->reason()),
                      proved.empty() ? "" : ". It proved: ", LabelsOf(proved)));
    }
  }

  std::vector<Row> Rows() const {
    const auto rows = std::views::values(rows_);
    return {rows.begin(), rows.end()};
  }

 private:
  void Add(const google::protobuf::Timestamp& from, const google::protobuf::Timestamp& to,
           const std::string& what) {
    const bool planned = FromProto(to) > book_.account.period.to;
    if (FromProto(to) >= book_.account.period.from)
      Add(from, (planned ? "Due to end " : "") + LocalTime(book_, to), what);
  }

  void Add(const google::protobuf::Timestamp& from, const std::string& to,
           const std::string& what) {
    if (FromProto(from) <= book_.account.period.to)
      rows_.emplace(FromProto(from), Row{LocalTime(book_, from), to, what});
  }

  // Prints "Still stands" only while a fresh poll shows the fault, and then with that poll's
  // figures.
  void AddUncleared(const v1::Alarm& logged) {
    const google::protobuf::Timestamp& from = logged.raised_at();
    if (book_.account.over) return Add(from, "Not cleared by the period's end", AlarmText(logged));
    const storage::SiteState& state = book_.context.state;
    const auto active = std::ranges::find(state.alarms(), logged.id(), &v1::Alarm::id);
    if (active == state.alarms().end()) return Add(from, "Not seen to end", AlarmText(logged));
    v1::Alarm alarm = *active;
    coverage::MarkIfStale(alarm, book_.account.sighting.has_value());
    const storage::Episode* episode = coverage::FindEpisode(state, alarm);
    if (const v1::LogEntry* entry = episode != nullptr ? NewerBaseline(*episode) : nullptr) {
      Add(from, entry->recorded_at(),
          fmt::format("{}. Superseded by baseline no. {}", AlarmText(alarm),
                      entry->baseline_recorded().version()));
    } else if (episode != nullptr && episode->has_recovery()) {
      Add(from, episode->recovery().began(),
          AlarmText(alarm) + ". It has yet to stay normal for long enough to clear");
    } else {
      Add(from, alarm.stale() ? "Not seen to end" : "Still stands", AlarmText(alarm));
    }
  }

  // For a drift: the baseline that was recorded since it was last seen. Null if there is none.
  const v1::LogEntry* NewerBaseline(const storage::Episode& episode) const {
    if (episode.signal() != signals::kGainDrift) return nullptr;
    const auto found = std::ranges::find_if(book_.past.log, [&](const v1::LogEntry& entry) {
      return entry.baseline_recorded().device() == episode.device() &&
             FromProto(entry.recorded_at()) > FromProto(episode.last_seen());
    });
    return found != book_.past.log.end() ? &*found : nullptr;
  }

  const LogBook& book_;
  std::multimap<absl::Time, Row> rows_;
};

}  // namespace

std::string AlarmText(const v1::Alarm& alarm) {
  std::string text = LabelOf(alarm.signal());
  if (!alarm.device().empty()) text += " on " + alarm.device();
  if (!alarm.qualifier().empty())
    text += (alarm.device().empty() ? " at " : ", band ") + alarm.qualifier();
  if (alarm.presumed()) text += " (presumed)";
  return alarm.detail().empty() ? text : text + ": " + alarm.detail();
}

std::vector<v1::Alarm> AlarmsIn(const LogBook& book) {
  std::vector<v1::Alarm> alarms;
  std::map<std::string, size_t> places;
  for (const v1::LogEntry& entry : book.past.log) {
    for (const v1::Alarm* alarm :
         {&entry.alarm_raised(), &entry.alarm_backdated(), &entry.alarm_cleared()}) {
      if (alarm->id().empty()) continue;
      const auto [place, is_new] = places.emplace(alarm->id(), alarms.size());
      v1::Alarm& last = (is_new ? alarms.emplace_back() : alarms[place->second]) = *alarm;
      // An alarm that was reported late is logged with its end, which may be after the period.
      if (book.account.over && FromProto(last.cleared_at()) >= book.account.period.to)
        last.clear_cleared_at();
    }
  }
  return alarms;
}

void AddRemoteChanges(const LogBook& book, Document& document) {
  std::vector<v1::Control> controls = Controls(book);
  MarkReplacedRequests(controls, book);
  std::vector<Row> rows;
  for (const v1::Control& control : controls) {
    if (control.state() == control_state::kAllowed || !control.has_requested_at() ||
        FromProto(control.requested_at()) < book.account.period.from)
      continue;
    std::vector<std::string> what;
    for (const v1::SettingChange& setting : control.settings()) what.push_back(Describe(setting));
    if (control.has_duration()) what.push_back("for " + FormatSpan(FromProto(control.duration())));
    rows.push_back(
        {LocalTime(book, control.requested_at()),
         control.by() +
             (control.approved_by().empty() ? "" : "; approved by " + control.approved_by()),
         fmt::format("{} of {}: {}", LabelOf(control.kind()), control.device(),
                     fmt::join(what, ", ")),
         control.reason(), OutcomeOf(book, control)});
  }
  document.Section("Remote changes");
  document.Table({{"Asked", kTimeWidth}, {"By", 62}, {"Change", 124}, {"Reason", 110}, {"Outcome"}},
                 rows, "None is on record for this period.");
}

void AddOtherEvents(const LogBook& book, Document& document) {
  Events events(book);
  events.AddAlarms();
  events.AddShelves();
  events.AddWindows();
  document.Section("Other alarms, and planned work");
  document.Table({{"From", kTimeWidth}, {"To", kTimeWidth}, {"What"}}, events.Rows(),
                 "None is on record for this period.");
}

void AddFilings(const LogBook& book, Document& document) {
  std::vector<Row> rows;
  for (const v1::LogEntry& entry : book.account.past.log) {
    if ((entry.has_submission() || entry.has_attachment_added() ||
         entry.has_attachment_removed()) &&
        FromProto(entry.recorded_at()) >= book.account.period.from)
      rows.push_back({LocalTime(book, entry.recorded_at()), entry.actor(),
                      messaging::Summarize(entry, book.context.jurisdiction.zone)});
  }
  if (rows.empty()) return;
  document.Section("Submitted tests, and attachments");
  document.Table({{"When", kTimeWidth}, {"By", 70}, {"What"}}, rows);
}

}  // namespace bdawatch::reports
