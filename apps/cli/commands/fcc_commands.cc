#include <fmt/format.h>
#include <ranges>

#include "apps/cli/commands.h"
#include "apps/cli/record_text.h"
#include "apps/cli/sheet_flags.h"
#include "bdawatch/v1/fcc.pb.h"
#include "lib/sheets/remarks.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct FccArguments {
  std::string file;
  SheetFlags reading;
  std::vector<std::string> counties;
  std::string state;
  bool add = false;
  bool dry_run = false;
  bool all = false;
};

void PrintRegistryCounts(const v1::GetRegistryMatchesResponse& matches) {
  fmt::print("Buildings: {} known, {} registered but unknown to us, {} ours but unregistered.\n",
             matches.known_size(), matches.unknown_size(), matches.unregistered_size());
}

absl::Status ImportRegistry(const CommandContext& context, const FccArguments& arguments) {
  v1::ImportRegistryRequest request;
  ASSIGN_OR_RETURN(*request.mutable_file(), arguments.reading.Read(arguments.file));
  for (const std::string& county : arguments.counties) request.add_counties(OneLine(county));
  request.set_state(OneLine(arguments.state));
  request.set_add(arguments.add);
  request.set_dry_run(arguments.dry_run);
  ASSIGN_OR_RETURN(const auto response, context.Call<v1::ImportRegistryResponse>(request));
  context.Print(response, [&] {
    if (!response.has_matches()) return;
    PrintRegistryCounts(response.matches());
    fmt::print("{}\n",
               arguments.dry_run ? "Dry run: nothing was stored." : "`bdawatch fcc` lists them.");
  });
  PrintWarnings(request.file().name(), {response.warnings().begin(), response.warnings().end()});
  const absl::Status problems =
      sheets::Remarks{.problems = {response.problems().begin(), response.problems().end()}}
          .ToStatus(request.file().name());
  return problems.ok() ? problems : InvalidArgument("{}\nNothing was imported.", Message(problems));
}

absl::Status ListRegistryMatches(const CommandContext& context, const FccArguments& arguments) {
  return context.CallAndPrint<v1::GetRegistryMatchesResponse>(
      v1::GetRegistryMatchesRequest(), [&](const auto& matches) {
        TextTable table({"IS", "SITE", "BUILDING", "BOOSTERS", "WHY"});
        const auto add = [&](const char* kind, const auto& buildings) {
          for (const v1::RegistryMatch& each : buildings) {
            const auto ids =
                std::views::transform(each.boosters(), &v1::RegisteredBooster::booster_id);
            table.Add({kind, each.site(), each.building(), fmt::to_string(fmt::join(ids, " ")),
                       each.because()});
          }
        };
        add("unknown", matches.unknown());
        add("unregistered", matches.unregistered());
        if (arguments.all) add("known", matches.known());
        if (!table.empty()) table.Print();
        PrintRegistryCounts(matches);
        fmt::print("The registry was imported {}.\n",
                   TimeText(matches.imported_at(), context.ZoneOf("")));
      });
}

}  // namespace

void AddFccCommands(Command& program, Command& imports, const CommandContext& context) {
  const SharedArguments<FccArguments> arguments(context);
  Command registry =
      imports.Add("fcc", "Replace the copy of the FCC's registry of Class B boosters");
  arguments->reading.AddTo(registry)
      .Required("FILE", arguments->file, "An export, as CSV, XLSX, ArcGIS JSON or GeoJSON")
      .Repeated("--county", arguments->counties, "Keep only this county's rows")
      .Optional("--state", arguments->state, "Keep only this state's, as the file writes it")
      .Switch("--add", arguments->add, "Keep what was imported before, as for a second page")
      .Switch("--dry-run", arguments->dry_run, "Match it, and store nothing")
      .Does(arguments.Bind(ImportRegistry));
  program.Add("fcc", "List the registered boosters that are not in the fleet, and the reverse")
      .Switch("--all", arguments->all, "Also list those that match")
      .Does(arguments.Bind(ListRegistryMatches));
}

}  // namespace bdawatch::cli
