#include <algorithm>
#include <set>

#include "absl/strings/str_join.h"
#include "apps/cli/commands.h"
#include "apps/cli/flag_values.h"
#include "bdawatch/v1/directory.pb.h"
#include "lib/base/clock.h"
#include "lib/base/files.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

// The server's own limit is lower, and its message says what to do.
constexpr size_t kMaxCalendarBytes = 8 << 20;

constexpr int kUsualDaysListed = 14;

struct OnCallArguments {
  std::string rota;
  std::string at;
  int days = kUsualDaysListed;
  std::string recipient;
  std::string from;
  std::string to;
  std::string file;
  bool dry_run = false;
};

bool IsGap(const v1::Turn& turn) { return turn.recipients().empty(); }

void PrintOnCall(const v1::OnCall& on_call, absl::Time at, int days = kUsualDaysListed,
                 const char* when = "now") {
  const absl::TimeZone zone = ZoneNamed(on_call.rota().time_zone());
  std::string who = absl::StrJoin(on_call.recipients(), " and ") + " is on call";
  if (on_call.recipients().empty()) {
    const bool in_gap = !on_call.turns().empty() && FromProto(on_call.turns(0).from()) <= at;
    who = in_gap ? "NOBODY is on call" : "it is outside the rota's hours";
  }
  fmt::print("{}, {}: {}\n", on_call.rota().id(), when, who);
  TextTable table({"FROM", "TO", "WHO", "BY"});
  table.Highlight("NOBODY", "1;31");
  const auto local = [&](const google::protobuf::Timestamp& time) {
    return absl::FormatTime("%a ", FromProto(time), zone) + FormatLocalTime(FromProto(time), zone);
  };
  for (const v1::Turn& turn : on_call.turns()) {
    // Where the list ends is no handover.
    const bool is_cut = FromProto(turn.to()) > at + days * absl::Hours(24) - absl::Minutes(1);
    table.Add({local(turn.from()), is_cut ? "" : local(turn.to()),
               IsGap(turn) ? "NOBODY" : absl::StrJoin(turn.recipients(), ", "), turn.source()});
  }
  if (!table.empty()) table.Print();
  if (const auto gap = std::ranges::find_if(on_call.turns(), IsGap); gap != on_call.turns().end()) {
    std::fflush(stdout);
    fmt::print(stderr, "warning: {} has a gap from {}\n", on_call.rota().id(), local(gap->from()));
  }
}

// Turns are dated by the server's clock, which may be a little ahead.
absl::Time AboutNow() { return SystemClock().Now() + absl::Seconds(10); }

// A local time is in the rotas' own zone, as an override's is. If they have several, it needs an
// offset.
absl::StatusOr<google::protobuf::Timestamp> ParseTimeOfRotas(const CommandContext& context,
                                                             const v1::ListOnCallRequest& request,
                                                             const std::string& text) {
  const std::optional<absl::CivilSecond> local = ParseLocalTime(text);
  if (!local) return ParseTimeFlag("--at", text);
  ASSIGN_OR_RETURN(const auto listed, context.Call<v1::ListOnCallResponse>(request));
  std::set<std::string> zones;
  for (const v1::OnCall& each : listed.rotas()) zones.insert(each.rota().time_zone());
  if (zones.size() > 1) return ParseTimeFlag("--at", text);
  return ToProto(absl::FromCivil(*local, ZoneNamed(zones.empty() ? "UTC" : *zones.begin())));
}

absl::Status ListOnCall(const CommandContext& context, const OnCallArguments& arguments) {
  v1::ListOnCallRequest request;
  request.set_rota(OneLine(arguments.rota));
  request.set_days(arguments.days);
  if (!arguments.at.empty()) {
    ASSIGN_OR_RETURN(const auto at, ParseTimeOfRotas(context, request, arguments.at));
    *request.mutable_at() = at;
  }
  return context.CallAndPrint<v1::ListOnCallResponse>(request, [&](const auto& listed) {
    if (listed.rotas().empty()) fmt::print("No rotas. A fleet file adds them.\n");
    for (const v1::OnCall& each : listed.rotas()) {
      if (&each != &listed.rotas(0)) fmt::print("\n");
      request.has_at() ? PrintOnCall(each, FromProto(request.at()), arguments.days, "then")
                       : PrintOnCall(each, AboutNow(), arguments.days);
    }
  });
}

absl::Status OverrideOnCall(const CommandContext& context, const OnCallArguments& arguments,
                            bool cancel) {
  v1::OverrideOnCallRequest request;
  request.set_rota(OneLine(arguments.rota));
  request.set_cancel(cancel);
  request.mutable_override()->set_recipient(OneLine(arguments.recipient));
  request.mutable_override()->set_from(OneLine(arguments.from));
  request.mutable_override()->set_to(OneLine(arguments.to));
  return context.CallAndPrint<v1::OverrideOnCallResponse>(
      request, [](const auto& response) { PrintOnCall(response.on_call(), AboutNow()); });
}

absl::Status ImportOnCall(const CommandContext& context, const OnCallArguments& arguments,
                          bool clear) {
  v1::ImportOnCallRequest request;
  request.set_rota(OneLine(arguments.rota));
  request.set_dry_run(arguments.dry_run);
  request.set_clear(clear);
  if (!clear) {
    ASSIGN_OR_RETURN(*request.mutable_calendar(), ReadUserFile(arguments.file, kMaxCalendarBytes));
  }
  const auto response = context.Call<v1::ImportOnCallResponse>(request);
  if (absl::IsInvalidArgument(response.status())) return Within(arguments.file, response.status());
  RETURN_IF_ERROR(response.status());
  context.Print(*response, [&] {
    PrintOnCall(response->on_call(), AboutNow());
    if (clear) return;
    fmt::print("Turns: {}, until {}.{}\n", response->turns(),
               FormatLocalTime(FromProto(response->ends_at()),
                               ZoneNamed(response->on_call().rota().time_zone())),
               arguments.dry_run ? " Dry run: nothing was stored." : "");
  });
  return absl::OkStatus();
}

absl::Status RemoveRota(const CommandContext& context, const OnCallArguments& arguments) {
  v1::RemoveRecordRequest request;
  request.set_kind("rota");
  request.set_id(OneLine(arguments.rota));
  return context.CallAndConfirm<v1::RemoveRecordResponse>(
      request, request.id() + " is removed. Its people now hear at all hours, or in their own.");
}

}  // namespace

void AddOnCallCommands(Command& program, const CommandContext& context) {
  const SharedArguments<OnCallArguments> arguments(context);
  Command on_call = program.Add("on-call", "Who is on call");
  const auto add = [&](const char* name, const char* help) {
    return on_call.Add(name, help).Required("ROTA", arguments->rota, "The rota's id");
  };
  const char* const local_time = R"(Local, as "2027-01-04 08:00", or a whole day)";
  on_call.Add("list", "Show who is on call, who is next, and any gap")
      .Optional("ROTA", arguments->rota, "A rota's id")
      .Optional("--at", arguments->at, "From this time, if not now")
      .Number("--days", arguments->days, 1, 366, "How far ahead")
      .Does(arguments.Bind(ListOnCall));
  add("override", "Put someone on call in place of whoever would be")
      .Required("RECIPIENT", arguments->recipient, "Their id")
      .Required("--from", arguments->from, local_time)
      .Required("--to", arguments->to, local_time)
      .Does(arguments.Bind(OverrideOnCall, /*cancel=*/false));
  add("cancel", "Remove an override")
      .Required("--from", arguments->from, "When it begins")
      .Does(arguments.Bind(OverrideOnCall, /*cancel=*/true));
  add("import", "Take the rota's turns from a calendar, in place of any earlier one")
      .Required("FILE", arguments->file, "An iCalendar (.ics) file")
      .Switch("--dry-run", arguments->dry_run, "Show the turns, and store nothing")
      .Does(arguments.Bind(ImportOnCall, /*clear=*/false));
  add("clear", "Remove the rota's calendar").Does(arguments.Bind(ImportOnCall, /*clear=*/true));
  add("remove", "Remove the rota").Does(arguments.Bind(RemoveRota));
  // Last, since each Add() makes a subcommand required again.
  on_call.Does(arguments.Bind(ListOnCall));
}

}  // namespace bdawatch::cli
