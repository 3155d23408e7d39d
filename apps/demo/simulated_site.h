// Runs one simulated building through its past.
#pragma once

#include <map>
#include <string>

#include "bdawatch/storage/records.pb.h"
#include "lib/domain/inspections/draft.h"
#include "lib/domain/messaging/routing.h"
#include "lib/platform/store/transaction.h"
#include "services/alarms/rules/rules.h"

namespace bdawatch::demo {

// Feeds invented reports to the real rules on a virtual clock, and writes their log and history to
// `transaction`. Nothing is sent: each notice is logged as delivered.
class SimulatedSite {
 public:
  // The site must have one device. Five-minute history is kept only for the last two days before
  // `end`.
  SimulatedSite(const v1::Site& site, const jurisdictions::Jurisdiction& jurisdiction,
                const Directory& directory, absl::Time start, absl::Time end,
                store::Transaction& transaction);

  // The agent reports meanwhile, unless it is `silent`.
  void AdvanceTo(absl::Time time, bool silent = false);
  void Wait(absl::Duration duration) { AdvanceTo(now_ + duration); }

  // Each is reported at once.
  void Set(const std::string& signal, const char* signal_state);
  void SetUplinkGain(double db);
  void ReportControlState(const std::string& control, const char* control_state);

  void Submit(storage::Event event, const std::string& actor);
  void Configure(const v1::Site& site, const std::string& actor);

  // Stores the state, for the real alarms service to continue from.
  void SaveState();

  absl::Time now() const { return now_; }
  const storage::SiteState& state() const { return state_; }
  inspections::Subject subject() const { return {state_, jurisdiction_, fleet_.settings(), now_}; }
  inspections::Past past() const;

 private:
  void Report(const v1::DeviceEvent* event = nullptr);
  void ReportChange(const std::string& point);
  void UpdateReadings(absl::Duration elapsed);
  void RecordEffects(rules::Effects effects);
  rules::Context context();
  int64_t uptime_ms() const { return absl::ToInt64Milliseconds(now_ - start_); }

  const jurisdictions::Jurisdiction& jurisdiction_;
  const Directory& directory_;
  const absl::Time start_;
  const absl::Time end_;
  store::Transaction& transaction_;
  absl::Time now_;
  storage::FleetState fleet_;
  storage::SiteState state_;
  storage::LogHead log_head_;
  inspections::Past past_;
  v1::Observation observation_;
  uint64_t sequence_ = 0;
  std::multimap<absl::Time, storage::Event> pending_deliveries_;
};

}  // namespace bdawatch::demo
