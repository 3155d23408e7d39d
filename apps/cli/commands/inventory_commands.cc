#include <fmt/format.h>

#include <set>

#include "absl/strings/str_join.h"
#include "apps/cli/commands.h"
#include "apps/cli/field_changes.h"
#include "apps/cli/sheet_flags.h"
#include "bdawatch/v1/device.pb.h"
#include "lib/base/clock.h"
#include "lib/config/yaml_writer.h"
#include "lib/domain/inventory/inventory.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/domain/jurisdictions/load.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

// Only -o json lists more.
constexpr int kMaxSitesListed = 200;

struct InventoryArguments {
  std::string file;
  SheetFlags reading;
  std::string credential;
  std::string jurisdiction;
  std::string donor_site;
  std::string band;
  std::string wiring;
  bool dry_run = false;
  bool force = false;
  bool overwrite = false;
  bool unmonitored = false;
  bool notify_contacts = false;
  std::string agency;
  std::string csv;
  std::string fleet;
};

absl::StatusOr<v1::ImportSitesResponse> PreviewImportOffline(
    const v1::ImportSitesRequest& request) {
  ASSIGN_OR_RETURN(const jurisdictions::Jurisdictions built_in, jurisdictions::Load());
  return inventory::Inventory(request, {built_in, {}, {}, SystemClock().Now()}).Response();
}

absl::StatusOr<v1::ImportSitesResponse> SendImport(const CommandContext& context,
                                                   const v1::ImportSitesRequest& request) {
  if (request.dry_run() && context.config_file.empty()) return PreviewImportOffline(request);
  absl::StatusOr<v1::ImportSitesResponse> response = context.Call<v1::ImportSitesResponse>(request);
  if (!request.dry_run() || !absl::IsUnavailable(response.status())) return response;
  fmt::print(stderr, "warning: reading the file alone: {}\n", Message(response.status()));
  return PreviewImportOffline(request);
}

void PrintImportColumns(const v1::ImportSitesResponse& response) {
  TextTable table({"COLUMN", "HEADING", "READ AS"});
  for (const v1::ColumnReading& column : response.columns()) {
    table.Add({Trim(column.sheet() + " " + column.letter()), column.heading(),
               (column.field().empty() ? "(left out)" : column.field()) +
                   (column.note().empty() ? "" : ", " + column.note())});
  }
  if (table.empty()) return;
  table.Print();
  fmt::print("\n");
}

std::string DevicesText(const v1::Site& site) {
  std::vector<std::string> parts;
  for (const v1::Device& device : site.devices()) {
    parts.push_back(device.endpoint().empty() ? "no endpoint" : device.endpoint());
    if (!device.wiring().empty()) parts.push_back("wired as " + device.wiring());
    for (const v1::BandBaseline& band : device.baseline().bands()) {
      const auto db = [](bool given, double value) {
        return given ? fmt::format("{:g}", value) : "-";
      };
      parts.push_back(fmt::format("{} at {}/{} dB", band.band(),
                                  db(band.has_uplink_gain_db(), band.uplink_gain_db()),
                                  db(band.has_downlink_gain_db(), band.downlink_gain_db())));
    }
    if (!device.baseline().accepted_on().empty())
      parts.push_back("accepted " + device.baseline().accepted_on());
  }
  return absl::StrJoin(parts, ", ");
}

void PrintImportedSites(const v1::ImportSitesResponse& response, bool dry_run) {
  std::map<std::string, std::string> results;
  std::map<std::string, int> counts;
  for (const v1::Change& change : response.changes()) {
    if (change.kind() != "site") continue;
    results[change.id()] =
        change.action() + (change.detail().empty() ? "" : ": " + change.detail());
    ++counts[change.action()];
  }
  TextTable table({"ID", "NAME", "JURISDICTION", dry_run ? "WOULD BE" : "RESULT", "DEVICES"});
  int listed = 0;
  for (const v1::Site& site : response.sites()) {
    if (results[site.id()] != "unchanged" && listed++ < kMaxSitesListed)
      table.Add(
          {site.id(), site.name(), site.jurisdiction(), results[site.id()], DevicesText(site)});
  }
  if (!table.empty()) table.Print();
  if (listed > kMaxSitesListed)
    fmt::print("...and {} more; -o json lists them all.\n", listed - kMaxSitesListed);
  if (dry_run) PrintFieldChanges(response.changes());
  for (const v1::DonorSite& donor : response.donor_sites())
    fmt::print("New donor site: {}\n", donor.id());
  std::set<std::string> kept;
  for (const v1::ColumnReading& column : response.columns()) {
    if (column.field() == "fields")
      kept.insert(column.heading().empty() ? column.letter() : column.heading());
  }
  if (!kept.empty())
    fmt::print("Kept as fields, which every user can see: {}\n", fmt::join(kept, ", "));
  if (counts.empty()) {
    fmt::print("{} sites were read. With no server, they were not compared with the fleet.\n",
               response.sites_size());
    return;
  }
  fmt::print("Sites: {} new, {} changed, {} unchanged.{}\n", counts["created"], counts["updated"],
             counts["unchanged"], dry_run ? " Dry run: nothing was stored." : "");
}

absl::Status ImportSites(const CommandContext& context, const InventoryArguments& arguments) {
  v1::ImportSitesRequest request;
  ASSIGN_OR_RETURN(*request.mutable_file(), arguments.reading.Read(arguments.file));
  request.set_dry_run(arguments.dry_run);
  request.set_force(arguments.force);
  request.set_overwrite(arguments.overwrite);
  request.set_unmonitored(arguments.unmonitored);
  request.set_notify_contacts(arguments.notify_contacts);
  request.set_agency(OneLine(arguments.agency));
  request.mutable_defaults()->set_credential(OneLine(arguments.credential));
  request.mutable_defaults()->set_jurisdiction(OneLine(arguments.jurisdiction));
  request.mutable_defaults()->set_donor_site(OneLine(arguments.donor_site));
  request.mutable_defaults()->set_band(OneLine(arguments.band));
  request.mutable_defaults()->set_wiring(OneLine(arguments.wiring));
  ASSIGN_OR_RETURN(const v1::ImportSitesResponse response, SendImport(context, request));
  context.Print(response, [&] {
    if (arguments.dry_run) PrintImportColumns(response);
    if (response.problems().empty()) PrintImportedSites(response, arguments.dry_run);
  });
  PrintWarnings(request.file().name(), {response.warnings().begin(), response.warnings().end()});
  const absl::Status problems =
      sheets::Remarks{.problems = {response.problems().begin(), response.problems().end()}}
          .ToStatus(request.file().name());
  if (response.only_conflicts()) {
    return FailedPrecondition(
        "{}\nNothing was imported. Correct the file, or add --force to let it win.",
        Message(problems));
  }
  return problems.ok() ? problems : InvalidArgument("{}\nNothing was imported.", Message(problems));
}

std::string FleetYaml(v1::ListSitesResponse listed, const v1::ListWiringsResponse& wirings) {
  v1::Fleet fleet;
  for (const v1::WiringInUse& each : wirings.wirings()) *fleet.add_wirings() = each.wiring();
  fleet.mutable_donor_sites()->Swap(listed.mutable_donor_sites());
  fleet.mutable_sites()->Swap(listed.mutable_sites());
  for (v1::Site& site : *fleet.mutable_sites()) {
    site = inventory::WithoutWiredInputs(std::move(site));
    for (v1::Device& device : *site.mutable_devices()) {
      device.clear_replacement();
      device.clear_closures();
    }
  }
  return "# Sites, donor sites and wirings, for `bdawatch apply`. Credentials and recipients hold "
         "secrets, and\n"
         "# are not here: on another server, apply those first.\n" +
         ToYaml(fleet);
}

absl::Status ExportSites(const CommandContext& context, const InventoryArguments& arguments) {
  if (arguments.csv.empty() && arguments.fleet.empty())
    return InvalidArgument("give --csv FILE, --fleet FILE or both; - is standard output");
  ASSIGN_OR_RETURN(auto listed, context.Call<v1::ListSitesResponse>(v1::ListSitesRequest()));
  if (!arguments.csv.empty())
    RETURN_IF_ERROR(WriteUserFile(arguments.csv, inventory::InventoryCsv(listed.sites())));
  if (arguments.fleet.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto wirings,
                   context.Call<v1::ListWiringsResponse>(v1::ListWiringsRequest()));
  return WriteUserFile(arguments.fleet, FleetYaml(std::move(listed), wirings));
}

}  // namespace

void AddInventoryCommands(Command& program, const CommandContext& context) {
  const SharedArguments<InventoryArguments> arguments(context);
  Command imports = program.Add("import", "Bring a spreadsheet into the fleet");
  Command sites = imports.Add("sites", "Create or update the sites in it, all or nothing");
  arguments->reading.AddTo(sites)
      .Required("FILE", arguments->file, "CSV, TSV, XLSX or ODS")
      .Choice("--dates", arguments->reading.dates, {"mdy", "dmy"}, "How to read 3/4/2025")
      .Optional("--credential", arguments->credential, "For an SNMP device that has none")
      .Optional("--jurisdiction", arguments->jurisdiction, "For a site that has none")
      .Optional("--donor-site", arguments->donor_site, "For a site that has none")
      .Optional("--band", arguments->band, "For gains that name none")
      .Optional("--wiring", arguments->wiring, "For a contact unit that has none")
      .Switch("--unmonitored", arguments->unmonitored,
              "Put new sites in service at once, with no agent")
      .Switch("--notify-contacts", arguments->notify_contacts,
              "Notify each site's owner and contractor, where they have an email address")
      .Optional("--agency", arguments->agency, "The agency whose buildings they are")
      .Switch("--dry-run", arguments->dry_run,
              "Show how it is read and what would change; needs no server")
      .Switch("--force", arguments->force, "Let the file win each conflict with another edit")
      .Switch("--overwrite", arguments->overwrite,
              "Also take the cells that have not changed since the last import")
      .Does(arguments.Bind(ImportSites));
  AddFccCommands(program, imports, context);

  program.Add("export", "Write the sites out")
      .Optional("--csv", arguments->csv, "As a spreadsheet, which `import sites` takes back")
      .Optional("--fleet", arguments->fleet, "As a fleet file, which `apply` takes back")
      .Does(arguments.Bind(ExportSites));
}

}  // namespace bdawatch::cli
