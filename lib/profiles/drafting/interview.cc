#include "lib/profiles/drafting/interview.h"

#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "lib/base/clock.h"
#include "lib/base/files.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/config/problems.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/profile.h"

namespace bdawatch::drafting {
namespace {

constexpr char kUsualFaults[] =
    "ac_power_loss,battery_charger_failure,low_battery,donor_antenna_malfunction,"
    "signal_booster_failure,active_rf_device_malfunction,fire_alarm_link_failure,oscillation,"
    "uplink_gain_db,downlink_gain_db";

bool IsGainSubject(const std::string& subject) {
  return subject == readings::kUplinkGain || subject == readings::kDownlinkGain;
}

// Such as "coil:0-7, holding:100-163". Empty unless the walk is of Modbus.
std::string RegistersIn(const Walk& walk) {
  std::vector<std::string> ranges;
  for (auto entry = walk.begin(); entry != walk.end(); ++entry) {
    const Point& first = entry->first;
    if (first.protocol() != &kModbusProtocol) return "";
    while (walk.contains(Point(first.names, {entry->first.index[0] + 1}))) ++entry;
    ranges.push_back(fmt::format("{}-{}", FormatPoint(first), entry->first.index[0]));
  }
  return fmt::format("{}", fmt::join(ranges, ", "));
}

// Asks the user to cause and undo each fault, and gives the learners a sample of each state.
class FaultInterview {
 public:
  FaultInterview(UnitReader& unit, absl::Duration settle) : unit_(unit), settle_(settle) {}

  absl::Status ReadHealthy(absl::Duration listen) {
    fmt::print("Reading the healthy unit...\n");
    Traps traps;
    for (int i = 0; i < 3; ++i) {
      if (i == 1 && listen > absl::ZeroDuration()) {
        fmt::print("Listening for keep-alives for {}...\n", FormatSpan(listen));
        Wait(listen);
      }
      ASSIGN_OR_RETURN(Walk walk, SettleAndWalk(traps));
      learner.AddHealthy(std::move(walk));
    }
    trap_learner.AddHealthy(traps);
    for (const auto& [name, count] : trap_learner.KeepAlives()) {
      fmt::print(
          "Trap {} came {} times, so it is taken as a keep-alive. Set the device's `keep_alive` to "
          "the unit's interval.\n",
          name, count);
    }
    return absl::OkStatus();
  }

  // Adds `subject` to `polled` if a walk showed it.
  absl::Status RunTrial(const std::string& subject) {
    ASSIGN_OR_RETURN(const bool sent_traps, RunRound(subject, /*again=*/false));
    if (!sent_traps) return absl::OkStatus();
    fmt::print("The unit sent traps. A second round shows which of them mean {}.\n", subject);
    return RunRound(subject, /*again=*/true).status();
  }

  Learner learner;
  TrapLearner trap_learner;
  std::set<std::string> polled;

 private:
  // Returns whether the fault brought traps.
  absl::StatusOr<bool> RunRound(const std::string& subject, bool again) {
    ASSIGN_OR_RETURN(std::optional<Trial> trial, AskToCause(subject, again));
    if (!trial) return false;
    TrapRound round;
    for (int i = 0; i < 2; ++i) {
      ASSIGN_OR_RETURN(trial->during.emplace_back(), SettleAndWalk(round.caused));
    }
    const bool noticed = learner.Noticed(*trial);
    const bool sent_traps = !trial->gains && trap_learner.Noticed(round.caused);
    if (!noticed && !sent_traps)
      fmt::print("Nothing changed, so this unit does not seem to report {}.\n", subject);
    ASSIGN_OR_RETURN(Walk after, AskToUndo(*trial, round.undone));
    if (sent_traps && !noticed && round.undone.empty())
      fmt::print("No trap says that {} is over. Check the unit.\n", subject);
    if (noticed && polled.insert(subject).second)
      learner.AddTrial(*std::move(trial), std::move(after));
    if (!IsGainSubject(subject)) trap_learner.AddRound(subject, std::move(round));
    return sent_traps;
  }

  // Null if the user skipped it.
  absl::StatusOr<std::optional<Trial>> AskToCause(const std::string& subject, bool again) {
    const bool gain = IsGainSubject(subject);
    const std::string question =
        gain ? fmt::format("Step {} down, then type the old and new dB, like \"60 57\"; or skip.",
                           subject)
             : fmt::format("Cause {}{}, then press Enter; or type skip.", subject,
                           again ? " again" : "");
    while (true) {
      ASSIGN_OR_RETURN(const std::string answer, Ask(question));
      if (answer == "skip") return std::nullopt;
      if (!gain && answer.empty()) return Trial{subject};
      const std::vector<std::string> words = absl::StrSplit(answer, ' ', absl::SkipEmpty());
      if (!gain || words.size() != 2) continue;
      const std::optional<double> before = ParseNumber(words[0]);
      const std::optional<double> after = ParseNumber(words[1]);
      if (before && after && before != after) return Trial{subject, std::pair(*before, *after)};
    }
  }

  // Returns the walk in which it is undone.
  absl::StatusOr<Walk> AskToUndo(const Trial& trial, Traps& traps) {
    std::string question = fmt::format("Undo {}, then press Enter.", trial.subject);
    for (int attempts = 0; attempts < 3; ++attempts) {
      RETURN_IF_ERROR(Ask(question).status());
      ASSIGN_OR_RETURN(Walk after, SettleAndWalk(traps));
      if (!learner.Noticed(trial) || learner.IsUndone(trial, after)) return after;
      question = fmt::format("The unit still shows {}. Undo it, then press Enter.", trial.subject);
    }
    return FailedPrecondition("the unit is not back as it was: it still shows {}", trial.subject);
  }

  absl::StatusOr<std::string> Ask(const std::string& question) {
    fmt::print("? {}\n", question);
    std::fflush(stdout);
    std::string answer;
    unit_.WhileListening([&] { std::getline(std::cin, answer); });
    if (std::cin.fail()) return Aborted("standard input ended; put the unit back as it was");
    return absl::AsciiStrToLower(Trim(answer));
  }

  void Wait(absl::Duration duration) {
    std::fflush(stdout);
    unit_.WhileListening([&] { Pause({}, duration); });
  }

  absl::StatusOr<Walk> SettleAndWalk(Traps& traps) {
    Wait(settle_);
    ASSIGN_OR_RETURN(UnitReader::Sample sample, unit_.Read());
    traps.insert(traps.end(), sample.traps.begin(), sample.traps.end());
    // A scan leaves out what the unit refuses, so say what was read, and again if that changes.
    if (std::string registers = RegistersIn(sample.values); registers != registers_) {
      fmt::print("The unit gives {}.\n", OneLine(registers));
      registers_ = std::move(registers);
    }
    return std::move(sample.values);
  }

  UnitReader& unit_;
  absl::Duration settle_;
  std::string registers_;
};

absl::Status SaveLearned(const FaultInterview& interview, const std::vector<std::string>& subjects,
                         const LearnOptions& options, const std::string& file) {
  const LearnedTraps traps = interview.trap_learner.Write();
  std::vector<std::string> missed;
  for (const std::string& subject : subjects) {
    if (!interview.polled.contains(subject) && !traps.signals.contains(subject))
      missed.push_back(subject);
  }
  ASSIGN_OR_RETURN(const std::string yaml,
                   interview.learner.Write(options.name, missed, options.headers, traps));
  RETURN_IF_ERROR(WriteFileDurably(file, yaml));
  for (const std::string& subject : missed) fmt::print("Not learned: {}\n", subject);
  if (const absl::Status usable = profiles::ParseProfile(yaml, file).status(); !usable.ok())
    return FailedPrecondition("wrote {}, but it cannot be used yet: {}", file, Message(usable));
  fmt::print("Wrote {0}. Upload it with `bdawatch profiles add {0}`.\n", file);
  return absl::OkStatus();
}

}  // namespace

Command WithLearnFlags(Command command, LearnOptions& options) {
  return command.Optional("--name", options.name, "The profile's name")
      .Optional("--faults", options.faults, "Signals and gains to test, separated by commas")
      .Optional("--settle", options.settle, "How long to wait before each walk")
      .Optional("--listen", options.listen,
                "How long to listen for keep-alive traps first; over twice their interval")
      .Switch("--traps-only", options.traps_only, "For a unit that answers no request");
}

absl::Status LearnProfile(UnitReader& unit, const LearnOptions& options) {
  const std::vector<std::string> subjects =
      absl::StrSplit(options.faults.empty() ? kUsualFaults : options.faults, absl::ByAnyChar(", "),
                     absl::SkipEmpty());
  const std::string file = options.out_file.empty() ? options.name + ".yaml" : options.out_file;
  std::vector<std::string> known = DeviceSignalNames();
  known.insert(known.end(), {readings::kUplinkGain, readings::kDownlinkGain});
  Problems problems;
  problems.RequireId("--name", options.name);
  for (const std::string& subject : subjects)
    problems.RequireOneOf("--faults", subject, "fault", known);
  // Check this now, before the user has gone through every fault.
  problems.Check("--out", CheckCanCreate(file));
  if (options.traps_only && options.listen.empty())
    problems.Add("--listen", "missing; a unit that only sends traps needs its keep-alive learned");
  RETURN_IF_ERROR(problems.ToStatus());
  ASSIGN_OR_RETURN(const absl::Duration settle, Within("--settle", ParseDuration(options.settle)));
  absl::Duration listen;
  if (!options.listen.empty()) {
    ASSIGN_OR_RETURN(listen, Within("--listen", ParseDuration(options.listen)));
  }

  FaultInterview interview(unit, settle);
  RETURN_IF_ERROR(interview.ReadHealthy(listen));
  if (options.traps_only && interview.trap_learner.KeepAlives().empty()) {
    return FailedPrecondition(
        "no trap came twice in {}, and without a keep-alive the unit could die unnoticed; check "
        "its trap address and community, or listen for longer",
        FormatSpan(listen));
  }
  absl::Status ended;
  for (const std::string& subject : subjects) {
    if (ended.ok() && !(options.traps_only && IsGainSubject(subject)))
      ended = interview.RunTrial(subject);
  }
  // Save what was learned even after an error, so that those faults need not be caused again.
  ended.Update(SaveLearned(interview, subjects, options, file));
  return ended;
}

}  // namespace bdawatch::drafting
