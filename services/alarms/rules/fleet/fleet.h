#pragma once

#include <functional>
#include <string>
#include <vector>

#include "bdawatch/storage/recovery.pb.h"
#include "lib/domain/messaging/routing.h"
#include "services/alarms/rules/detect/donor_tracker.h"
#include "services/alarms/rules/step/context.h"

// The rules for what belongs to no one site: settings, the server's own health, and donor sites.
namespace bdawatch::rules {

storage::FleetState InitialFleetState();

// Applies an event that names no site.
Effects ApplyToFleet(storage::FleetState& fleet, const storage::Event& event, absl::Time now);

// Raises collector_down if no collector is listening, and issues the scheduled test and license
// reminders that are due. Like Wake(), call it only once every event so far has been applied.
Effects WakeFleet(storage::FleetState& fleet, absl::Time now);

// Raises or clears a donor site's own alarm. Call it when the donor site's count changes.
Effects ReviewDonor(storage::FleetState& fleet, const DonorTracker& tracker,
                    const std::string& donor, const std::string& agency, absl::Time now);

// An event to Apply() to each site that it `affects`. It refers to the directory that it was made
// with.
struct ForwardedEvent {
  storage::Event event;
  std::function<bool(const storage::SiteState&)> affects;
};

// Whether any forwarded event could affect the site. That is true of few sites at any time.
bool MayNeedForwarding(const storage::SiteState& state);

// What sites need of a configuration change: that a hunt has ended, or that a recipient may have
// missed a notice that still holds. Call it before ApplyToFleet.
std::vector<ForwardedEvent> ForwardToSites(const storage::FleetState& fleet,
                                           const Directory& directory, const storage::Event& event);

// delivery_checks.cc: checks that notices can still be delivered: channel health, test notices and
// the heartbeat.

// Raises `channel_failing` for a recipient's channel that permanently refuses a notice, or has
// failed for `undelivered_after`, and clears it on the first success. Call it for every delivery
// attempt, at any site. Returns whether `fleet` changed.
bool TrackChannelHealth(storage::FleetState& fleet, const v1::DeliveryAttempt& attempt,
                        absl::Time now, Effects& effects);

// What was known of a recipient's channels no longer holds once its entry has changed.
void ForgetChannels(storage::FleetState& fleet, const std::string& recipient, absl::Time now,
                    Effects& effects);

void IssueTest(const storage::TestRequested& test, const std::string& actor, absl::Time now,
               Effects& effects);

void IssueReport(const storage::Notice& report, absl::Time now, Effects& effects);

// Issues one test, however many were missed while the server was down.
void IssueScheduledTest(storage::FleetState& fleet, absl::Time now, Effects& effects);

// Call it for each uptime confirmation from a collector, so that a pulse which reaches the notifier
// has passed through every service that an outage does. It is not logged.
void IssuePulse(storage::FleetState& fleet, absl::Time confirmed_at, Effects& effects);

// on_call_checks.cc: checks the rotas.

// Keeps `on_call_gap` raised for each rota that has a gap within a week, and logs each handover.
// Returns the recipients who have just taken over, and so may not know of an open outage.
std::vector<std::string> ReviewRotas(storage::FleetState& fleet, const Directory& directory,
                                     absl::Time now, Effects& effects);

// store_checks.cc: the server's alarms about its store: replicas, backups, records and clock.

// Raises `replica_missing` once there have been too few for OwnOutageAllowed(), and clears it when
// there are enough. Returns whether `fleet` changed.
bool TrackReplicas(storage::FleetState& fleet, int found, int expected, absl::Time now,
                   Effects& effects);

// Raises `clock_jumped` while the wall clock is far from the server's time, and clears it when they
// agree again.
void TrackWallClock(storage::FleetState& fleet, absl::Duration wall_ahead, absl::Time now,
                    Effects& effects);

// Each keeps one alarm active for each of the first 20 subjects: `record_set_aside` for a site or a
// place, and `record_unreadable` for a place.
void TrackSetAside(storage::FleetState& fleet, const std::vector<storage::SetAside>& records,
                   absl::Time now, Effects& effects);
void TrackUnreadable(storage::FleetState& fleet, const storage::UnreadableRecords& records,
                     absl::Time now, Effects& effects);

// `store_repaired` is active until a person acknowledges it: only they can know what is missing.
void OnStoreRepaired(storage::FleetState& fleet, const storage::Event& event, absl::Time now,
                     Effects& effects);

// `backup_failing` is active from a failure until the next scheduled backup succeeds. A manual
// backup does not clear it.
void OnBackupFailed(storage::FleetState& fleet, const std::string& why, absl::Time at,
                    absl::Time now, Effects& effects);
void OnBackupChanged(storage::FleetState& fleet, const storage::Event& event, absl::Time now,
                     Effects& effects);

}  // namespace bdawatch::rules
