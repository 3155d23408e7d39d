#include <fmt/format.h>
#include <unistd.h>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "apps/cli/commands.h"
#include "apps/cli/hunt_report.h"
#include "apps/cli/noise_history.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/donor.pb.h"
#include "lib/base/line_reader.h"
#include "lib/base/termination.h"
#include "lib/base/times.h"
#include "lib/domain/rf/hunt.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

constexpr int kMaxUnitsListed = 20;

struct DonorArguments {
  std::string subject;
  std::string since;
  std::string band;
  std::string reason;
  std::string go_ahead_by;
  std::string mute_for;
  std::string settle;
  std::string reading;
  std::string level;
  int at_once = 0;
  bool run = false;
  bool by_hand = false;
  bool history = false;
  bool daily = false;
};

void PrintNoiseBudget(const v1::NoiseBudget& budget) {
  fmt::print("Band {}: {} BDAs raise the floor of {:g} dBm by {:g} dB.\n", OneLine(budget.band()),
             budget.shares_size(), budget.floor_dbm(), budget.rise_db());
  TextTable table({"UNIT", "dBm", "SHARE", "GAIN", "PATH LOSS", "OVER", "ASSUMED"});
  for (int i = 0; i < std::min(budget.shares_size(), kMaxUnitsListed); ++i) {
    const v1::NoiseShare& share = budget.shares(i);
    table.Add({share.site() + "/" + share.device(), fmt::format("{:.1f}", share.noise_dbm()),
               fmt::format("{:.1f}%", share.percent()), fmt::format("{:g}", share.uplink_gain_db()),
               fmt::format("{:.1f}", share.path_loss_db()), share.over_limit(),
               absl::StrJoin(share.assumed(), ", ")});
  }
  if (!table.empty()) table.Print();
  if (budget.shares_size() > kMaxUnitsListed)
    fmt::print("...and {} more, which -o json lists\n", budget.shares_size() - kMaxUnitsListed);
  for (const std::string& unit : budget.left_out()) fmt::print("Not counted: {}\n", OneLine(unit));
  fmt::print("\n");
}

absl::Status ShowNoiseBudget(const CommandContext& context, const DonorArguments& arguments) {
  v1::GetNoiseBudgetRequest request;
  request.set_donor_site(OneLine(arguments.subject));
  return context.CallAndPrint<v1::GetNoiseBudgetResponse>(request, [&](const auto& response) {
    if (response.budgets().empty()) fmt::print("No BDA points at {}.\n", request.donor_site());
    for (const v1::NoiseBudget& budget : response.budgets()) PrintNoiseBudget(budget);
    for (const std::string& assumption : response.assumptions())
      fmt::print("Assumed: {}.\n", assumption);
  });
}

absl::Status ShowNoiseHistory(const CommandContext& context, const DonorArguments& arguments) {
  v1::GetNoiseHistoryRequest request;
  request.set_donor_site(OneLine(arguments.subject));
  request.set_daily(arguments.daily);
  return context.CallAndPrint<v1::GetNoiseHistoryResponse>(request, [&](const auto& response) {
    if (response.receivers().empty())
      fmt::print("None of your sites has a receiver, and {} as its donor_site.\n",
                 request.donor_site());
    for (const v1::NoiseHistory& history : response.receivers())
      PrintNoiseHistory(history, arguments.daily, context.ZoneOf(history.site()));
  });
}

absl::Status ShowNoise(const CommandContext& context, const DonorArguments& arguments) {
  return arguments.history || arguments.daily ? ShowNoiseHistory(context, arguments)
                                              : ShowNoiseBudget(context, arguments);
}

// An empty `number` means the last reading.
absl::StatusOr<v1::Hunt> SendCorrection(const Client& client, const std::string& hunt,
                                        const std::string& number, const std::string& level) {
  v1::CorrectHuntReadingRequest request;
  request.set_id(OneLine(hunt));
  uint32_t reading = 0;
  if (!number.empty() && (!absl::SimpleAtoi(number, &reading) || reading == 0))
    return InvalidArgument("{} is not the number of a reading", Quote(number));
  request.set_reading(reading);
  ASSIGN_OR_RETURN(const double dbm, ParseDecibels("the noise floor", level));
  request.set_noise_floor_dbm(dbm);
  ASSIGN_OR_RETURN(const auto response, client.Call<v1::CorrectHuntReadingResponse>(request));
  return response.hunt();
}

// Drives a hunt to its end. Progress goes to standard error, so that the report can be piped.
class HuntRunner {
 public:
  HuntRunner(const Client& client, const Termination& termination)
      : client_(client), termination_(termination) {}

  // Returns when the hunt is over, on a termination signal, or at the end of input.
  absl::Status Run(v1::Hunt& hunt) {
    if (hunt.state() == rf::hunt_state::kAwaitingGoAhead)
      fmt::print(stderr, "Waiting for dispatch to run: bdawatch hunts go-ahead {}\n", hunt.id());
    while (!rf::IsOver(hunt)) {
      const bool running = hunt.state() == rf::hunt_state::kRunning;
      if (termination_.Wait(running ? absl::ZeroDuration() : absl::Milliseconds(500))) break;
      if (!running) {
        v1::ListHuntsRequest request;
        request.set_id(hunt.id());
        ASSIGN_OR_RETURN(const auto listed, client_.Call<v1::ListHuntsResponse>(request));
        hunt = listed.hunts(0);
        continue;
      }
      v1::AdvanceHuntRequest request;
      request.set_id(hunt.id());
      if (hunt.receiver().empty() && !AskForReading(request)) break;
      ASSIGN_OR_RETURN(const auto response, client_.Call<v1::AdvanceHuntResponse>(request));
      hunt = response.hunt();
      PrintProgress(hunt);
    }
    return absl::OkStatus();
  }

 private:
  bool AskForReading(v1::AdvanceHuntRequest& request) {
    while (true) {
      if (isatty(STDIN_FILENO) != 0)
        fmt::print(stderr, "The noise floor now, in dBm (or \"fix [READING] DBM\"): ");
      std::optional<std::string> line;
      while (!(line = input_.Next(absl::Milliseconds(200)))) {
        if (input_.ended() || termination_.Wait(absl::ZeroDuration())) return false;
      }
      if (HandleCorrection(request.id(), *line)) continue;
      const absl::StatusOr<double> dbm = ParseDecibels("the noise floor", *line);
      if (dbm.ok() && rf::CheckLevel(*dbm).ok()) {
        request.set_noise_floor_dbm(*dbm);
        return true;
      }
      fmt::print(stderr, "{} is not a level like -112.5\n", Quote(*line));
    }
  }

  // Returns whether `line` is a correction. A bad one is only reported, so that the hunt goes on.
  bool HandleCorrection(const std::string& hunt, const std::string& line) const {
    std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words.front() != "fix") return false;
    if (words.back() == "dBm") words.pop_back();
    const absl::StatusOr<v1::Hunt> corrected =
        words.size() == 2 || words.size() == 3
            ? SendCorrection(client_, hunt, words.size() == 3 ? words[1] : "", words.back())
            : InvalidArgument("type fix DBM for the last reading, or fix READING DBM");
    int number = corrected.ok() ? corrected->readings_size() : 0;
    if (!corrected.ok() || (words.size() == 3 && !absl::SimpleAtoi(words[1], &number))) {
      fmt::print(stderr, "Not corrected: {}\n", Message(corrected.status()));
      return true;
    }
    const v1::HuntReading& reading = corrected->readings(number - 1);
    fmt::print(stderr, "Reading {} is corrected from {:g} to {:g} dBm.\n", number,
               *reading.corrected_from_dbm().rbegin(), reading.dbm());
    return true;
  }

  static void PrintProgress(const v1::Hunt& hunt) {
    if (rf::IsOver(hunt)) return;
    const bool by_hand = hunt.receiver().empty();
    if (!hunt.query().empty()) {
      fmt::print(
          stderr, "Not taken: {}. {}\n", hunt.query(),
          by_hand ? "Type the right level, or the same again to confirm it." : "Reading again.");
      return;
    }
    if (by_hand && !hunt.readings().empty())
      fmt::print(stderr, "Reading {}: {:g} dBm. ", hunt.readings_size(),
                 hunt.readings().rbegin()->dbm());
    if (const int lone = rf::LoneNoisyReading(hunt); lone > 0)
      fmt::print(stderr, "Only reading {0} showed the noise; if it was a slip, type fix {0} DBM. ",
                 lone);
    if (rf::IsMuting(hunt)) {
      fmt::print(stderr, "Muted: {}\n", UnitsOf(hunt, *hunt.trials().rbegin()));
    } else {
      fmt::print(stderr, "{}\n",
                 hunt.quiet_readings() > 0 ? "Nothing is muted. Waiting for the noise to come back."
                                           : "Nothing is muted.");
    }
  }

  const Client& client_;
  const Termination& termination_;
  LineReader input_{STDIN_FILENO};
};

absl::StatusOr<v1::StartHuntRequest> MakeHuntRequest(const CommandContext& context,
                                                     const DonorArguments& arguments) {
  v1::StartHuntRequest request;
  if (!arguments.since.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_search()->mutable_since(),
                     context.ParseTimeAtBuildings("--since", arguments.since));
  }
  request.mutable_search()->set_donor_site(OneLine(arguments.subject));
  request.mutable_search()->set_band(OneLine(arguments.band));
  request.set_reason(OneLine(arguments.reason));
  request.set_go_ahead_by(OneLine(arguments.go_ahead_by));
  request.set_at_once(arguments.at_once);
  request.set_by_hand(arguments.by_hand);
  if (!arguments.mute_for.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_mute_for(), ParseDurationFlag("--for", arguments.mute_for));
  }
  if (!arguments.settle.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_settle(), ParseDurationFlag("--settle", arguments.settle));
  }
  return request;
}

absl::Status RunHunt(const CommandContext& context, const DonorArguments& arguments) {
  ASSIGN_OR_RETURN(const v1::StartHuntRequest request, MakeHuntRequest(context, arguments));
  if (!arguments.run && arguments.go_ahead_by.empty()) {
    return context.CallAndPrint<v1::RankSuspectsResponse>(
        request.search(), [&](const auto& ranked) {
          if (arguments.since.empty())
            fmt::print("The noise floor rose at {}.\n\n",
                       TimeText(ranked.since(), context.ZoneOf("")));
          PrintSuspects(ranked.suspects(), kMaxUnitsListed);
          fmt::print("\nNothing was muted. Add --run, or --go-ahead NAME, for the on/off test.\n");
        });
  }
  const Termination termination;
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  ASSIGN_OR_RETURN(auto response, client.Call<v1::StartHuntResponse>(request));
  v1::Hunt& hunt = *response.mutable_hunt();
  absl::Status outcome = HuntRunner(client, termination).Run(hunt);
  if (!rf::IsOver(hunt)) {
    v1::StopHuntRequest stop;
    stop.set_id(hunt.id());
    const auto stopped = client.Call<v1::StopHuntResponse>(stop);
    if (stopped.ok()) hunt = stopped->hunt();
    outcome.Update(Within("the hunt could not be stopped, so its mutes will run out by themselves",
                          stopped.status()));
  }
  context.Print(response, [&] { PrintHunt(hunt, context.ZoneOf("")); });
  std::fflush(stdout);
  RETURN_IF_ERROR(outcome);
  return hunt.culprit().empty() ? FailedPrecondition("no unit was named") : absl::OkStatus();
}

absl::Status ListHunts(const CommandContext& context, const DonorArguments& arguments) {
  v1::ListHuntsRequest request;
  request.set_id(OneLine(arguments.subject));
  return context.CallAndPrint<v1::ListHuntsResponse>(request, [&](const auto& listed) {
    TextTable table({"ID", "DONOR SITE", "BY", "STARTED", "STATE", "CULPRIT"});
    for (const v1::Hunt& hunt : listed.hunts())
      table.Add({hunt.id(), hunt.donor_site(), hunt.by(),
                 TimeText(hunt.started_at(), context.ZoneOf("")), hunt.state(),
                 absl::StrJoin(CulpritsOf(hunt), ", ")});
    request.id().empty() ? table.Print() : PrintHunt(listed.hunts(0), context.ZoneOf(""));
  });
}

absl::Status CorrectHuntReading(const CommandContext& context, const DonorArguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  v1::CorrectHuntReadingResponse response;
  ASSIGN_OR_RETURN(*response.mutable_hunt(),
                   SendCorrection(client, arguments.subject, arguments.reading, arguments.level));
  context.Print(response, [&] { PrintHunt(response.hunt(), context.ZoneOf("")); });
  return absl::OkStatus();
}

template <typename Request, typename Response>
absl::Status AllowOrStopHunt(const CommandContext& context, const DonorArguments& arguments) {
  Request request;
  request.set_id(OneLine(arguments.subject));
  return context.CallAndPrint<Response>(request, [&](const auto& response) {
    const v1::Hunt& hunt = response.hunt();
    if (rf::IsOver(hunt)) {
      fmt::print("The hunt is over. {}\n", OneLine(hunt.conclusion()));
    } else {
      fmt::print(
          "{} may now mute {} BDAs, {} at a time, each for up to {}. To stop it: bdawatch hunts "
          "stop {}\n",
          hunt.by(), hunt.suspects_size(), hunt.at_once(), FormatSpan(FromProto(hunt.mute_for())),
          hunt.id());
    }
  });
}

}  // namespace

void AddDonorCommands(Command& program, const CommandContext& context) {
  const SharedArguments<DonorArguments> arguments(context);
  program.Add("noise", "Work out the noise that idle BDAs make at a donor site")
      .Required("DONOR_SITE", arguments->subject, "Its id")
      .Switch("--history", arguments->history, "Instead, what its receivers measured in 48 hours")
      .Switch("--daily", arguments->daily, "The same, day by day")
      .Does(arguments.Bind(ShowNoise));
  program.Add("hunt", "Find the BDA that is deafening a donor site")
      .Required("DONOR_SITE", arguments->subject, "Its id")
      .Optional("--since", arguments->since,
                "When the noise began; default: when a receiver saw it")
      .Optional("--band", arguments->band, "Only this band")
      .Switch("--run", arguments->run, "Wait for dispatch's go-ahead, and run the on/off test")
      .Optional("--go-ahead", arguments->go_ahead_by, "Run it now: who at dispatch agreed by phone")
      .Switch("--by-hand", arguments->by_hand, "Type the readings, though there is a receiver")
      .Number("--at-once", arguments->at_once, 0, 100,
              "Mute fewer together than the setting allows")
      .Optional("--for", arguments->mute_for, "The longest that a mute may wait for its reading")
      .Optional("--settle", arguments->settle, "How long the receiver takes to show a change")
      .Optional("--reason", arguments->reason, "The reason to give dispatch")
      .Does(arguments.Bind(RunHunt));

  Command hunts = program.Add("hunts", "Hunts that are going on, and their reports");
  const auto add = [&](const char* name, const char* help) {
    return hunts.Add(name, help).Required("ID", arguments->subject, "From `bdawatch hunts list`");
  };
  hunts.Add("list", "List them, newest first").Does(arguments.Bind(ListHunts));
  add("show", "Print its report").Does(arguments.Bind(ListHunts));
  add("go-ahead", "As a dispatcher, let it mute buildings")
      .Does(arguments.Bind(AllowOrStopHunt<v1::AllowHuntRequest, v1::AllowHuntResponse>));
  add("correct", "Replace a reading that you typed, and judge the hunt again")
      .Required("READING", arguments->reading, "Its number, from `bdawatch hunts show`")
      .Required("DBM", arguments->level, "The right level")
      .Does(arguments.Bind(CorrectHuntReading));
  add("stop", "End it, and its mutes, at once")
      .Does(arguments.Bind(AllowOrStopHunt<v1::StopHuntRequest, v1::StopHuntResponse>));
}

}  // namespace bdawatch::cli
