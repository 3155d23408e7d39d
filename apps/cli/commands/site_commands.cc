#include <fmt/format.h>

#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/audit.pb.h"
#include "bdawatch/v1/site_life.pb.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct SiteArguments {
  std::string site;
  std::vector<std::string> sites;
  bool unmonitored = false;
  bool force = false;
  bool dry_run = false;
  std::string duration;
  std::string reason;
  bool coverage_down = false;
};

absl::StatusOr<v1::GoLiveResults> GoLiveEach(const Client& client, const SiteArguments& arguments,
                                             bool dry_run) {
  v1::GoLiveResults results;
  for (const std::string& site : arguments.sites) {
    v1::GoLiveRequest request;
    request.set_site(OneLine(site));
    request.set_force(arguments.force);
    request.set_unmonitored(arguments.unmonitored);
    request.set_dry_run(dry_run);
    ASSIGN_OR_RETURN(*results.add_sites(), client.Call<v1::GoLiveResponse>(request));
  }
  return results;
}

void PrintGoLive(const v1::GoLiveResponse& response, bool one_of_several) {
  const std::string whose = one_of_several ? response.site() + ": " : "";
  for (const std::string& missing : response.missing())
    fmt::print("{}Missing: {}\n", whose, OneLine(missing));
  if (response.missing().empty() && !(one_of_several && response.live()))
    fmt::print("{}Nothing is missing.\n", whose);
  if (response.live()) fmt::print("{} is live.\n", response.site());
}

absl::Status GoLive(const CommandContext& context, const SiteArguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  const bool several = arguments.sites.size() > 1;
  // So that a mistyped id changes no site.
  if (several && !arguments.dry_run)
    RETURN_IF_ERROR(GoLiveEach(client, arguments, /*dry_run=*/true).status());
  ASSIGN_OR_RETURN(const v1::GoLiveResults results,
                   GoLiveEach(client, arguments, arguments.dry_run));
  const auto print_text = [&] {
    for (const v1::GoLiveResponse& response : results.sites()) PrintGoLive(response, several);
  };
  several ? context.Print(results, print_text) : context.Print(results.sites(0), print_text);
  std::vector<std::string> held_back;
  for (const v1::GoLiveResponse& response : results.sites()) {
    if (!response.missing().empty() && !response.live()) held_back.push_back(response.site());
  }
  if (held_back.empty() || arguments.unmonitored) return absl::OkStatus();
  return FailedPrecondition(
      "{} {} not ready; fix that, or add --force, or --unmonitored if there is no agent",
      OneLine(fmt::format("{}", fmt::join(held_back, ", "))), held_back.size() > 1 ? "are" : "is");
}

absl::Status RetireSite(const CommandContext& context, const SiteArguments& arguments) {
  v1::RetireSiteRequest request;
  request.set_site(OneLine(arguments.site));
  return context.CallAndPrint<v1::RetireSiteResponse>(request, [&](const auto& response) {
    fmt::print("{} is retired, and its log is kept.{}\n", request.site(),
               response.agent_revoked() ? " Its agent is revoked." : "");
    if (!response.incident().empty())
      fmt::print("It had an open outage, incident {}. Its unmet duties are still owed.\n",
                 response.incident());
  });
}

absl::Status ListBaselines(const CommandContext& context, const SiteArguments& arguments) {
  v1::ListLogEntriesRequest request;
  request.set_site(OneLine(arguments.site));
  ASSIGN_OR_RETURN(const auto log, context.Call<v1::ListLogEntriesResponse>(request));
  v1::ListLogEntriesResponse versions;
  TextTable table({"DEVICE", "VERSION", "RECORDED", "BY", "ACCEPTED", "BAND", "UPLINK", "DOWNLINK",
                   "ISOLATION"});
  const auto db = [](bool given, double value) { return given ? fmt::format("{:g}", value) : ""; };
  for (const v1::LogEntry& entry : log.entries()) {
    if (!entry.has_baseline_recorded()) continue;
    *versions.add_entries() = entry;
    const v1::BaselineVersion& version = entry.baseline_recorded();
    for (const v1::BandBaseline& band : version.baseline().bands()) {
      table.Add({version.device(), std::to_string(version.version()),
                 TimeText(entry.recorded_at(), context.ZoneOf(request.site())), entry.actor(),
                 version.baseline().accepted_on(), band.band(),
                 db(band.has_uplink_gain_db(), band.uplink_gain_db()),
                 db(band.has_downlink_gain_db(), band.downlink_gain_db()),
                 db(band.has_isolation_db(), band.isolation_db())});
    }
  }
  context.Print(versions, [&] { table.Print(); });
  return absl::OkStatus();
}

absl::Status StartWindow(const CommandContext& context, const SiteArguments& arguments,
                         const char* kind) {
  v1::StartWindowRequest request;
  request.set_site(OneLine(arguments.site));
  request.set_kind(kind);
  request.set_reason(RepairUtf8(arguments.reason));
  request.set_coverage_down(arguments.coverage_down);
  ASSIGN_OR_RETURN(*request.mutable_duration(), ParseDurationFlag("--for", arguments.duration));
  return context.CallAndPrint<v1::StartWindowResponse>(request, [&](const auto& response) {
    fmt::print("{} is in {} until {}. {}\n", request.site(), kind,
               TimeText(response.window().ends_at(), context.ZoneOf(request.site())),
               response.window().announced() ? "Dispatch is being notified."
                                             : "Dispatch has not been notified.");
  });
}

absl::Status EndWindow(const CommandContext& context, const SiteArguments& arguments,
                       const char* kind) {
  v1::EndWindowRequest request;
  request.set_kind(kind);
  request.set_site(OneLine(arguments.site));
  return context.CallAndPrint<v1::EndWindowResponse>(request, [&](const auto& response) {
    const v1::Window& window = response.window();
    fmt::print("The {} is over. Any fault that is still active is now a real alarm.\n",
               window.kind());
    for (const v1::Proof& proof : window.proofs())
      fmt::print("Proved: {} on {}, at {}\n", proof.signal(), proof.device(),
                 TimeText(proof.raised_at(), context.ZoneOf(request.site())));
    if (!window.unproved().empty())
      fmt::print("Required, and not proved: {}\n", fmt::join(window.unproved(), ", "));
  });
}

}  // namespace

void AddSiteCommands(Command& program, const CommandContext& context) {
  const SharedArguments<SiteArguments> arguments(context);
  const auto add = [&](Command& group, const char* name, const char* help) {
    return group.Add(name, help).Required("SITE", arguments->site, "The site's id");
  };
  Command sites = program.Add("sites", "Take sites into service, and out of it");
  sites.Add("go-live", "List what is still missing, and go live if nothing is")
      .Several("SITE", arguments->sites, "Each site's id")
      .Switch("--unmonitored", arguments->unmonitored, "Put it in service with no agent")
      .Switch("--force", arguments->force, "Go live whatever is missing")
      .Switch("--dry-run", arguments->dry_run, "Only list it")
      .Does(arguments.Bind(GoLive));
  add(sites, "retire", "Stop watching it, revoke its agent, and keep its log")
      .Does(arguments.Bind(RetireSite));
  add(sites, "baselines", "List every baseline that it has had")
      .Does(arguments.Bind(ListBaselines));

  const auto add_start = [&](Command& group, const char* help) {
    return add(group, "start", help)
        .Required("--for", arguments->duration, "How long; at most 24h");
  };
  Command test = program.Add("test", "The annual test, and any other in which faults are caused");
  add_start(test, "Notify dispatch, and take faults as proof that each signal works")
      .Optional("--reason", arguments->reason, "The reason to give dispatch")
      .Does(arguments.Bind(StartWindow, window_kind::kTest));
  add(test, "end", "End it early, and list what it proved")
      .Does(arguments.Bind(EndWindow, window_kind::kTest));

  Command maintenance = program.Add("maintenance", "Planned work");
  add_start(maintenance, "Hold the site's new alarms until it ends")
      .Required("--reason", arguments->reason, "What the work is")
      .Switch("--coverage-down", arguments->coverage_down,
              "Notify dispatch now, and not when coverage drops")
      .Does(arguments.Bind(StartWindow, window_kind::kMaintenance));
  add(maintenance, "end", "End it early")
      .Does(arguments.Bind(EndWindow, window_kind::kMaintenance));
}

}  // namespace bdawatch::cli
