// The commands of `bdawatch` that are clients of the API, or need no server at all.
#pragma once

#include "apps/cli/command_context.h"
#include "apps/cli/flag_values.h"
#include "lib/terminal/command_line.h"

namespace bdawatch::cli {

// Adds the global flags, which fill in `context`, and every group below. `context` must outlive
// `program`.
void AddCommands(Command& program, CommandContext& context);

// One for each file in commands/.
void AddFleetCommands(Command& program, const CommandContext& context);
void AddAgentCommands(Command& program, const CommandContext& context);
void AddDeviceCommands(Command& program, const CommandContext& context);
void AddProfileCommands(Command& program, const CommandContext& context);
void AddStatusCommand(Command& program, const CommandContext& context);
void AddLookupCommand(Command& program, const CommandContext& context);
void AddSiteCommands(Command& program, const CommandContext& context);
void AddJurisdictionCommands(Command& program, const CommandContext& context);
void AddAlarmCommands(Command& program, const CommandContext& context);
void AddIncidentCommands(Command& program, const CommandContext& context);
void AddNotifyCommands(Command& program, const CommandContext& context);
void AddControlCommands(Command& program, const CommandContext& context);
void AddDonorCommands(Command& program, const CommandContext& context);
void AddUpdateCommands(Command& program, const CommandContext& context);
void AddUserCommands(Command& program, const CommandContext& context);
void AddInventoryCommands(Command& program, const CommandContext& context);
void AddSurveyCommands(Command& program, const CommandContext& context);
void AddNeedCommand(Command& program, const CommandContext& context);
void AddTestRecordCommands(Command& program, const CommandContext& context);
void AddLogBookCommands(Command& program, const CommandContext& context);
void AddSubmissionCommands(Command& program, const CommandContext& context);
void AddAttachmentCommands(Command& program, const CommandContext& context);
void AddDirectoryCommands(Command& program, const CommandContext& context);
void AddOnCallCommands(Command& program, const CommandContext& context);
void AddAuditCommands(Command& program, const CommandContext& context);
void AddDoctorCommand(Command& program, const CommandContext& context);
void AddRecoveryCommands(Command& program, const CommandContext& context);
// AddInventoryCommands() calls it, since `imports` is that group's.
void AddFccCommands(Command& program, Command& imports, const CommandContext& context);

}  // namespace bdawatch::cli
