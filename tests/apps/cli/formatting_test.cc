#include <gmock/gmock.h>

#include "apps/cli/flag_values.h"
#include "apps/cli/log_table.h"
#include "apps/cli/panel_table.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::cli {
namespace {

using ::testing::ContainsRegex;

std::string Printed(const auto& print, const auto&... arguments) {
  testing::internal::CaptureStdout();
  print(arguments...);
  return testing::internal::GetCapturedStdout();
}

TEST(LogTableTest, PrintsTheSignalsKeyBesideTheSummary) {
  v1::ListLogEntriesResponse log;
  v1::LogEntry& entry = *log.add_entries();
  entry.mutable_alarm_raised()->set_signal("low_battery");
  entry.set_summary("Raised: Low battery");
  log.add_entries()->set_summary("Of an unknown kind");
  EXPECT_THAT(Printed(PrintLog, log.entries(), absl::UTCTimeZone()),
              ContainsRegex("low_battery +Raised: Low battery\n.* - +Of an unknown kind"));
}

TEST(LogTableTest, ShowsAnOutageNoticeThatMissedItsDeadline) {
  v1::IncidentProof proof;
  v1::Deadline& deadline = *proof.mutable_incident()->add_deadlines();
  deadline.set_duty(duty::kNotify);
  deadline.mutable_due_at()->set_seconds(1000);
  for (const int at : {970, 1045}) {
    v1::DeliveryAttempt& attempt = *proof.add_entries()->mutable_delivery_attempted();
    attempt.set_kind(notice_kind::kOutage);
    attempt.mutable_at()->set_seconds(at);
  }
  EXPECT_THAT(Printed(PrintIncidentLog, proof, absl::UTCTimeZone()),
              ContainsRegex("30s before.*45s AFTER"));
}

TEST(PanelTableTest, ALampWithNoEvidenceIsNeverOk) {
  v1::ListSiteStatusResponse status;
  auto& lamps = *status.add_sites()->add_boosters()->mutable_lamps();
  lamps["donor_antenna_malfunction"] = state::kNormal;
  lamps["signal_booster_failure"] = state::kUnknown;
  lamps["ac_power_loss"] = state::kAlarm;
  EXPECT_THAT(Printed(PrintPanel, status, CommandContext()),
              ContainsRegex(" ok +\\? +none +ALARM +none"));
}

TEST(FlagValuesTest, DecibelsMayHaveAUnit) {
  EXPECT_EQ(*ParseDecibels("--uplink", "62.5 dB"), 62.5);
  EXPECT_EQ(*ParseDecibels("--uplink", "-112dBm"), -112);
  EXPECT_EQ(ParseDecibels("--uplink", "dB").status(),
            InvalidArgument("--uplink: \"dB\" is not a number of decibels"));
}

}  // namespace
}  // namespace bdawatch::cli
