#include <fmt/format.h>

#include "apps/cli/commands.h"
#include "apps/cli/commands/learn_command.h"
#include "apps/cli/record_text.h"
#include "apps/cli/wiring_check.h"
#include "bdawatch/v1/audit.pb.h"
#include "bdawatch/v1/device.pb.h"
#include "bdawatch/v1/fleet.pb.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct DeviceArguments {
  // SITE/DEVICE.
  std::string name;
  std::string isolation;
  v1::ReplaceDeviceRequest replacement;
  v1::Equipment equipment;
  WiringCheckOptions wiring;
};

void PrintDeviceCheck(const std::string& name, const v1::CheckDeviceResponse& response) {
  const v1::DeviceCheck& check = response.check();
  if (check.has_values()) {
    fmt::print(
        "{}\n\n",
        OneLine(fmt::format(
            "{} is at {}: profile {}, serial {}.", name, check.address(), check.values().profile(),
            check.values().serial().empty() ? "not given" : check.values().serial())));
  }
  TextTable table({"POINT", "DECODED", "RAW", "AT"});
  table.Highlight(state::kAlarm, "1;31");
  for (const v1::RawPoint& point : check.points())
    table.Add({point.point(), point.decoded(), point.raw(), point.at()});
  if (!table.empty()) {
    table.Print();
    fmt::print("\n");
  }
  if (check.has_traps()) {
    fmt::print("Traps: {}.\n",
               check.traps().listening()
                   ? fmt::format("{} accepted since the agent started", check.traps().accepted())
                   : "not received, since the agent has no --trap-listen");
  }
  if (!response.unreported_signals().empty())
    fmt::print("Required, but nothing reports them: {}.\n",
               fmt::join(response.unreported_signals(), ", "));
  for (const std::string& finding : response.findings()) fmt::print("Wrong: {}\n", finding);
  if (response.findings().empty()) fmt::print("Nothing that it reports is wrong.\n");
}

absl::Status CheckDevice(const CommandContext& context, const DeviceArguments& arguments) {
  v1::CheckDeviceRequest request;
  RETURN_IF_ERROR(SetSiteAndDevice(arguments.name, request));
  ASSIGN_OR_RETURN(const auto response, context.Call<v1::CheckDeviceResponse>(request));
  context.Print(response, [&] { PrintDeviceCheck(arguments.name, response); });
  return response.check().has_values() ? absl::OkStatus()
                                       : FailedPrecondition("{} cannot be read", arguments.name);
}

absl::Status ReplaceDevice(const CommandContext& context, const DeviceArguments& arguments) {
  v1::ReplaceDeviceRequest request = arguments.replacement;
  if (arguments.equipment.ByteSizeLong() > 0) *request.mutable_equipment() = arguments.equipment;
  v1::CheckDeviceRequest check;
  RETURN_IF_ERROR(SetSiteAndDevice(arguments.name, request));
  RETURN_IF_ERROR(SetSiteAndDevice(arguments.name, check));
  ASSIGN_OR_RETURN(const Client client, context.Connect());
  ASSIGN_OR_RETURN(const auto replaced, client.Call<v1::ReplaceDeviceResponse>(request));
  context.Print(replaced, [&] {
    fmt::print("{} is recorded as replaced.\n", arguments.name);
    std::fflush(stdout);
    if (const auto checked = client.Call<v1::CheckDeviceResponse>(check); checked.ok()) {
      PrintDeviceCheck(arguments.name, *checked);
    } else {
      fmt::print("The new unit is not checked yet: {}\n", Message(checked.status()));
    }
  });
  return absl::OkStatus();
}

absl::Status WireDevice(const CommandContext& context, const DeviceArguments& arguments) {
  return CheckWiring(context, arguments.name, arguments.wiring);
}

absl::Status RemoveDevice(const CommandContext& context, const DeviceArguments& arguments) {
  v1::RemoveDeviceRequest request;
  RETURN_IF_ERROR(SetSiteAndDevice(arguments.name, request));
  return context.CallAndConfirm<v1::RemoveDeviceResponse>(
      request, arguments.name + " is no longer watched.");
}

absl::Status ListDeviceEvents(const CommandContext& context, const DeviceArguments& arguments) {
  const size_t slash = std::min(arguments.name.find('/'), arguments.name.size());
  v1::ListLogEntriesRequest request;
  request.set_site(OneLine(arguments.name.substr(0, slash)));
  ASSIGN_OR_RETURN(const auto log, context.Call<v1::ListLogEntriesResponse>(request));
  v1::ListLogEntriesResponse events;
  for (const v1::LogEntry& entry : log.entries()) {
    if (entry.has_device_event() &&
        (slash == arguments.name.size() ||
         entry.device_event().device() == arguments.name.substr(slash + 1)))
      *events.add_entries() = entry;
  }
  context.Print(events, [&] {
    for (const v1::LogEntry& entry : events.entries()) {
      const v1::DeviceEvent& event = entry.device_event();
      fmt::print("{}  {}\n", TimeText(event.at(), context.ZoneOf(request.site())), entry.summary());
      for (const v1::RawPoint& value : event.values())
        fmt::print("    {}\n", OneLine(value.at() + " = " + value.raw()));
    }
    if (events.entries().empty()) fmt::print("No trap or restart is logged.\n");
  });
  return absl::OkStatus();
}

absl::Status RecordBaseline(const CommandContext& context, const DeviceArguments& arguments) {
  v1::RecordBaselineRequest request;
  RETURN_IF_ERROR(SetSiteAndDevice(arguments.name, request));
  if (!arguments.isolation.empty()) {
    ASSIGN_OR_RETURN(const double db, ParseDecibels("--isolation", arguments.isolation));
    request.set_isolation_db(db);
  }
  return context.CallAndPrint<v1::RecordBaselineResponse>(request, [&](const auto& response) {
    for (const v1::BandBaseline& band : response.baseline().bands())
      fmt::print("Band {}: uplink {:g} dB, downlink {:g} dB\n", OneLine(band.band()),
                 band.uplink_gain_db(), band.downlink_gain_db());
    fmt::print("That is the baseline as of {}.\n", response.baseline().accepted_on());
  });
}

}  // namespace

void AddDeviceCommands(Command& program, const CommandContext& context) {
  const SharedArguments<DeviceArguments> arguments(context);
  Command devices = program.Add("devices", "Check, replace and remove a site's devices");
  const auto add = [&](const char* command, const char* help) {
    return devices.Add(command, help).Required("DEVICE", arguments->name, "SITE/DEVICE");
  };
  add("check", "Have the agent poll it now, and say what is wrong")
      .Does(arguments.Bind(CheckDevice));
  add("traps", "List the logged traps and restarts; SITE alone for all of its devices")
      .Does(arguments.Bind(ListDeviceEvents));
  AddLearnCommand(devices, context);

  v1::ReplaceDeviceRequest& replacement = arguments->replacement;
  add("replace", "Record that its unit was swapped, and check the new one")
      .Optional("--endpoint", *replacement.mutable_endpoint(), "If the new unit is elsewhere")
      .Optional("--credential", *replacement.mutable_credential(), "If it takes another")
      .Optional("--profile", *replacement.mutable_profile(), "Instead of matching one")
      .Optional("--serial", *replacement.mutable_serial(),
                "Instead of taking the first that is seen")
      .Optional("--certificate-sha256", *replacement.mutable_certificate_sha256(),
                "Its certificate's fingerprint")
      .Optional("--make", *arguments->equipment.mutable_make(), "If it is another")
      .Optional("--model", *arguments->equipment.mutable_model(), "If it is another")
      .Optional("--fcc-id", *arguments->equipment.mutable_fcc_id(), "If it is another")
      .Does(arguments.Bind(ReplaceDevice));

  add("wire", "On site: trip each relay, to find its input and prove its signal")
      .Optional("--wiring", arguments->wiring.wiring,
                "The wiring to expect, if not its present one")
      .Repeated("--signal", arguments->wiring.signals, "Check only this signal")
      .Does(arguments.Bind(WireDevice));

  add("accept", "As an inspector, make its present gains its baseline")
      .Optional("--isolation", arguments->isolation, "As just measured, in dB")
      .Does(arguments.Bind(RecordBaseline));

  add("remove", "Stop watching it, and close its alarms").Does(arguments.Bind(RemoveDevice));
}

}  // namespace bdawatch::cli
