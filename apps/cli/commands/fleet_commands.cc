#include <algorithm>

#include "absl/strings/str_join.h"
#include "apps/cli/commands.h"
#include "apps/cli/field_changes.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/console.pb.h"
#include "bdawatch/v1/directory.pb.h"
#include "bdawatch/v1/fleet.pb.h"
#include "lib/base/files.h"
#include "lib/config/yaml_message.h"
#include "lib/domain/messaging/routing.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct FleetArguments {
  std::string file;
  bool dry_run = false;
  bool force = false;
  bool overwrite = false;
  std::string recipient;
};

void PrintFleetChanges(const v1::ApplyFleetResponse& response, bool dry_run) {
  TextTable table({"KIND", "ID", dry_run ? "WOULD BE" : "RESULT"});
  int unchanged = 0;
  for (const v1::Change& change : response.changes()) {
    if (change.action() == "unchanged") {
      ++unchanged;
    } else {
      table.Add({change.kind(), change.id(), change.action()});
    }
  }
  if (!table.empty()) table.Print();
  PrintFieldChanges(response.changes());
  fmt::print("{} {}, {} unchanged.{}\n", response.changes_size() - unchanged,
             dry_run ? "to change" : "changed", unchanged,
             dry_run ? " Dry run: nothing was stored." : "");
  PrintWarnings(response.warnings());
}

absl::Status ApplyFleet(const CommandContext& context, const FleetArguments& arguments) {
  ASSIGN_OR_RETURN(const std::string text,
                   ReadUserFile(arguments.file == "-" ? "/dev/stdin" : arguments.file));
  v1::ApplyFleetRequest request;
  request.set_dry_run(arguments.dry_run);
  request.set_force(arguments.force);
  request.set_overwrite(arguments.overwrite);
  ASSIGN_OR_RETURN(
      const YamlFile source,
      YamlFile::Read(text, arguments.file, *request.mutable_fleet(), ProcessEnvironment));
  const auto response = context.Call<v1::ApplyFleetResponse>(request);
  RETURN_IF_ERROR(source.Locate(response.status()));
  context.Print(*response, [&] { PrintFleetChanges(*response, arguments.dry_run); });
  return absl::OkStatus();
}

std::string WhenText(const v1::Recipient& recipient, const v1::ListOnCallResponse& rotas) {
  std::vector<std::string> limits;
  for (const v1::OnCall& each : rotas.rotas()) {
    if (std::ranges::count(each.rota().people(), recipient.id()) > 0)
      limits.push_back("when on call for " + each.rota().id());
  }
  if (recipient.has_duty_hours()) limits.emplace_back("in its duty hours");
  if (recipient.fallback()) limits.emplace_back("as a fallback");
  if (recipient.escalation_only()) limits.emplace_back("by escalation");
  if (recipient.reports_only()) limits.emplace_back("only the monthly report");
  return limits.empty() ? "always" : absl::StrJoin(limits, ", ");
}

absl::Status ListRecipients(const CommandContext& context) {
  ASSIGN_OR_RETURN(const auto rotas, context.Call<v1::ListOnCallResponse>(v1::ListOnCallRequest()));
  return context.CallAndPrint<v1::ListRecipientsResponse>(
      v1::ListRecipientsRequest(), [&](const auto& listed) {
        TextTable table({"ID", "ROLE", "CHANNELS", "JURISDICTIONS", "SITES", "WHEN", "OF"});
        const auto scope = [](const auto& ids) {
          return ids.empty() ? "all" : OneLine(absl::StrJoin(ids, ", "), 60);
        };
        for (const v1::Recipient& each : listed.recipients()) {
          table.Add({each.id(), each.role(), absl::StrJoin(messaging::ChannelsOf(each), ", "),
                     scope(each.jurisdictions()), scope(each.sites()), WhenText(each, rotas),
                     Trim(each.agency() + " " + each.company())});
        }
        table.empty() ? fmt::print("No recipients yet, so nobody is notified.\n") : table.Print();
      });
}

absl::Status RemoveRecipient(const CommandContext& context, const FleetArguments& arguments) {
  v1::RemoveRecipientRequest request;
  request.set_id(OneLine(arguments.recipient));
  return context.CallAndPrint<v1::RemoveRecipientResponse>(request, [&](const auto& response) {
    fmt::print("{} is no longer notified of anything.\n", request.id());
    PrintWarnings(response.warnings());
  });
}

}  // namespace

void AddFleetCommands(Command& program, const CommandContext& context) {
  const SharedArguments<FleetArguments> arguments(context);
  program.Add("apply", "Create or update what a fleet file names, all or nothing")
      .Required("-f,--file", arguments->file, "The fleet file, or - for standard input")
      .Switch("--dry-run", arguments->dry_run, "Check it, and show the old and new values")
      .Switch("--force", arguments->force, "Let the file win each conflict with another edit")
      .Switch("--overwrite", arguments->overwrite,
              "Make each record as the file has it, even where the file has not changed")
      .Does(arguments.Bind(ApplyFleet));

  Command recipients = program.Add("recipients", "Who is notified");
  recipients.Add("list", "List them, without their secrets").Does([&context] {
    return ListRecipients(context);
  });
  recipients.Add("remove", "Stop notifying a recipient")
      .Required("ID", arguments->recipient, "The recipient's id")
      .Does(arguments.Bind(RemoveRecipient));
}

}  // namespace bdawatch::cli
