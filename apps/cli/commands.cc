#include "apps/cli/commands.h"

namespace bdawatch::cli {

void AddCommands(Command& program, CommandContext& context) {
  program
      .Optional("--config", context.config_file, "The server and token to use", "BDAWATCH_CONFIG")
      .Choice("-o,--output", context.output, {"table", "json"}, "How to print")
      .Optional("--request-id", context.request_id,
                "Names a change, so that repeating it within a day does not apply it twice")
      .Optional("--retry-for", context.retry_for,
                "How long to keep asking about a change whose outcome is unknown");
  // In the order of --help.
  for (const auto add :
       {AddFleetCommands,      AddAgentCommands,      AddDeviceCommands,    AddProfileCommands,
        AddStatusCommand,      AddLookupCommand,      AddSiteCommands,      AddJurisdictionCommands,
        AddAlarmCommands,      AddIncidentCommands,   AddNotifyCommands,    AddControlCommands,
        AddDonorCommands,      AddUserCommands,       AddDirectoryCommands, AddOnCallCommands,
        AddInventoryCommands,  AddSurveyCommands,     AddNeedCommand,       AddTestRecordCommands,
        AddSubmissionCommands, AddAttachmentCommands, AddLogBookCommands,   AddAuditCommands,
        AddDoctorCommand,      AddRecoveryCommands,   AddUpdateCommands})
    add(program, context);
}

}  // namespace bdawatch::cli
