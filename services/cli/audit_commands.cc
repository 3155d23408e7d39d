#include "lib/text.h"
#include "services/cli/commands.h"
#include "services/cli/log_lines.h"

namespace bdawatch::cli {
namespace {

absl::Status ListLog(const Session& session, const std::string& site) {
  v1::ListLogEntriesRequest request;
  request.set_site(OneLine(site));
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto log, client.List<v1::ListLogEntriesResponse>(request));
  session.Print(log, [&] { PrintLog(log.entries()); });
  return absl::OkStatus();
}

absl::Status VerifyLog(const Session& session, const std::string& site) {
  v1::VerifyLogRequest request;
  request.set_site(OneLine(site));
  ASSIGN_OR_RETURN(const auto verdict, session.Call<v1::VerifyLogResponse>(request));
  session.Print(verdict, [&] {
    if (verdict.intact()) fmt::print("Intact: {} entries.\n", verdict.sound_entries());
  });
  return verdict.intact() ? absl::OkStatus() : DataLoss("{}", verdict.problem());
}

}  // namespace

void AddAuditCommands(Command& program, const Session& session) {
  const auto site = std::make_shared<std::string>();
  Command audit = program.Add("audit", "The append-only logs");
  audit.Add("list", "Print a site's log, or the fleet's")
      .Optional("SITE", *site, "A site's id")
      .Does([&session, site] { return ListLog(session, *site); });
  audit.Add("verify", "Check that nothing in a site's log, or in any log, was altered")
      .Optional("SITE", *site, "A site's id")
      .Does([&session, site] { return VerifyLog(session, *site); });
}

}  // namespace bdawatch::cli
