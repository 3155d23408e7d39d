#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/id.h"

// The names that profiles, files, JSON and metrics share. They are strings rather than enums, so
// that an older program passes on a newer name instead of losing it.
namespace bdawatch {

namespace state {
inline constexpr char kNormal[] = "NORMAL";
inline constexpr char kAlarm[] = "ALARM";
inline constexpr char kUnknown[] = "UNKNOWN";
// Only on a panel's lamps:
inline constexpr char kNotMonitored[] = "NOT_MONITORED";
inline constexpr char kNotApplicable[] = "NOT_APPLICABLE";
}  // namespace state

// Only the signals that code must treat specially are named here; AllSignals() has the rest.
namespace signals {
inline constexpr char kDonorAntenna[] = "donor_antenna_malfunction";
inline constexpr char kBoosterFailure[] = "signal_booster_failure";
inline constexpr char kActiveRfDevice[] = "active_rf_device_malfunction";
inline constexpr char kAcPowerLoss[] = "ac_power_loss";
inline constexpr char kLowBattery[] = "low_battery";
inline constexpr char kLowGeneratorFuel[] = "low_generator_fuel";
inline constexpr char kGeneratorRunning[] = "generator_running";
inline constexpr char kSiteUnreachable[] = "site_unreachable";
inline constexpr char kDeviceUnreachable[] = "device_unreachable";
inline constexpr char kSignalUnreadable[] = "signal_unreadable";
inline constexpr char kAgentDiskFailing[] = "agent_disk_failing";
inline constexpr char kGainDrift[] = "gain_drift";
inline constexpr char kGainOverLimit[] = "gain_over_limit";
inline constexpr char kIsolationTooLow[] = "isolation_too_low";
inline constexpr char kDonorSignalDegraded[] = "donor_signal_degraded";
inline constexpr char kNoiseFloorRisen[] = "noise_floor_risen";
inline constexpr char kUpdateHalted[] = "update_halted";
inline constexpr char kStandbyShortfall[] = "standby_shortfall";
inline constexpr char kStandbyExhausted[] = "standby_exhausted";
inline constexpr char kRfOff[] = "rf_off";
inline constexpr char kOscillation[] = "oscillation";
inline constexpr char kCoverageDegraded[] = "coverage_degraded";
inline constexpr char kReportedOutage[] = "reported_outage";
inline constexpr char kReportedDeficiency[] = "reported_deficiency";
inline constexpr char kFailedTest[] = "failed_test";
inline constexpr char kRecordUnreadable[] = "record_unreadable";
inline constexpr char kRecordSetAside[] = "record_set_aside";
inline constexpr char kClockJumped[] = "clock_jumped";
inline constexpr char kCollectorDown[] = "collector_down";
inline constexpr char kChannelFailing[] = "channel_failing";
inline constexpr char kRecipientMissing[] = "recipient_missing";
inline constexpr char kOnCallGap[] = "on_call_gap";
inline constexpr char kStoreUnreachable[] = "store_unreachable";
inline constexpr char kReplicaMissing[] = "replica_missing";
inline constexpr char kBackupFailing[] = "backup_failing";
inline constexpr char kStoreRepaired[] = "store_repaired";
}  // namespace signals

// The coverage of a building or a booster. `v1::SiteStatus` defines each.
namespace coverage {
inline constexpr char kLost[] = "lost";
inline constexpr char kUnknown[] = "unknown";
inline constexpr char kPlanned[] = "planned";
inline constexpr char kUnmonitored[] = "unmonitored";
inline constexpr char kReduced[] = "reduced";
inline constexpr char kUp[] = "up";
}  // namespace coverage

namespace readings {
inline constexpr char kUplinkGain[] = "uplink_gain_db";
inline constexpr char kDownlinkGain[] = "downlink_gain_db";
inline constexpr char kDownlinkInput[] = "downlink_input_dbm";
inline constexpr char kDownlinkOutput[] = "downlink_output_dbm";
inline constexpr char kUplinkOutput[] = "uplink_output_dbm";
inline constexpr char kIsolation[] = "isolation_db";
inline constexpr char kNoiseFloor[] = "noise_floor_dbm";
inline constexpr char kRuntime[] = "battery_runtime_minutes";
inline constexpr char kBatteryCharge[] = "battery_charge_percent";
inline constexpr char kFuel[] = "fuel_percent";
}  // namespace readings

namespace event_kind {
inline constexpr char kControl[] = "control";
inline constexpr char kTrap[] = "trap";
inline constexpr char kUnknownTrap[] = "unknown_trap";
inline constexpr char kRestart[] = "restart";
}  // namespace event_kind

namespace severity {
inline constexpr char kCritical[] = "critical";
inline constexpr char kMajor[] = "major";
inline constexpr char kMinor[] = "minor";
inline constexpr char kAdvisory[] = "advisory";
}  // namespace severity

namespace site_state {
inline constexpr char kCommissioning[] = "commissioning";
inline constexpr char kLive[] = "live";
inline constexpr char kRetired[] = "retired";
}  // namespace site_state

namespace notice_kind {
inline constexpr char kOutage[] = "OUTAGE";
inline constexpr char kRestored[] = "RESTORED";
inline constexpr char kAlarm[] = "ALARM";
inline constexpr char kCleared[] = "CLEARED";
inline constexpr char kStatusUnknown[] = "STATUS_UNKNOWN";
inline constexpr char kPlannedWork[] = "PLANNED_WORK";
inline constexpr char kPlannedWorkEnded[] = "PLANNED_WORK_ENDED";
inline constexpr char kReminder[] = "REMINDER";
inline constexpr char kDigest[] = "DIGEST";
inline constexpr char kTest[] = "TEST";
inline constexpr char kPulse[] = "PULSE";
inline constexpr char kAssignment[] = "ASSIGNMENT";
inline constexpr char kSubmission[] = "SUBMISSION";
inline constexpr char kReport[] = "REPORT";
}  // namespace notice_kind

namespace role {
inline constexpr char kFireDispatch[] = "fire_dispatch";
inline constexpr char kLawDispatch[] = "law_dispatch";
inline constexpr char kBattalionChief[] = "battalion_chief";
inline constexpr char kRadioShop[] = "radio_shop";
inline constexpr char kOwner[] = "owner";
inline constexpr char kContractor[] = "contractor";
inline constexpr char kFireMarshal[] = "fire_marshal";
}  // namespace role

// The outcome of one delivery attempt.
namespace outcome {
inline constexpr char kDelivered[] = "delivered";
inline constexpr char kAccepted[] = "accepted";
inline constexpr char kRetrying[] = "retrying";
inline constexpr char kFailed[] = "failed";
}  // namespace outcome

namespace channel_state {
inline constexpr char kWorking[] = "working";
inline constexpr char kFailing[] = "failing";
}  // namespace channel_state

// How an outage was acknowledged.
namespace via {
inline constexpr char kLink[] = "link";
inline constexpr char kKeypad[] = "keypad";
inline constexpr char kApi[] = "api";
inline constexpr char kHand[] = "hand";
}  // namespace via

namespace duty {
inline constexpr char kNotify[] = "notify";
inline constexpr char kEvaluate[] = "evaluate";
inline constexpr char kRepair[] = "repair";
}  // namespace duty

namespace window_kind {
inline constexpr char kMaintenance[] = "maintenance";
inline constexpr char kTest[] = "test";
inline constexpr char kMute[] = "mute";
inline constexpr char kMuteBoth[] = "mute_both";
}  // namespace window_kind

namespace user_role {
inline constexpr char kDispatcher[] = "dispatcher";
inline constexpr char kContractor[] = "contractor";
inline constexpr char kTechnician[] = "technician";
inline constexpr char kInspector[] = "inspector";
inline constexpr char kAdmin[] = "admin";
}  // namespace user_role

// The verdict on a survey, a floor or a test.
namespace verdict {
inline constexpr char kPass[] = "PASS";
inline constexpr char kRetest[] = "RETEST";
inline constexpr char kIncomplete[] = "INCOMPLETE";
inline constexpr char kFail[] = "FAIL";
}  // namespace verdict

namespace test_kind {
inline constexpr char kAcceptance[] = "acceptance";
inline constexpr char kAnnual[] = "annual";
inline constexpr char kFiveYear[] = "five_year";
inline constexpr char kOccupancy[] = "occupancy";
}  // namespace test_kind

namespace paper_kind {
inline constexpr char kInstallation[] = "installation";
inline constexpr char kAcceptanceTest[] = "acceptance_test";
inline constexpr char kAnnualTest[] = "annual_test";
inline constexpr char kAnnualFiling[] = "annual_filing";
inline constexpr char kFiveYearTest[] = "five_year_test";
inline constexpr char kFiveYearFiling[] = "five_year_filing";
inline constexpr char kActionPlan[] = "action_plan";
inline constexpr char kOccupancyReached[] = "occupancy_reached";
inline constexpr char kOccupancyTest[] = "occupancy_test";
inline constexpr char kRetransmissionLetter[] = "retransmission_letter";
inline constexpr char kLicenseeConsent[] = "licensee_consent";
inline constexpr char kClassBRegistration[] = "class_b_registration";
inline constexpr char kReplacementApproval[] = "replacement_approval";
inline constexpr char kConstruction[] = "construction";
inline constexpr char kDonorChange[] = "donor_change";
}  // namespace paper_kind

namespace obligation_state {
inline constexpr char kCurrent[] = "current";
inline constexpr char kDueSoon[] = "due_soon";
inline constexpr char kOverdue[] = "overdue";
inline constexpr char kMissing[] = "missing";
inline constexpr char kWaiting[] = "waiting";
inline constexpr char kFailed[] = "failed";
}  // namespace obligation_state

namespace submission_state {
inline constexpr char kSubmitted[] = "submitted";
inline constexpr char kAccepted[] = "accepted";
inline constexpr char kReturned[] = "returned";
}  // namespace submission_state

inline constexpr size_t kMaxAttachmentBytes = size_t{25} << 20;

inline constexpr char kAutoProfile[] = "auto";
inline constexpr char kAnySerial[] = "any";
inline constexpr char kContactClosed[] = "closed";
inline constexpr char kContactOpen[] = "open";

struct SignalInfo {
  std::string_view name;
  // For people: "Signal booster failure".
  std::string_view label;
  // The default. A jurisdiction can make the signal service-affecting, and so critical.
  std::string_view severity;
  // Derived by the server; no profile can report it.
  bool derived = false;
};

// In the order of the panel.
std::span<const SignalInfo> AllSignals();

// A signal that this release does not know is major, and labeled with `name`, which must outlive
// the result.
SignalInfo DescribeSignal(std::string_view name);

// Higher is worse.
int SeverityRank(std::string_view name);

std::vector<std::string> DeviceSignalNames();
std::vector<std::string> DeviceReadingNames();
std::vector<std::string> BandReadingNames();
std::vector<std::string> BandSwitchNames();
std::vector<std::string> Severities();
// Worst first.
std::vector<std::string> CoverageWords();
std::vector<std::string> Duties();
std::vector<std::string> DeviceRoles();
std::vector<std::string> RecipientRoles();
std::vector<std::string> UserRoles();
std::vector<std::string> TestKinds();
std::vector<std::string> PaperKinds();
std::vector<std::string> InstrumentKinds();

// For people: "Five-year test" for "five_year_test", and "Battery charger failure" for a signal.
std::string LabelOf(std::string_view name);

// Whether a device of this role amplifies, and so has a row on the panel.
bool IsBoosterRole(std::string_view role);

// Whether a recipient of this role is notified of every alarm, not only those about coverage.
bool HearsEverything(std::string_view recipient_role);

// Whether this role directs the responders who enter buildings.
bool IsDispatchRole(std::string_view recipient_role);

// Whether an alarm of this signal comes from a person's report rather than from a device.
bool IsReportedByHand(std::string_view signal);

// How `v1::Observation` names one reading of one band: "800/uplink_gain_db".
std::string BandPoint(std::string_view band, std::string_view reading);

// A key for comparing band names: "800 MHz", "Band 800" and "800" share one.
std::string BandKey(std::string_view band);
bool SameBand(std::string_view a, std::string_view b);

}  // namespace bdawatch
