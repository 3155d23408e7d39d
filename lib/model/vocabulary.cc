#include "lib/model/vocabulary.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "lib/model/control.h"

namespace bdawatch {
namespace {

using severity::kAdvisory;
using severity::kMajor;
using severity::kMinor;

constexpr auto kSignals = std::to_array<SignalInfo>({
    {signals::kDonorAntenna, "Donor antenna malfunction", kMajor},
    {signals::kBoosterFailure, "Signal booster failure", kMajor},
    {signals::kActiveRfDevice, "Active RF device malfunction", kMajor},
    {signals::kAcPowerLoss, "AC power loss", kMajor},
    {"battery_charger_failure", "Battery charger failure", kMajor},
    {signals::kLowBattery, "Low battery", kMajor},
    {signals::kLowGeneratorFuel, "Low generator fuel", kMajor},
    {"fire_alarm_link_failure", "Fire alarm link failure", kMajor},
    {signals::kOscillation, "Oscillation", kMajor},
    {"system_component_malfunction", "System component malfunction", kMajor},
    {"battery_fault", "Battery fault", kMajor},
    {"standby_unavailable", "Standby power unavailable", kMajor},
    {"high_temperature", "High temperature", kMinor},
    {signals::kGeneratorRunning, "Generator running", kAdvisory},
    {signals::kGainDrift, "Gain drift", kMinor, true},
    {signals::kGainOverLimit, "Uplink gain over the limit", kMajor, true},
    {signals::kIsolationTooLow, "Isolation too low", kMajor, true},
    {signals::kRfOff, "RF switched off", kMajor, true},
    {signals::kCoverageDegraded, "Radio coverage degraded", kMajor, true},
    {signals::kDonorSignalDegraded, "Donor signal degraded", kMinor, true},
    {signals::kNoiseFloorRisen, "Noise floor risen", kMajor, true},
    {signals::kStandbyShortfall, "Standby shortfall", kAdvisory, true},
    {signals::kStandbyExhausted, "Standby power exhausted", kMajor, true},
    {signals::kReportedOutage, "Reported outage", kMajor, true},
    {signals::kReportedDeficiency, "Reported deficiency", kMajor, true},
    {signals::kFailedTest, "Failed test", kMajor, true},
    {signals::kRecordUnreadable, "Configuration record unreadable", kMajor, true},
    {signals::kRecordSetAside, "Record set aside", kMajor, true},
    {signals::kClockJumped, "Server clock jumped", kMajor, true},
    {signals::kCollectorDown, "Collector down", kMajor, true},
    {signals::kChannelFailing, "Channel failing", kMajor, true},
    {signals::kRecipientMissing, "No working recipient", kMajor, true},
    {signals::kOnCallGap, "Nobody on call", kMajor, true},
    {signals::kStoreUnreachable, "Store unreachable", kMajor, true},
    {signals::kReplicaMissing, "Store replica missing", kMajor, true},
    {signals::kBackupFailing, "Backup failing", kMajor, true},
    {signals::kUpdateHalted, "Update of agents halted", kMajor, true},
    {signals::kStoreRepaired, "Store repaired", kMajor, true},
    {signals::kAgentDiskFailing, "Agent disk failing", kMajor, true},
    {signals::kSignalUnreadable, "Signal unreadable", kMajor, true},
    {signals::kDeviceUnreachable, "Device unreachable", kMajor, true},
    {signals::kSiteUnreachable, "Site unreachable", kMajor, true},
});

}  // namespace

std::span<const SignalInfo> AllSignals() { return kSignals; }

SignalInfo DescribeSignal(std::string_view name) {
  const auto* const found = std::ranges::find(kSignals, name, &SignalInfo::name);
  return found != kSignals.end() ? *found : SignalInfo{name, name, kMajor};
}

int SeverityRank(std::string_view name) {
  constexpr std::array<std::string_view, 4> kRising = {kAdvisory, kMinor, kMajor,
                                                       severity::kCritical};
  return static_cast<int>(std::ranges::find(kRising, name) - kRising.begin());
}

std::vector<std::string> DeviceSignalNames() {
  std::vector<std::string> names;
  for (const SignalInfo& info : kSignals) {
    if (!info.derived) names.emplace_back(info.name);
  }
  return names;
}

std::vector<std::string> DeviceReadingNames() {
  return {readings::kBatteryCharge, readings::kRuntime,    "battery_volts",
          readings::kFuel,          "temperature_celsius", readings::kNoiseFloor};
}

std::vector<std::string> BandReadingNames() {
  return {readings::kUplinkGain,
          readings::kDownlinkGain,
          readings::kDownlinkInput,
          readings::kDownlinkOutput,
          readings::kUplinkOutput,
          readings::kIsolation,
          "donor_vswr"};
}

std::vector<std::string> BandSwitchNames() {
  return {switches::kUplink, switches::kDownlink, switches::kBoth};
}

std::vector<std::string> Severities() { return {severity::kCritical, kMajor, kMinor, kAdvisory}; }

std::vector<std::string> CoverageWords() {
  return {coverage::kLost,        coverage::kUnknown, coverage::kPlanned,
          coverage::kUnmonitored, coverage::kReduced, coverage::kUp};
}

std::vector<std::string> Duties() { return {duty::kNotify, duty::kEvaluate, duty::kRepair}; }

std::vector<std::string> DeviceRoles() {
  return {"bda", "remote", "power", "generator", "contacts", "receiver"};
}

std::vector<std::string> UserRoles() {
  return {"viewer",
          user_role::kDispatcher,
          user_role::kContractor,
          user_role::kTechnician,
          user_role::kInspector,
          user_role::kAdmin};
}

std::vector<std::string> RecipientRoles() {
  return {role::kFireDispatch, role::kLawDispatch, role::kBattalionChief, role::kRadioShop,
          role::kOwner,        role::kContractor,  role::kFireMarshal};
}

std::vector<std::string> TestKinds() {
  return {test_kind::kAcceptance, test_kind::kAnnual, test_kind::kFiveYear, test_kind::kOccupancy};
}

std::vector<std::string> PaperKinds() {
  return {paper_kind::kInstallation,        paper_kind::kAcceptanceTest,
          paper_kind::kAnnualTest,          paper_kind::kAnnualFiling,
          paper_kind::kFiveYearTest,        paper_kind::kFiveYearFiling,
          paper_kind::kActionPlan,          paper_kind::kOccupancyReached,
          paper_kind::kOccupancyTest,       paper_kind::kRetransmissionLetter,
          paper_kind::kLicenseeConsent,     paper_kind::kClassBRegistration,
          paper_kind::kReplacementApproval, paper_kind::kConstruction,
          paper_kind::kDonorChange};
}

std::vector<std::string> InstrumentKinds() { return {"analyzer", "radio"}; }

std::string LabelOf(std::string_view name) {
  std::string label =
      absl::StrReplaceAll(std::string(DescribeSignal(name).label),
                          {{"five_year", "five-year"}, {"class_b", "class B"}, {"_", " "}});
  if (!label.empty()) label[0] = absl::ascii_toupper(label[0]);
  return label;
}

bool IsBoosterRole(std::string_view role) { return role == "bda" || role == "remote"; }

bool HearsEverything(std::string_view recipient_role) {
  return recipient_role == role::kRadioShop || recipient_role == role::kContractor;
}

bool IsDispatchRole(std::string_view recipient_role) {
  return recipient_role == role::kFireDispatch || recipient_role == role::kLawDispatch ||
         recipient_role == role::kBattalionChief;
}

bool IsReportedByHand(std::string_view signal) {
  return signal == signals::kReportedOutage || signal == signals::kReportedDeficiency ||
         signal == signals::kFailedTest;
}

std::string BandPoint(std::string_view band, std::string_view reading) {
  return fmt::format("{}/{}", band, reading);
}

std::string BandKey(std::string_view band) {
  const std::string lower = absl::AsciiStrToLower(std::string(band));
  std::string key = absl::StrReplaceAll(lower, {{"mhz", ""}, {"band", ""}});
  std::erase_if(key, [](char c) { return c != '.' && (absl::ascii_ispunct(c) || c == ' '); });
  if (key.ends_with(".0")) key.resize(key.size() - 2);  // A spreadsheet's number.
  return key.empty() ? lower : key;
}

bool SameBand(std::string_view a, std::string_view b) { return a == b || BandKey(a) == BandKey(b); }

}  // namespace bdawatch
