#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "apps/cli/commands.h"
#include "apps/cli/panel_table.h"
#include "apps/cli/record_text.h"
#include "lib/domain/messaging/log_summary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

std::string ReadingsText(const google::protobuf::Map<std::string, double>& readings) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : readings) parts.push_back(fmt::format("{}={}", name, value));
  std::ranges::sort(parts);
  return absl::StrJoin(parts, " ");
}

void PrintDeviceStatus(const v1::DeviceStatus& device, absl::TimeZone zone) {
  const auto line = [](const std::string& text) { fmt::print("  {}\n", OneLine(text)); };
  fmt::print(
      "\n{} ({}): {}\n", device.device(), device.role(),
      OneLine(device.has_values() ? "profile " + device.values().profile() : device.failure()));
  if (!device.values().readings().empty()) line(ReadingsText(device.values().readings()));
  for (const v1::BandValues& band : device.values().bands()) {
    line(fmt::format("band {}: {}", band.band(), ReadingsText(band.readings())));
  }
  for (const auto& [input, position] : std::map<std::string, std::string>(
           device.values().inputs().begin(), device.values().inputs().end())) {
    line(fmt::format("input {}: {}", input, position));
  }
  for (const v1::RemoteValues& remote : device.values().remotes())
    line(fmt::format("remote {}: {}", remote.unit(), remote.name()));
  for (const std::string& limit : device.cannot_judge()) line("cannot judge " + limit);
  if (device.isolation_unmeasured())
    line("isolation needs a new measurement: the unit was replaced");
  for (const auto& [point, why] : device.values().problems()) line(point + ": " + why);
  for (const v1::GainDrift& drift : device.drifts()) {
    line(fmt::format(
        "band {} {} gain: accepted at {:g} dB, {}", drift.band(), drift.direction(),
        drift.baseline_db(),
        drift.has_gain_db() ? fmt::format("now {:g} dB", drift.gain_db()) : "not reported"));
    if (drift.has_authorized())
      line(fmt::format("  differs from acceptance: {} set {:g} dB at {}", drift.authorized().by(),
                       drift.authorized().gain_db(), TimeText(drift.authorized().at(), zone)));
  }
}

void PrintSiteDetails(const v1::SiteStatus& site, absl::TimeZone zone) {
  fmt::print("\n{}\nLast contact: {}\n",
             OneLine(site.name() + (site.address().empty() ? "" : ", " + site.address())),
             site.has_last_contact() ? TimeText(site.last_contact(), zone) : "never");
  if (!site.agency().empty()) fmt::print("Agency: {}\n", site.agency());
  if (!site.company().empty()) fmt::print("Company: {}\n", site.company());
  if (!site.coverage_because().empty())
    fmt::print("Coverage is {} on {}: {}\n", site.coverage(),
               site.floors().empty() ? "all floors" : OneLine(absl::StrJoin(site.floors(), "; ")),
               site.coverage_because());
  for (const v1::Alarm& alarm : site.alarms()) {
    fmt::print("Alarm {}: {} since {}{}\n", alarm.id(), AlarmText(alarm),
               TimeText(alarm.raised_at(), zone), alarm.stale() ? " (stale)" : "");
  }
  if (site.has_hands_off())
    fmt::print("Held by {} since {}: {}\n", site.hands_off().by(),
               TimeText(site.hands_off().since(), zone), OneLine(site.hands_off().reason()));
  for (const v1::Control& control : site.controls())
    fmt::print("{}\n", OneLine(messaging::SummarizeControl(control)));
  for (const v1::Incident* incident : {&site.incident(), &site.deficiency()}) {
    for (const v1::Deadline& deadline : incident->deadlines()) {
      if (deadline.has_met_at()) continue;
      fmt::print("Incident {}: {} by {} ({})\n", incident->id(), deadline.duty(),
                 TimeText(deadline.due_at(), zone), OneLine(deadline.source()));
    }
  }
  for (const v1::DeviceStatus& device : site.devices()) PrintDeviceStatus(device, zone);
}

struct StatusArguments {
  std::string site;
  std::string coverage;
  std::string jurisdiction;
  std::string company;
  std::string agency;
};

absl::Status ShowStatus(const CommandContext& context, const StatusArguments& arguments) {
  const std::string& site = arguments.site;
  v1::ListSiteStatusRequest request;
  request.set_coverage(absl::AsciiStrToLower(OneLine(arguments.coverage)));
  request.set_jurisdiction(absl::AsciiStrToLower(OneLine(arguments.jurisdiction)));
  request.set_company(absl::AsciiStrToLower(OneLine(arguments.company)));
  request.set_agency(absl::AsciiStrToLower(OneLine(arguments.agency)));
  const bool filtered = request.ByteSizeLong() > 0;
  request.set_site(site);
  return context.CallAndPrint<v1::ListSiteStatusResponse>(request, [&](const auto& status) {
    if (status.sites().empty()) {
      fmt::print("{}\n", filtered ? "No site matches."
                                  : "No sites yet. Add some with `bdawatch apply -f FILE`.");
      return;
    }
    PrintPanel(status, context);
    if (!site.empty()) PrintSiteDetails(status.sites(0), context.ZoneOf(site));
  });
}

absl::Status ListBlindSpots(const CommandContext& context) {
  return context.CallAndPrint<v1::ListBlindSpotsResponse>(
      v1::ListBlindSpotsRequest(), [](const auto& listed) {
        TextTable table({"RANK", "SITE", "NAME", "KIND", "OUTAGES IN A YEAR", "FLOORS", "WHY"});
        int rank = 0;
        for (const v1::BlindSpot& spot : listed.sites()) {
          table.Add({std::to_string(++rank), spot.site(), spot.name(), spot.kind(),
                     std::to_string(spot.outages()),
                     spot.floors() > 0 ? std::to_string(spot.floors()) : "", spot.because()});
        }
        if (!table.empty()) table.Print();
        fmt::print("Buildings in service: {}. With a blind spot: {}.\n", listed.buildings(), rank);
      });
}

}  // namespace

void AddStatusCommand(Command& program, const CommandContext& context) {
  const SharedArguments<StatusArguments> arguments(context);
  program.Add("status", "Show the coverage and annunciator panel of every site, or one in detail")
      .Optional("SITE", arguments->site, "A site's id")
      .Optional("--coverage", arguments->coverage,
                "Only those that are up, reduced, planned, lost, unknown or unmonitored")
      .Optional("--jurisdiction", arguments->jurisdiction, "Only those in this one")
      .Optional("--company", arguments->company, "Only those that this company services")
      .Optional("--agency", arguments->agency, "Only this agency's")
      .Does(arguments.Bind(ShowStatus));
  program.Add("blind-spots", "Rank the buildings at which a failure could go unseen")
      .Does([&context] { return ListBlindSpots(context); });
}

}  // namespace bdawatch::cli
