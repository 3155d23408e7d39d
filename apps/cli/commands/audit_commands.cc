#include "apps/cli/commands.h"
#include "apps/cli/log_table.h"

namespace bdawatch::cli {
namespace {

struct AuditArguments {
  std::string site;
  int entry = 0;
};

absl::Status ListLog(const CommandContext& context, const AuditArguments& arguments) {
  v1::ListLogEntriesRequest request;
  request.set_site(OneLine(arguments.site));
  return context.CallAndPrint<v1::ListLogEntriesResponse>(
      request, [&](const auto& log) { PrintLog(log.entries(), context.ZoneOf(request.site())); });
}

absl::Status VerifyLog(const CommandContext& context, const AuditArguments& arguments) {
  const int entry = arguments.entry;
  if (entry != 0 && arguments.site.empty()) return InvalidArgument("--entry needs a site");
  v1::VerifyLogRequest request;
  request.set_entry(entry);
  request.set_site(OneLine(arguments.site));
  ASSIGN_OR_RETURN(const auto verdict, context.Call<v1::VerifyLogResponse>(request));
  context.Print(verdict, [&] {
    if (verdict.intact()) fmt::print("Intact: {} entries.\n", verdict.sound_entries());
    if (entry != 0 && !verdict.chain_hash().empty())
      fmt::print("Chain hash at entry {}: {}\n", entry, verdict.chain_hash());
  });
  if (verdict.intact() && entry != 0 && verdict.chain_hash().empty())
    return DataLoss("the log has no entry {}", entry);
  return verdict.intact() ? absl::OkStatus() : DataLoss("{}", verdict.problem());
}

}  // namespace

void AddAuditCommands(Command& program, const CommandContext& context) {
  const SharedArguments<AuditArguments> arguments(context);
  Command audit = program.Add("audit", "The append-only logs");
  audit.Add("list", "Print a site's log, or the fleet's")
      .Optional("SITE", arguments->site, "A site's id")
      .Does(arguments.Bind(ListLog));
  audit.Add("verify", "Check that nothing in a site's log, or in any log, was altered")
      .Optional("SITE", arguments->site, "A site's id")
      .Number("--entry", arguments->entry, 0, INT32_MAX,
              "Print the chain's hash at this entry, as a log book does")
      .Does(arguments.Bind(VerifyLog));
}

}  // namespace bdawatch::cli
