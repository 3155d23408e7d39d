#include <fmt/format.h>

#include <algorithm>

#include "lib/table.h"
#include "services/cli/commands.h"
#include "services/cli/log_lines.h"

namespace bdawatch::cli {
namespace {

struct Arguments {
  bool all = false;
  std::string site;
  std::string id;
};

template <typename Request>
Request ListRequest(const Arguments& arguments) {
  Request request;
  request.set_all(arguments.all);
  request.set_site(arguments.site);
  return request;
}

void PrintOrSayNone(const Table& table, const Arguments& arguments, const char* what) {
  if (table.empty()) {
    fmt::print("No {}{}.\n", arguments.all ? "" : "active ", what);
  } else {
    table.Print();
  }
}

std::string StateOf(const v1::Alarm& alarm) {
  if (alarm.has_cleared_at()) {
    return fmt::format("cleared {}{}", TimeText(alarm.cleared_at()), alarm.late() ? ", late" : "");
  }
  return fmt::format(
      "active{}{}", alarm.stale() ? ", stale" : "",
      alarm.has_acknowledged_at() ? ", acknowledged by " + alarm.acknowledged_by() : "");
}

absl::Status ListAlarms(const Session& session, const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto listed, client.List<v1::ListAlarmsResponse>(
                                          ListRequest<v1::ListAlarmsRequest>(arguments)));
  session.Print(listed, [&] {
    Table table({"ID", "SITE", "SEVERITY", "RAISED", "STATE", "ALARM"});
    table.Highlight("critical", "1;31");
    for (const v1::Alarm& alarm : listed.alarms()) {
      table.Add({alarm.id(), alarm.site(), alarm.severity(), TimeText(alarm.raised_at()),
                 StateOf(alarm), AlarmText(alarm)});
    }
    PrintOrSayNone(table, arguments, "alarms");
  });
  return absl::OkStatus();
}

absl::Status AcknowledgeAlarm(const Session& session, const Arguments& arguments) {
  v1::AcknowledgeAlarmRequest request;
  request.set_id(arguments.id);
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto response, client.Call<v1::AcknowledgeAlarmResponse>(request));
  session.Print(response,
                [] { fmt::print("Acknowledged. It stays active until the fault is gone.\n"); });
  return absl::OkStatus();
}

absl::Status ListIncidents(const Session& session, const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto listed, client.List<v1::ListIncidentsResponse>(
                                          ListRequest<v1::ListIncidentsRequest>(arguments)));
  session.Print(listed, [&] {
    Table table({"ID", "SITE", "STARTED", "ENDED", "REPAIR BY", "SIGNALS"});
    for (const v1::Incident& incident : listed.incidents()) {
      const auto repair = std::ranges::find(incident.deadlines(), "repair", &v1::Deadline::duty);
      table.Add({incident.id(), incident.site(), TimeText(incident.started_at()),
                 TimeText(incident.ended_at()),
                 repair != incident.deadlines().end() ? TimeText(repair->due_at()) : "",
                 fmt::format("{}", fmt::join(incident.signals(), ", "))});
    }
    PrintOrSayNone(table, arguments, "incidents");
  });
  return absl::OkStatus();
}

absl::Status ShowIncident(const Session& session, const Arguments& arguments) {
  v1::GetIncidentRequest request;
  request.set_id(arguments.id);
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto response, client.Call<v1::GetIncidentResponse>(request));
  const v1::Incident& incident = response.incident();
  v1::ListLogEntriesRequest about_it;
  about_it.set_site(incident.site());
  about_it.set_incident(incident.id());
  ASSIGN_OR_RETURN(const auto log, client.List<v1::ListLogEntriesResponse>(about_it));
  session.Print(response, [&] {
    fmt::print("Incident {} at {}: {}\nStarted {}; {}\n\n", incident.id(), incident.site(),
               fmt::join(incident.signals(), ", "), TimeText(incident.started_at()),
               incident.has_ended_at() ? "ended " + TimeText(incident.ended_at()) : "still open");
    Table deadlines({"DUTY", "DUE", "SOURCE"});
    for (const v1::Deadline& deadline : incident.deadlines()) {
      deadlines.Add({deadline.duty(), TimeText(deadline.due_at()), deadline.source()});
    }
    deadlines.Print();
    fmt::print("\n");
    PrintLog(log.entries());
  });
  return absl::OkStatus();
}

absl::Status ListLog(const Session& session, const Arguments& arguments) {
  v1::ListLogEntriesRequest request;
  request.set_site(arguments.site);
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto log, client.List<v1::ListLogEntriesResponse>(request));
  session.Print(log, [&] { PrintLog(log.entries()); });
  return absl::OkStatus();
}

absl::Status VerifyLog(const Session& session, const Arguments& arguments) {
  v1::VerifyLogRequest request;
  request.set_site(arguments.site);
  ASSIGN_OR_RETURN(const Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto verdict, client.Call<v1::VerifyLogResponse>(request));
  session.Print(verdict, [&] {
    if (verdict.intact()) fmt::print("Intact: {} entries.\n", verdict.sound_entries());
  });
  return verdict.intact() ? absl::OkStatus() : DataLoss("{}", verdict.problem());
}

}  // namespace

void AddRecordCommands(Command& program, const Session& session) {
  const auto arguments = std::make_shared<Arguments>();
  const auto run = [&](auto command) {
    return [&session, arguments, command] { return command(session, *arguments); };
  };
  // The group lists too, so that `bdawatch alarms` is `bdawatch alarms list`.
  const auto add_lists = [&](Command& group, const char* help, auto list) {
    for (Command command : {group.Add("list", help), group}) {
      command.Switch("--all", arguments->all, "Include those that are over")
          .Optional("--site", arguments->site, "Only this site's")
          .Does(run(list));
    }
  };

  Command alarms = program.Add("alarms", "What is wrong");
  alarms.Add("ack", "Record that an alarm has been seen")
      .Required("ID", arguments->id, "From `bdawatch alarms list`")
      .Does(run(AcknowledgeAlarm));
  add_lists(alarms, "List the active alarms", ListAlarms);

  Command incidents = program.Add("incidents", "Outages and their deadlines");
  incidents.Add("show", "Show an incident's deadlines, and who was told when")
      .Required("ID", arguments->id, "From `bdawatch incidents list`")
      .Does(run(ShowIncident));
  add_lists(incidents, "List the open incidents", ListIncidents);

  Command audit = program.Add("audit", "The append-only logs");
  audit.Add("list", "Print a site's log, or the fleet's")
      .Optional("SITE", arguments->site, "A site's id")
      .Does(run(ListLog));
  audit.Add("verify", "Check that nothing in a site's log, or in any log, was altered")
      .Optional("SITE", arguments->site, "A site's id")
      .Does(run(VerifyLog));
}

}  // namespace bdawatch::cli
