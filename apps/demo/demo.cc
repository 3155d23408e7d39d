#include "apps/demo/demo.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_replace.h"
#include "apps/cli/panel_table.h"
#include "apps/demo/demo_buttons.h"
#include "apps/demo/demo_system.h"
#include "lib/base/text.h"

namespace bdawatch::demo {
namespace {

struct DemoOptions {
  bool once = false;
  bool no_story = false;
};

// One thing that happens in a building, and the message that it should lead to.
struct StoryStep {
  const char* narration;
  const char* site;
  std::vector<std::string> commands;
  const char* recipient;
  const char* kind;
  const char* signal;
  bool then_show_panel = false;
};

std::vector<StoryStep> Story() {
  return {
      {"The power fails at Depot Garage. Its battery carries the load, so only the shop is "
       "notified.",
       "depot-garage",
       {"fail ac_power_loss"},
       "shop",
       "ALARM",
       "ac_power_loss"},
      {"Wind tears the donor antenna off Harbor Tower.",
       "harbor-tower",
       {"fail donor_antenna_malfunction"},
       "fire",
       "OUTAGE",
       "donor_antenna_malfunction"},
      {"Cannery Lofts is in Denver, where even a failed charger has a deadline.",
       "cannery-lofts",
       {"fail battery_charger_failure"},
       "shop",
       "ALARM",
       "battery_charger_failure"},
      {"Someone at Garnet Hotel turns the uplink gain up from 60 to 66 dB. Beverly Hills allows "
       "65.",
       "garnet-hotel",
       {"set uplink 66"},
       "shop",
       "ALARM",
       "gain_drift",
       true},
      {"Depot Garage's battery runs down, at an hour per second.",
       "depot-garage",
       {},
       "shop",
       "ALARM",
       "low_battery"},
      {"Power returns to Depot Garage.",
       "depot-garage",
       {"mend ac_power_loss"},
       "shop",
       "CLEARED",
       "low_battery"},
      {"At Garnet Hotel the gain goes up to 85 dB, past the 80 dB between its antennas. It "
       "oscillates.",
       "garnet-hotel",
       {"set isolation 80", "set uplink 85"},
       "fire",
       "OUTAGE",
       "oscillation"},
      {"A technician puts Garnet Hotel's gain back, and moves the antennas apart.",
       "garnet-hotel",
       {"set uplink 60", "set isolation 102"},
       "fire",
       "RESTORED",
       "oscillation"},
      {"Harbor Tower gets a new antenna.",
       "harbor-tower",
       {"mend donor_antenna_malfunction"},
       "fire",
       "RESTORED",
       "donor_antenna_malfunction",
       true},
  };
}

std::string RecipientLabel(const std::string& recipient) {
  if (recipient == "shop") return "the radio shop";
  return recipient == "chief" ? "the battalion chief" : recipient + " dispatch";
}

class StoryPlayer {
 public:
  StoryPlayer(DemoSystem& system, const DemoButtons& buttons, const Clock& clock,
              const Termination& termination)
      : system_(system), buttons_(buttons), clock_(clock), termination_(termination) {}

  absl::Status AwaitAgents() {
    return RunUntil([&] { return AllReporting(); }, "every agent to report");
  }

  // Stops early if someone starts breaking things from the console.
  absl::Status Play() {
    RETURN_IF_ERROR(ShowPanel());
    for (const StoryStep& step : Story()) {
      if (buttons_.pressed()) break;
      fmt::print("\n== {}\n", step.narration);
      for (const std::string& command : step.commands)
        RETURN_IF_ERROR(system_.SendSimulatorCommand(step.site, command));
      RETURN_IF_ERROR(RunUntil(
          [&] {
            return buttons_.pressed() ||
                   received_.contains({step.recipient, step.site, step.kind, step.signal});
          },
          fmt::format("{} for {}", step.kind, step.site)));
      RETURN_IF_ERROR(RunFor(absl::Seconds(2)));  // Time to read it.
      if (step.then_show_panel) RETURN_IF_ERROR(ShowPanel());
    }
    return absl::OkStatus();
  }

  // Prints webhook messages as they arrive, and keeps the server healthy. CANCELLED on Ctrl-C.
  absl::Status RunFor(absl::Duration duration) {
    for (const absl::Duration end = clock_.Uptime() + duration; clock_.Uptime() < end;) {
      while (const auto message = system_.NextMessage()) Print(*message);
      std::fflush(stdout);
      system_.server().CheckHealth();
      if (termination_.Wait(absl::Milliseconds(100))) return absl::CancelledError();
    }
    return absl::OkStatus();
  }

 private:
  absl::Status RunUntil(const std::function<bool()>& done, const std::string& what) {
    for (const absl::Duration limit = clock_.Uptime() + absl::Minutes(1); !done();) {
      if (clock_.Uptime() > limit) return Internal("the demo waited a minute for {}", what);
      RETURN_IF_ERROR(RunFor(absl::Milliseconds(100)));
    }
    return absl::OkStatus();
  }

  bool AllReporting() const {
    const auto status = system_.Status();
    return status.ok() && std::ranges::all_of(status->sites(), [](const v1::SiteStatus& site) {
             return site.devices(0).has_values();
           });
  }

  absl::Status ShowPanel() const {
    ASSIGN_OR_RETURN(const auto status, system_.Status());
    fmt::print("\n$ bdawatch status\n");
    cli::PrintPanel(status, cli::CommandContext{.zones = v1::GetTimeZonesResponse()});
    return absl::OkStatus();
  }

  void Print(const DemoSystem::Message& message) {
    const v1::WebhookBody& body = message.body;
    for (const std::string& signal : body.signals()) {
      received_.emplace(message.recipient, body.site(), body.kind(), signal);
    }
    const std::string to = RecipientLabel(message.recipient);
    if (printed_.insert(body.id()).second) {
      fmt::print("\n   | {}\n", absl::StrReplaceAll(Trim(body.text()), {{"\n", "\n   | "}}));
    }
    fmt::print("   -> {} delivered to {}\n", body.kind(), to);
  }

  DemoSystem& system_;
  const DemoButtons& buttons_;
  const Clock& clock_;
  const Termination& termination_;
  // Recipient, site, kind and signal.
  std::set<std::tuple<std::string, std::string, std::string, std::string>> received_;
  std::set<std::string> printed_;
};

absl::Status StartAndPlay(const DemoOptions& options) {
  const Termination termination;
  const SystemClock clock;
  RETURN_IF_ERROR(log::SetLevel("error"));
  fmt::print(
      "Starting the demo: the real services and agents, and 12 simulated buildings in five "
      "jurisdictions, each with a year of invented history.\n");
  std::fflush(stdout);
  DemoButtons buttons;
  ASSIGN_OR_RETURN(const auto system, DemoSystem::Start(clock, termination, buttons));
  const absl::Cleanup disconnect = [&] { buttons.Disconnect(); };
  ASSIGN_OR_RETURN(const std::string link, buttons.Connect(*system));
  fmt::print(
      "While it runs, try this in another terminal:\n\n"
      "  export BDAWATCH_CONFIG={0}\n  {1} status harbor-tower\n  {1} incidents list --all\n"
      "  {1} logbook harbor-tower --pdf logbook.pdf\n"
      "  curl http://127.0.0.1:{2}/metrics\n",
      system->config_file().string(), (ProgramDir() / "bdawatch").string(),
      system->server().metrics_port());

  StoryPlayer player(*system, buttons, clock, termination);
  RETURN_IF_ERROR(player.AwaitAgents());
  if (!options.no_story) {
    fmt::print("\nWatch the story in the console:\n\n  {}\n", link);
    RETURN_IF_ERROR(player.Play());
    fmt::print("\nThe story is over.\n");
  }
  if (options.once) return absl::OkStatus();
  fmt::print(
      "\nThe server runs until you press Ctrl-C. This link signs you in to its console, where "
      "you can break things:\n\n  {}\n",
      link);
  return player.RunFor(absl::InfiniteDuration());
}

}  // namespace

void AddDemoCommand(Command& program) {
  const auto options = std::make_shared<DemoOptions>();
  program.Add("demo", "Play a story on a simulated county")
      .Switch("--once", options->once, "Stop when the story ends")
      .Switch("--no-story", options->no_story, "Go straight to the console's link")
      .Does([options] {
        const absl::Status status = StartAndPlay(*options);
        return absl::IsCancelled(status) ? absl::OkStatus() : status;
      });
}

}  // namespace bdawatch::demo
