#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "apps/cli/commands.h"
#include "apps/cli/flag_values.h"
#include "apps/cli/log_table.h"
#include "apps/cli/record_text.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/answers.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/jurisdictions/duties.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct IncidentArguments {
  bool all = false;
  bool owed = false;
  bool missed = false;
  bool deficiency = false;
  std::string jurisdiction;
  std::string company;
  std::string kind;
  std::string since;
  std::string until;
  std::string site;
  std::string id;
  std::string entry;
  std::string by;
  std::string note;
  std::string role;
  std::string time;
};

std::string RemarksText(const auto& record, absl::TimeZone zone) {
  return absl::StrJoin(jurisdictions::RemarksOn(record, zone), "; ");
}

std::string DeadlineStateText(const v1::Incident& incident, const v1::Deadline& deadline,
                              absl::TimeZone zone) {
  if (jurisdictions::IsMetInTime(deadline)) return "done " + TimeText(deadline.met_at(), zone);
  if (deadline.has_met_at())
    return fmt::format("done {}, late by {}", TimeText(deadline.met_at(), zone),
                       FormatSpan(FromProto(deadline.met_at()) - FromProto(deadline.due_at())));
  if (deadline.missed()) return "MISSED";
  return jurisdictions::AreDutiesWaived(incident) ? "no longer owed" : "owed";
}

void PrintIncident(const CommandContext& context, const v1::Incident& incident,
                   bool escalating = false) {
  const absl::TimeZone zone = context.ZoneOf(incident.site());
  fmt::print(
      "Incident {} at {}, {}: {}\nStarted {}; {}\n", incident.id(), incident.site(),
      incident.deficiency() ? "a deficiency" : "an outage", fmt::join(incident.signals(), ", "),
      TimeText(incident.started_at(), zone),
      incident.has_ended_at() ? "ended " + TimeText(incident.ended_at(), zone) : "still open");
  if (incident.has_ended_at() && !incident.closed_because().empty())
    fmt::print("Closed because: {}\n", incident.closed_because());
  if (!incident.company().empty()) {
    fmt::print("Company: {}{}\n", incident.company(),
               incident.has_assigned_at() ? ", assigned by " + incident.assigned_by() : "");
  }
  if (const v1::Acknowledgment* answer = coverage::AnswerTo(incident)) {
    fmt::print("Acknowledged {} by {}\n", TimeText(answer->at(), zone), OneLine(answer->by()));
  } else if (!incident.deficiency()) {
    fmt::print("Nobody {}has acknowledged it\n",
               incident.acknowledgments().empty() ? "" : "at dispatch or the radio shop ");
  }
  if (escalating) fmt::print("It is escalating until its latest update is acknowledged\n");
  TextTable deadlines({"DUTY", "DUE", "STATE", "SOURCE", "REMARKS"});
  for (const v1::Deadline& deadline : incident.deadlines())
    deadlines.Add({Trim(deadline.duty() + " " + deadline.signal()),
                   TimeText(deadline.due_at(), zone), DeadlineStateText(incident, deadline, zone),
                   deadline.source(), RemarksText(deadline, zone)});
  TextTable work({"ENTRY", "DONE", "AT", "BY", "ENTERED", "NOTE", "REMARKS"});
  int number = 0;
  for (const v1::Work& done : incident.work())
    work.Add({std::to_string(++number), Trim(done.duty() + " " + done.role()),
              TimeText(done.at(), zone), done.by(),
              TimeText(done.recorded_at(), zone) + " by " + done.recorded_by(), done.note(),
              RemarksText(done, zone)});
  for (const TextTable* table : {&deadlines, &work}) {
    if (table->empty()) continue;
    fmt::print("\n");
    table->Print();
  }
}

absl::Status ListIncidents(const CommandContext& context, const IncidentArguments& arguments) {
  v1::ListIncidentsRequest request;
  request.set_all(arguments.all);
  request.set_owed(arguments.owed);
  request.set_missed(arguments.missed);
  request.set_jurisdiction(absl::AsciiStrToLower(OneLine(arguments.jurisdiction)));
  request.set_kind(arguments.kind);
  request.set_company(absl::AsciiStrToLower(OneLine(arguments.company)));
  if (!arguments.since.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_since(),
                     context.ParseTimeAtBuildings("--since", arguments.since));
  }
  if (!arguments.until.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_until(),
                     context.ParseTimeAtBuildings("--until", arguments.until));
  }
  const bool narrowed = request.ByteSizeLong() > 0;
  request.set_site(OneLine(arguments.site));
  return context.CallAndPrint<v1::ListIncidentsResponse>(request, [&](const auto& listed) {
    TextTable table({"ID", "SITE", "KIND", "STARTED", "ENDED", "NEXT DUTY", "SIGNALS", "COMPANY"});
    for (const v1::Incident& incident : listed.incidents()) {
      const absl::TimeZone zone = context.ZoneOf(incident.site());
      const auto next = std::ranges::find(incident.deadlines(), false, &v1::Deadline::has_met_at);
      const bool owed =
          next != incident.deadlines().end() && !jurisdictions::AreDutiesWaived(incident);
      table.Add({incident.id(), incident.site(), incident.deficiency() ? "deficiency" : "outage",
                 TimeText(incident.started_at(), zone), TimeText(incident.ended_at(), zone),
                 owed ? fmt::format("{} by {}{}", next->duty(), TimeText(next->due_at(), zone),
                                    next->missed() ? " MISSED" : "")
                      : "",
                 absl::StrJoin(incident.signals(), ", "), incident.company()});
    }
    table.empty() ? fmt::print("No {}incidents.\n", narrowed ? "such " : "active ") : table.Print();
  });
}

absl::Status ShowIncident(const CommandContext& context, const IncidentArguments& arguments) {
  v1::GetIncidentRequest request;
  request.set_id(OneLine(arguments.id));
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  ASSIGN_OR_RETURN(const auto response, client.Call<v1::GetIncidentResponse>(request));
  v1::ListLogEntriesRequest about_it;
  about_it.set_site(response.incident().site());
  about_it.set_incident(response.incident().id());
  ASSIGN_OR_RETURN(const auto log, client.Call<v1::ListLogEntriesResponse>(about_it));
  v1::IncidentProof proof;
  *proof.mutable_incident() = response.incident();
  *proof.mutable_entries() = log.entries();
  context.Print(proof, [&] {
    PrintIncident(context, proof.incident(), response.escalating());
    fmt::print("\n");
    PrintIncidentLog(proof, context.ZoneOf(about_it.site()));
  });
  return absl::OkStatus();
}

template <typename Response>
absl::Status CallAndPrintIncident(const CommandContext& context,
                                  const google::protobuf::Message& request) {
  return context.CallAndPrint<Response>(
      request, [&](const auto& response) { PrintIncident(context, response.incident()); });
}

absl::Status OpenIncident(const CommandContext& context, const IncidentArguments& arguments) {
  const std::string name = OneLine(arguments.site);
  const size_t slash = name.find('/');
  v1::OpenIncidentRequest request;
  request.set_site(name.substr(0, slash));
  if (slash != std::string::npos) request.set_device(name.substr(slash + 1));
  request.set_reported_by(RepairUtf8(arguments.by));
  request.set_note(RepairUtf8(arguments.note));
  request.set_deficiency(arguments.deficiency);
  if (!arguments.time.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_since(),
                     context.ParseTimeAtBuildings("--since", arguments.time));
  }
  return CallAndPrintIncident<v1::OpenIncidentResponse>(context, request);
}

absl::StatusOr<uint32_t> ParseEntryNumber(const IncidentArguments& arguments) {
  uint32_t number = 0;
  if (absl::SimpleAtoi(arguments.entry, &number) && number > 0) return number;
  return InvalidArgument("ENTRY is a number from `bdawatch incidents show`, not {}",
                         Quote(arguments.entry));
}

// With an empty `duty`, corrects or withdraws an earlier entry.
absl::Status RecordWork(const CommandContext& context, const IncidentArguments& arguments,
                        const char* duty, bool withdraws) {
  v1::RecordWorkRequest request;
  request.set_incident(OneLine(arguments.id));
  v1::Work& work = *request.mutable_work();
  work.set_duty(duty);
  work.set_withdraws(withdraws);
  if (work.duty().empty()) {
    ASSIGN_OR_RETURN(const uint32_t number, ParseEntryNumber(arguments));
    work.set_corrects(number);
  }
  work.set_by(RepairUtf8(arguments.by));
  work.set_note(RepairUtf8(arguments.note));
  work.set_role(OneLine(arguments.role));
  if (!arguments.time.empty()) {
    ASSIGN_OR_RETURN(*work.mutable_at(), context.ParseTimeAtBuildings("--at", arguments.time));
  }
  return CallAndPrintIncident<v1::RecordWorkResponse>(context, request);
}

absl::Status ConfirmWork(const CommandContext& context, const IncidentArguments& arguments) {
  v1::ConfirmWorkRequest request;
  request.set_incident(OneLine(arguments.id));
  ASSIGN_OR_RETURN(const uint32_t number, ParseEntryNumber(arguments));
  request.set_entry(number);
  return CallAndPrintIncident<v1::ConfirmWorkResponse>(context, request);
}

absl::Status AcknowledgeIncident(const CommandContext& context,
                                 const IncidentArguments& arguments) {
  v1::AcknowledgeIncidentRequest request;
  request.set_id(OneLine(arguments.id));
  return CallAndPrintIncident<v1::AcknowledgeIncidentResponse>(context, request);
}

absl::Status ExtendDeadline(const CommandContext& context, const IncidentArguments& arguments) {
  v1::ExtendDeadlineRequest request;
  request.set_incident(OneLine(arguments.id));
  request.set_approved_by(RepairUtf8(arguments.by));
  ASSIGN_OR_RETURN(*request.mutable_until(),
                   context.ParseTimeAtBuildings("--until", arguments.time));
  return CallAndPrintIncident<v1::ExtendDeadlineResponse>(context, request);
}

absl::Status AssignIncident(const CommandContext& context, const IncidentArguments& arguments) {
  v1::AssignIncidentRequest request;
  request.set_incident(OneLine(arguments.id));
  request.set_company(absl::AsciiStrToLower(OneLine(arguments.company)));
  request.set_note(RepairUtf8(arguments.note));
  return CallAndPrintIncident<v1::AssignIncidentResponse>(context, request);
}

}  // namespace

void AddIncidentCommands(Command& program, const CommandContext& context) {
  const SharedArguments<IncidentArguments> arguments(context);
  Command incidents = program.Add("incidents", "Outages, deficiencies and their deadlines");
  const auto add = [&](const char* name, const char* help) {
    return incidents.Add(name, help)
        .Required("ID", arguments->id, "From `bdawatch incidents list`");
  };
  const auto add_work = [&](const char* done, const char* help) {
    Command command = add(done, help);
    command.Required("--by", arguments->by, "Who did it")
        .Required("--note", arguments->note, "What they found, or did")
        .Optional("--at", arguments->time, "When, if not just now")
        .Does(arguments.Bind(RecordWork, done, /*withdraws=*/false));
    return command;
  };
  add("show", "Show its deadlines, its work, and who was notified when")
      .Does(arguments.Bind(ShowIncident));
  add("ack", "Acknowledge it, which stops its escalation")
      .Does(arguments.Bind(AcknowledgeIncident));
  add_work(duty::kNotify, "Record a call that a person answered; a voicemail is not one")
      .Required("--role", arguments->role, "Such as fire_dispatch");
  add_work(duty::kEvaluate, "Record a technician's evaluation");
  add_work(duty::kRepair, "Record a repair; it ends what was reported manually");
  const auto add_for_entry = [&](const char* name, const char* help) {
    return add(name, help).Required("ENTRY", arguments->entry, "From `bdawatch incidents show`");
  };
  add_for_entry("correct", "Replace an entry with a new one; both stay in the log")
      .Required("--note", arguments->note, "What was wrong, and what is right")
      .Optional("--at", arguments->time, "When it was really done")
      .Optional("--by", arguments->by, "Who really did it")
      .Optional("--role", arguments->role, "Who was really notified")
      .Does(arguments.Bind(RecordWork, "", /*withdraws=*/false));
  add_for_entry("withdraw", "Record that an entry was a mistake, or reject a contractor's")
      .Required("--note", arguments->note, "Why")
      .Does(arguments.Bind(RecordWork, "", /*withdraws=*/true));
  add_for_entry("confirm", "As an inspector, let a contractor's entry count")
      .Does(arguments.Bind(ConfirmWork));
  add("assign", "Hand it to a company, which is notified")
      .Required("COMPANY", arguments->company, "From `bdawatch companies list`")
      .Optional("--note", arguments->note, "For the company")
      .Does(arguments.Bind(AssignIncident));
  add("redate", "As an inspector, correct when a reported fault began")
      .Required("--at", arguments->time, "When it really began")
      .Required("--note", arguments->note, "How that is known")
      .Does(arguments.Bind(RecordWork, jurisdictions::kStartEntry, /*withdraws=*/false));
  add("extend", "Record more time to repair, where the policy allows it")
      .Required("--until", arguments->time, "The new deadline")
      .Required("--by", arguments->by, "The official who allowed it")
      .Does(arguments.Bind(ExtendDeadline));
  incidents.Add("open", "Open one for an outage that a person reports")
      .Required("SITE", arguments->site, "SITE, or SITE/DEVICE for one booster")
      .Required("--by", arguments->by, "Who reported it")
      .Required("--note", arguments->note, "What they said")
      .Optional("--since", arguments->time, "When it began, if not just now")
      .Switch("--deficiency", arguments->deficiency, "Coverage is not lost, as with a failed test")
      .Does(arguments.Bind(OpenIncident));
  // The group lists too, so that `bdawatch incidents` is `bdawatch incidents list`.
  for (Command command : {incidents.Add("list", "List the open incidents"), incidents}) {
    command.Switch("--all", arguments->all, "Include those that are over")
        .Switch("--owed", arguments->owed, "Those, open or over, with a duty still to do")
        .Switch("--missed", arguments->missed, "Those, open or over, that missed a deadline")
        .Optional("--site", arguments->site, "Only this site's")
        .Optional("--company", arguments->company, "Only those of this company")
        .Optional("--jurisdiction", arguments->jurisdiction, "Only those in this one")
        .Choice("--kind", arguments->kind, {"outage", "deficiency"}, "Only this kind")
        .Optional("--since", arguments->since, "Those that were open at or after this time")
        .Optional("--until", arguments->until, "Those that began by this time")
        .Does(arguments.Bind(ListIncidents));
  }
}

}  // namespace bdawatch::cli
