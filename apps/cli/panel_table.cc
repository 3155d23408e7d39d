#include "apps/cli/panel_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "absl/strings/str_join.h"
#include "apps/cli/record_text.h"
#include "lib/model/control.h"
#include "lib/model/vocabulary.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

struct Lamp {
  const char* heading;
  const char* signal;
};
constexpr auto kLamps = std::to_array<Lamp>({
    {"DONOR", "donor_antenna_malfunction"},
    {"BOOSTER", "signal_booster_failure"},
    {"RF", "active_rf_device_malfunction"},
    {"AC", "ac_power_loss"},
    {"CHARGER", "battery_charger_failure"},
    {"BATTERY", signals::kLowBattery},
    {"FUEL", signals::kLowGeneratorFuel},
    {"FA-LINK", "fire_alarm_link_failure"},
    {"OSC", "oscillation"},
    {"GAIN", signals::kGainDrift},
});

std::string LampText(const std::string& lamp) {
  if (lamp == state::kNormal) return "ok";
  if (lamp == state::kAlarm) return "ALARM";
  if (lamp == state::kUnknown) return "?";
  return lamp == state::kNotApplicable ? "n/a" : "none";
}

std::string RowCoverageText(const v1::SiteStatus& site, const v1::PanelRow& row) {
  if (site.coverage().empty()) return "n/a";
  return row.coverage().empty() ? site.coverage() : row.coverage();
}

// Conditions that have no lamp.
std::string RowNotes(const v1::SiteStatus& site, const v1::PanelRow& row,
                     const CommandContext& context) {
  std::vector<std::string> notes;
  for (const auto& [signal, lamp] :
       std::map<std::string, std::string>(row.lamps().begin(), row.lamps().end())) {
    const bool has_lamp = std::ranges::find(kLamps, signal, &Lamp::signal) != kLamps.end();
    if (lamp == state::kAlarm && !has_lamp) notes.push_back(signal);
  }
  for (const v1::Alarm& alarm : site.alarms()) {
    if (alarm.signal() == signals::kReportedOutage &&
        (alarm.device().empty() || alarm.device() == row.device()))
      notes.emplace_back("OUTAGE reported by hand");
  }
  if (std::ranges::any_of(site.alarms(),
                          [](const auto& one) { return !one.held_because().empty(); }))
    notes.emplace_back("alarms held");
  if (std::ranges::any_of(site.alarms(), &v1::Alarm::stale)) notes.emplace_back("alarms stale");
  if (site.has_standby())
    notes.push_back(fmt::format("on battery until {}{}",
                                site.standby().estimated() ? "an estimated " : "",
                                TimeText(site.standby().ends_at(), context.ZoneOf(site.site()))));
  if (site.has_window())
    notes.push_back(fmt::format("{} until {}", site.window().kind(),
                                TimeText(site.window().ends_at(), context.ZoneOf(site.site()))));
  if (site.has_hands_off()) notes.emplace_back("HANDS OFF");
  for (const v1::Control& control : site.controls())
    notes.emplace_back(control.kind() == control_kind::kMute ? "MUTED" : "being changed");
  if (site.state() != site_state::kLive) notes.push_back(site.state());
  if (site.simulated()) notes.emplace_back("simulated");
  return absl::StrJoin(notes, ", ");
}

}  // namespace

void PrintPanel(const v1::ListSiteStatusResponse& status, const CommandContext& context) {
  std::vector<std::string> headings = {"SITE", "DEVICE", "COVERAGE", "AGENT"};
  for (const Lamp& lamp : kLamps) headings.emplace_back(lamp.heading);
  headings.emplace_back("NOTES");
  TextTable table(headings);
  table.Highlight("ok", "32");
  table.Highlight("ALARM", "1;37;41");
  table.Highlight("unreachable", "1;31");
  table.Highlight(coverage::kLost, "1;37;41");
  for (const char* doubtful :
       {"?", "none", "unknown", "unmonitored", "reduced", "planned", "never_connected"})
    table.Highlight(doubtful, "1;33");

  for (const v1::SiteStatus& site : status.sites()) {
    std::vector<v1::PanelRow> rows(site.boosters().begin(), site.boosters().end());
    if (rows.empty()) rows.emplace_back();
    for (const v1::PanelRow& row : rows) {
      std::vector<std::string> cells = {site.site(), row.device(), RowCoverageText(site, row),
                                        site.link()};
      for (const Lamp& lamp : kLamps) {
        cells.push_back(
            LampText(row.lamps().contains(lamp.signal) ? row.lamps().at(lamp.signal) : ""));
      }
      cells.push_back(RowNotes(site, row, context));
      table.Add(cells);
    }
  }
  table.Print();
  fmt::print("\nok = normal, ? = unknown, none = not monitored, n/a = does not apply\n");
}

}  // namespace bdawatch::cli
