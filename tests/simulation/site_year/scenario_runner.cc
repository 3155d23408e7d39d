#include "tests/simulation/site_year/scenario_runner.h"

#include <algorithm>
#include <set>

#include "lib/base/times.h"
#include "lib/domain/messaging/headline.h"
#include "lib/domain/messaging/meaning.h"
#include "tests/simulation/site_year/history_check.h"
#include "tests/support/timeline.h"

namespace bdawatch::simulation {
namespace {

using Kind = ScenarioEvent::Kind;

// One poll, and `unreachable_after`.
constexpr absl::Duration kDetectionDelay = absl::Seconds(5 + 90);

class ScenarioRunner {
 public:
  ScenarioRunner(const std::string& jurisdiction, uint32_t seed)
      : random_(seed), start_(site_.now), server_up_since_(start_) {
    site_.In(jurisdiction).Gain("downlink_input_dbm", -55).Gain("isolation_db", 102);
  }

  Outcome Run(const Scenario& scenario) && {
    for (const ScenarioEvent& event : scenario.events) {
      site_.Coast(start_ + event.at - site_.now);
      CheckBelief();
      CheckShown();
      Play(event);
      UpdateTruth();
      RecordVisibleFaults();
      site_.events.clear();
    }
    site_.Coast(absl::Hours(100 * 24));
    if (!site_.state.alarms().empty())
      Violate("an alarm outlived its fault: " + site_.state.alarms(0).signal());
    if (Belief() != "up") Violate("dispatch is left believing " + Belief());
    CheckNoneMissed();
    CheckNoneInvented();
    CheckDeadlines();
    CheckRepeats();
    CheckHistory(site_, truth_, random_, outcome_);
    Count();
    return std::move(outcome_);
  }

 private:
  bool Is(Kind kind) const { return depth_.contains({kind, ""}) && depth_.at({kind, ""}) > 0; }
  bool BoxRuns() const { return !Is(Kind::kBatteryDead) && !Is(Kind::kBoxDark); }
  bool Answering() const { return BoxRuns() && !Is(Kind::kSilence) && !Is(Kind::kBoosterDark); }
  bool Visible() const {
    return Answering() && !Is(Kind::kUnknownValues) && !Is(Kind::kPartialRead);
  }
  bool RadiosWork() const {
    return Broken().empty() && !Is(Kind::kBatteryDead) && !Is(Kind::kBoosterDark);
  }
  bool Connected() const { return BoxRuns() && !Is(Kind::kLinkLoss) && !Is(Kind::kServerDown); }
  void Violate(const std::string& what) {
    outcome_.violations.push_back(FormatRfc3339(site_.now) + ": " + what);
  }

  void Play(const ScenarioEvent& event) {
    const bool on = (depth_[{event.kind, event.signal}] += event.begins ? 1 : -1) > 0;
    const char* lamp = on ? "ALARM" : "NORMAL";
    switch (event.kind) {
      case Kind::kFault:
        if (event.begins) fault_starts_.emplace(event.signal, site_.now);
        site_.Set(event.signal, lamp);
        break;
      case Kind::kPowerCut:
        site_.Set("ac_power_loss", lamp);
        break;
      case Kind::kBatteryDead:
        // Whether the server knew that it was on battery.
        if (on) foreseeable_ = site_.state.devices().at("bda").battery().has_since();
        dark_since_ = site_.now;
        if (!on) site_.Set("ac_power_loss", "NORMAL");
        [[fallthrough]];
      case Kind::kBoxDark:
        BoxRuns() ? site_.Reboot(absl::UnixEpoch()) : site_.KillAgent();
        break;
      case Kind::kLinkLoss:
        site_.Link(!on);
        break;
      case Kind::kSilence:
      case Kind::kBoosterDark:
        site_.Answers(!Is(Kind::kSilence) && !Is(Kind::kBoosterDark));
        break;
      case Kind::kUnknownValues:
      case Kind::kPartialRead:
        site_.Garble(Is(Kind::kPartialRead)     ? Timeline::Garbling::kLeftOut
                     : Is(Kind::kUnknownValues) ? Timeline::Garbling::kUnknown
                                                : Timeline::Garbling::kNone);
        break;
      case Kind::kServerDown:
        site_.County(!on);
        if (on) server_outages_.emplace_back(site_.now, absl::InfiniteFuture());
        if (!on) server_outages_.back().second = server_up_since_ = site_.now;
        break;
      case Kind::kDispatchUnreachable:
        site_.dispatch_listens = !on;
        break;
      default:
        PlayInstant(event.kind);
    }
  }

  void PlayInstant(Kind kind) {
    if (kind == Kind::kReboot && BoxRuns()) {
      site_.Reboot(random_() % 2 == 0 ? absl::UnixEpoch() : site_.now + absl::Hours(365 * 24));
    } else if (kind == Kind::kVisit && !Is(Kind::kServerDown)) {
      for (const auto& [id, incident] : std::map(site_.incidents)) {
        if (incident.work().empty() && !incident.deficiency()) site_.Work(id, "evaluate");
      }
    } else if (kind == Kind::kNoise) {
      const auto jitter = [&](double most) {
        return std::uniform_real_distribution(-most, most)(random_);
      };
      site_.Gain("uplink_gain_db", 60 + jitter(0.9)).Gain("downlink_input_dbm", -55 + jitter(4));
      site_.Gain("isolation_db", 102 + jitter(5)).Read("battery_charge_percent", 97 + jitter(3));
    }
  }

  std::vector<std::string> Broken() const {
    std::vector<std::string> signals;
    for (const auto& [what, depth] : depth_) {
      if (what.first == Kind::kFault && depth > 0 &&
          site_.jurisdiction().SeverityOf(what.second) == "critical")
        signals.push_back(what.second);
    }
    return signals;
  }

  void RecordVisibleFaults() {
    for (const std::string& signal : Visible() ? Broken() : std::vector<std::string>())
      visible_faults_.emplace(signal, site_.now);
    if (Visible() && Connected()) CheckBelief();
  }

  // What dispatch believes after its last notice: "up", "out" or "unknown".
  std::string Belief() const {
    const auto last = std::find_if(
        site_.notices.rbegin(), site_.notices.rend(), [](const storage::Notice& notice) {
          return notice.for_dispatch() && (!notice.late() || notice.kind() != "OUTAGE");
        });
    const std::string kind = last == site_.notices.rend() ? "" : last->kind();
    if (kind == "OUTAGE") return "out";
    if (kind == "CLEARED" && last->unconfirmed()) return "unknown";
    if (kind != "STATUS_UNKNOWN") return "up";
    const bool told_out = std::ranges::any_of(site_.notices, [&](const storage::Notice& notice) {
      return notice.kind() == "OUTAGE" &&
             std::ranges::count(notice.incidents(), site_.state.incident().id(),
                                &v1::Incident::id) > 0;
    });
    return told_out ? "out" : "unknown";
  }

  void CheckBelief() {
    if (Visible() && Connected() && !Broken().empty() && Belief() != "out")
      Violate("dispatch does not know of " + Broken()[0]);
    const absl::Duration dark_for = site_.now - std::max(dark_since_, server_up_since_);
    if (!Is(Kind::kBatteryDead) || Is(Kind::kServerDown)) return;
    if (foreseeable_ && dark_for > absl::Minutes(5) && Belief() != "out")
      Violate("a dead battery was not presumed");
    if (dark_for > absl::Minutes(65) && Belief() == "up")
      Violate("dispatch thinks a dark building is up");
  }

  // Keeps since when each bad state of the truth has held without a break.
  void UpdateTruth() {
    const auto keep = [&](bool holds, absl::Time& since) {
      since = holds ? std::min(since, site_.now) : absl::InfiniteFuture();
    };
    if (const Truth truth{RadiosWork(), Visible() && Connected()}; truth != truth_.rbegin()->second)
      truth_[site_.now] = truth;
    keep(!RadiosWork(), down_since_);
    keep(!(Visible() && Connected()) && !Is(Kind::kServerDown), unseen_since_);
    keep(!(Answering() && Connected()) && !Is(Kind::kServerDown), silent_since_);
  }

  // The truth has not changed since the last event, so this is when each state has held longest.
  void CheckShown() {
    const v1::SiteStatus status = site_.Status();
    if (site_.now - down_since_ > kDetectionDelay && status.coverage() == "up")
      Violate("it is shown as up, and radios do not work");
    const absl::Duration unseen_for = site_.now - unseen_since_;
    const auto is_unknown = [](const v1::Alarm& alarm) {
      return alarm.signal().ends_with("_unreachable") || alarm.signal() == "signal_unreadable";
    };
    if (unseen_for > absl::Minutes(5) && std::ranges::none_of(status.alarms(), is_unknown))
      Violate("it cannot be seen, and that is no alarm");
    if (unseen_for > absl::Minutes(80) && Belief() == "up")
      Violate("dispatch thinks a building that cannot be seen is up");
    const absl::Duration standby = site_.jurisdiction().BatteryTime(site_.site);
    if (site_.now - silent_since_ > standby + absl::Minutes(5) && Belief() != "out")
      Violate("a silence outlasted the standby, and no outage was presumed");
  }

  void CheckNoneMissed() {
    std::set<std::string> told;
    for (const storage::Notice& notice : site_.notices) {
      for (const v1::Incident& incident : notice.incidents()) {
        if (notice.kind() == "OUTAGE") told.insert(incident.id());
      }
    }
    for (const auto& [signal, seen] : visible_faults_) {
      const auto covers = [&, at = seen](const v1::Alarm& alarm) {
        // After a reboot with a wrong clock, only that it happened is known.
        const bool when = alarm.time_estimated() ? FromProto(alarm.recorded_at()) >= at
                                                 : FromProto(alarm.raised_at()) <= at &&
                                                       at <= FromProto(alarm.cleared_at());
        return told.contains(alarm.incident()) &&
               (when || (alarm.time_estimated() && at <= FromProto(alarm.cleared_at())));
      };
      if (std::ranges::none_of(site_.Alarms(signal), covers))
        Violate(fmt::format("{} at {} was missed", signal, FormatRfc3339(seen)));
    }
  }

  void CheckNoneInvented() {
    for (const storage::Notice& notice : site_.notices) {
      if (notice.kind() != "OUTAGE") continue;
      if (messaging::IsPresumed(notice) &&
          messaging::Headline(notice).find("presumed") == std::string::npos)
        Violate("a presumed outage is worded as a fact");
      for (const v1::Alarm& alarm : notice.alarms()) {
        const bool real =
            alarm.time_estimated()
                ? fault_starts_.contains(alarm.signal())
                : visible_faults_.contains({alarm.signal(), FromProto(alarm.raised_at())});
        if (!real && !alarm.presumed())
          Violate(fmt::format("{} at {} never happened", alarm.signal(),
                              FormatRfc3339(FromProto(alarm.raised_at()))));
      }
    }
  }

  // The first moment, from `time` on, at which the server was up.
  absl::Time NextServerUp(absl::Time time) const {
    for (const auto& [down, up] : server_outages_) {
      if (down <= time && time <= up) time = up;
    }
    return time;
  }

  void CheckDeadline(const v1::Incident& incident, const v1::Deadline& deadline) {
    ++outcome_.counts["deadlines"];
    const absl::Time due = FromProto(deadline.due_at());
    if (deadline.has_met_at() && FromProto(deadline.met_at()) <= due) return;
    ++outcome_.counts["deadlines missed"];
    absl::Time known = FromProto(incident.recorded_at());
    for (const v1::LogEntry& entry :
         site_.log) {  // A late report can continue it, or date it earlier.
      const v1::Alarm& alarm =
          entry.has_alarm_raised() ? entry.alarm_raised() : entry.alarm_backdated();
      if (alarm.incident() == incident.id() &&
          FromProto(alarm.raised_at()) <= std::max(due, FromProto(incident.ended_at())))
        known = std::max(known, FromProto(entry.recorded_at()));
    }
    const auto says_so = [&](const storage::Notice& notice) {
      return notice.kind() == "REMINDER" && notice.incidents(0).id() == incident.id() &&
             FromProto(notice.caused_at()) <=
                 NextServerUp(std::max(due, known)) + absl::Minutes(2) &&
             std::ranges::any_of(notice.deadlines(), [&](const v1::Deadline& told) {
               return told.duty() == deadline.duty() && told.missed();
             });
    };
    if (std::ranges::none_of(site_.notices, says_so))
      Violate(fmt::format("{} was due at {}, and passed in silence", deadline.duty(),
                          FormatRfc3339(due)));
  }

  void CheckDeadlines() {
    for (const auto& [id, incident] : site_.incidents) {
      for (const v1::Deadline& deadline : incident.deadlines()) CheckDeadline(incident, deadline);
    }
  }

  void CheckRepeats() {
    for (const storage::Notice& repeat : site_.repeats) {
      ++outcome_.counts[repeat.has_escalation() ? "escalations" : "daily repeats"];
      const auto issued = [&](const v1::LogEntry& entry) {
        return entry.notice_issued().id() == repeat.id();
      };
      const auto for_dispatch = [](const v1::LogEntry& entry) {
        const v1::NoticeIssued& notice = entry.notice_issued();
        return notice.for_dispatch() && notice.kind() != "STATUS_UNKNOWN";
      };
      const auto last = std::find_if(std::reverse_iterator(std::ranges::find_if(site_.log, issued)),
                                     site_.log.rend(), for_dispatch);
      if (last == site_.log.rend() || last->notice_issued().kind() == "RESTORED")
        Violate("an outage that is over was told again");
    }
  }

  void Count() {
    std::set<std::string> ids;
    for (const storage::Notice& notice : site_.notices) {
      if (!ids.insert(notice.id()).second) Violate("two notices have one id");
      ++outcome_.counts["notices"];
      const bool presumed = notice.for_dispatch() && messaging::IsPresumed(notice);
      ++outcome_.counts[fmt::format("notices: {}{}{}", notice.for_dispatch() ? "dispatch " : "",
                                    notice.kind(), presumed ? ", presumed" : "")];
      if (presumed && notice.kind() == "OUTAGE" &&
          std::prev(truth_.upper_bound(FromProto(notice.caused_at())))->second.radios_work)
        ++outcome_.counts["outages presumed while radios worked"];
      if (notice.for_dispatch())
        ++outcome_.counts[presumed ? "to dispatch, presumed" : "to dispatch, not presumed"];
    }
  }

  Timeline site_;
  std::mt19937 random_;
  const absl::Time start_;
  // The truth: how many failures of each kind, and of each signal, are going on.
  std::map<std::pair<Kind, std::string>, int> depth_;
  std::multimap<std::string, absl::Time> fault_starts_;
  // When a service-affecting fault was there for the agent to see.
  std::set<std::pair<std::string, absl::Time>> visible_faults_;
  std::vector<std::pair<absl::Time, absl::Time>> server_outages_;
  absl::Time server_up_since_;
  absl::Time dark_since_;
  TruthByTime truth_ = {{start_, {}}};
  absl::Time down_since_ = absl::InfiniteFuture();
  // These two run only while the server is up.
  absl::Time unseen_since_ = absl::InfiniteFuture();
  absl::Time silent_since_ = absl::InfiniteFuture();
  bool foreseeable_ = false;
  Outcome outcome_;
};

}  // namespace

Outcome RunScenario(const Scenario& scenario, const std::string& jurisdiction, uint32_t seed) {
  return ScenarioRunner(jurisdiction, seed).Run(scenario);
}

}  // namespace bdawatch::simulation
