#include <map>

#include "apps/cli/commands.h"
#include "apps/cli/log_table.h"
#include "apps/cli/record_text.h"
#include "bdawatch/v1/explain.pb.h"
#include "lib/base/times.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct AlarmArguments {
  bool all = false;
  std::string site;
  std::string id;
  std::string duration = "0";
  std::string reason;
};

std::string AlarmStateText(const v1::Alarm& alarm, absl::TimeZone zone) {
  if (alarm.has_cleared_at())
    return fmt::format("{} {}{}", alarm.closed_because().empty() ? "cleared" : "closed",
                       TimeText(alarm.cleared_at(), zone), alarm.late() ? ", late" : "");
  std::string state = "active";
  for (const auto& [word, applies] : {std::pair("stale", alarm.stale()),
                                      {"presumed", alarm.presumed()},
                                      {"flapping", alarm.flapping()},
                                      {"held", !alarm.held_because().empty()}}) {
    if (applies) state += fmt::format(", {}", word);
  }
  return alarm.has_acknowledged_at() ? state + ", acknowledged by " + alarm.acknowledged_by()
                                     : state;
}

absl::Status ListAlarms(const CommandContext& context, const AlarmArguments& arguments) {
  v1::ListAlarmsRequest request;
  request.set_all(arguments.all);
  request.set_site(OneLine(arguments.site));
  return context.CallAndPrint<v1::ListAlarmsResponse>(request, [&](const auto& listed) {
    TextTable table({"ID", "SITE", "SEVERITY", "RAISED", "STATE", "ALARM"});
    table.Highlight("critical", "1;31");
    for (const v1::Alarm& alarm : listed.alarms())
      table.Add({alarm.id(), alarm.site(), alarm.severity(),
                 TimeText(alarm.raised_at(), context.ZoneOf(alarm.site())),
                 AlarmStateText(alarm, context.ZoneOf(alarm.site())), AlarmText(alarm)});
    table.empty() ? fmt::print("No {}alarms.\n", arguments.all ? "" : "active ") : table.Print();
  });
}

absl::Status AcknowledgeAlarm(const CommandContext& context, const AlarmArguments& arguments) {
  v1::AcknowledgeAlarmRequest request;
  request.set_id(OneLine(arguments.id));
  return context.CallAndConfirm<v1::AcknowledgeAlarmResponse>(
      request, "Acknowledged. It stays active until the fault is gone.");
}

absl::Status ShelveAlarm(const CommandContext& context, const AlarmArguments& arguments) {
  ASSIGN_OR_RETURN(const absl::Duration duration,
                   Within("--for", ParseDuration(arguments.duration)));
  v1::ShelveAlarmRequest request;
  request.set_id(OneLine(arguments.id));
  request.set_reason(RepairUtf8(arguments.reason));
  *request.mutable_duration() = ToProto(duration);
  return context.CallAndConfirm<v1::ShelveAlarmResponse>(
      request, duration == absl::ZeroDuration()
                   ? "Unshelved. If it is still active, its notice is sent again."
                   : fmt::format("Shelved. If it is still active in {}, its notice is sent again.",
                                 FormatSpan(duration)));
}

absl::Status CloseAlarm(const CommandContext& context, const AlarmArguments& arguments) {
  v1::CloseAlarmRequest request;
  request.set_id(OneLine(arguments.id));
  request.set_reason(RepairUtf8(arguments.reason));
  return context.CallAndConfirm<v1::CloseAlarmResponse>(
      request, "Closed, and logged in your name. It is raised again if a device reports it.");
}

absl::Status ExplainAlarm(const CommandContext& context, const AlarmArguments& arguments) {
  v1::ExplainAlarmRequest request;
  request.set_id(OneLine(arguments.id));
  return context.CallAndPrint<v1::ExplainAlarmResponse>(request, [&](const auto& response) {
    const v1::Alarm& alarm = response.alarm();
    fmt::print("{}{}\n{}, since {}; {}\n\nRule: {}.\nSource: {}\n",
               alarm.site().empty() ? "" : alarm.site() + ": ", AlarmText(alarm), alarm.severity(),
               TimeText(alarm.raised_at(), context.ZoneOf(alarm.site())),
               AlarmStateText(alarm, context.ZoneOf(alarm.site())), OneLine(alarm.rule()),
               OneLine(alarm.source()));
    if (!alarm.incident().empty()) fmt::print("Incident: {}\n", alarm.incident());
    for (const std::string& reason : response.held_back()) fmt::print("{}.\n", OneLine(reason));
    TextTable readings({"READING WHEN RAISED", "VALUE"});
    for (const auto& [name, value] :
         std::map<std::string, double>(alarm.readings().begin(), alarm.readings().end()))
      readings.Add({name, fmt::format("{}", value)});
    fmt::print("\n");
    if (!readings.empty()) {
      readings.Print();
      fmt::print("\n");
    }
    PrintLog(response.entries(), context.ZoneOf(alarm.site()));
  });
}

}  // namespace

void AddAlarmCommands(Command& program, const CommandContext& context) {
  const SharedArguments<AlarmArguments> arguments(context);
  Command alarms = program.Add("alarms", "List, acknowledge and explain alarms");
  const auto add = [&](const char* name, const char* help) {
    return alarms.Add(name, help).Required("ID", arguments->id, "From `bdawatch alarms list`");
  };
  add("ack", "Record that an alarm has been seen").Does(arguments.Bind(AcknowledgeAlarm));
  add("explain", "Show its readings, its rule and section, and what held any notice back")
      .Does(arguments.Bind(ExplainAlarm));
  add("shelve", "Hold back its notices for a while, as for a stuck contact")
      .Required("--for", arguments->duration, "How long; at most 7d")
      .Required("--reason", arguments->reason, "Why the alarm is false")
      .Does(arguments.Bind(ShelveAlarm));
  add("close", "End one whose source is gone, or accept a risen noise floor as usual")
      .Required("--reason", arguments->reason, "What was found; it goes in the log")
      .Does(arguments.Bind(CloseAlarm));
  add("unshelve", "Stop holding back its notices").Does(arguments.Bind(ShelveAlarm));
  // The group lists too, so that `bdawatch alarms` is `bdawatch alarms list`.
  for (Command command : {alarms.Add("list", "List the active alarms"), alarms}) {
    command.Switch("--all", arguments->all, "Include those that are over")
        .Optional("--site", arguments->site, "Only this site's")
        .Does(arguments.Bind(ListAlarms));
  }
}

}  // namespace bdawatch::cli
