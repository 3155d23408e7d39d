#include "apps/demo/simulated_site.h"

#include <cmath>

#include "lib/model/vocabulary.h"
#include "lib/platform/channels/channel_table.h"
#include "lib/platform/store/events.h"
#include "services/alarms/write_records.h"

namespace bdawatch::demo {
namespace {

// Heartbeats are far apart, so that simulating a year is quick.
constexpr absl::Duration kHeartbeat = absl::Hours(12);
constexpr absl::Duration kFineHeartbeat = absl::Minutes(5);
constexpr absl::Duration kFineHistory = absl::Hours(48);

}  // namespace

SimulatedSite::SimulatedSite(const v1::Site& site, const jurisdictions::Jurisdiction& jurisdiction,
                             const Directory& directory, absl::Time start, absl::Time end,
                             store::Transaction& transaction)
    : jurisdiction_(jurisdiction),
      directory_(directory),
      start_(start),
      end_(end),
      transaction_(transaction),
      now_(start),
      fleet_(rules::InitialFleetState()) {
  *fleet_.mutable_settings()->mutable_unreachable_after() = ToProto(kHeartbeat + absl::Hours(1));
  const v1::Device& device = site.devices(0);
  observation_.set_site(site.id());
  observation_.set_device(device.id());
  v1::DeviceValues& values = *observation_.mutable_values();
  values.set_profile("reference-bda");
  for (const std::string& signal : DeviceSignalNames())
    (*values.mutable_signals())[signal] = state::kNormal;
  (*values.mutable_readings())[readings::kBatteryCharge] = 100;
  const v1::BandBaseline& accepted = device.baseline().bands(0);
  v1::BandValues& band = *values.add_bands();
  band.set_band(accepted.band());
  (*band.mutable_readings())[readings::kUplinkGain] = accepted.uplink_gain_db();
  (*band.mutable_readings())[readings::kDownlinkGain] = accepted.downlink_gain_db();
  (*band.mutable_readings())[readings::kIsolation] = accepted.isolation_db();
  Configure(site, "admin");
  Report();
}

rules::Context SimulatedSite::context() {
  *fleet_.mutable_listening()->mutable_through() = ToProto(now_);
  return {fleet_, jurisdiction_, now_};
}

void SimulatedSite::AdvanceTo(absl::Time time, bool silent) {
  while (now_ < time) {
    const absl::Time last_contact = FromProto(state_.last_contact());
    const absl::Time next_heartbeat =
        silent ? absl::InfiniteFuture()
               : std::max(last_contact + kFineHeartbeat,
                          std::min(last_contact + kHeartbeat, end_ - kFineHistory));
    const absl::Time wake = rules::NextWake(state_, context());
    now_ = std::max(
        now_, std::min({time, next_heartbeat, wake,
                        pending_deliveries_.empty() ? time : pending_deliveries_.begin()->first}));
    while (!pending_deliveries_.empty() && pending_deliveries_.begin()->first <= now_)
      Submit(pending_deliveries_.extract(pending_deliveries_.begin()).mapped(), "");
    if (now_ >= next_heartbeat || (now_ == time && !silent)) Report();
    if (now_ >= wake) RecordEffects(rules::Wake(state_, context()));
  }
}

// The battery runs down and charges, and the donor's signal wanders.
void SimulatedSite::UpdateReadings(absl::Duration elapsed) {
  v1::DeviceValues& values = *observation_.mutable_values();
  double& charge = (*values.mutable_readings())[readings::kBatteryCharge];
  const double per_hour =
      values.signals().at(signals::kAcPowerLoss) == state::kAlarm ? -100.0 / 26 : 100.0 / 12;
  charge = std::clamp(charge + per_hour * absl::ToDoubleHours(elapsed), 0.0, 100.0);
  const double hours = absl::ToDoubleHours(now_ - start_);
  (*values.mutable_bands(0)->mutable_readings())[readings::kDownlinkInput] =
      -55 + std::round(8 * std::sin(hours / 3.7) + 4 * std::sin(hours * 1.3)) / 10;
}

void SimulatedSite::Report(const v1::DeviceEvent* event) {
  UpdateReadings(state_.has_last_contact() ? now_ - FromProto(state_.last_contact())
                                           : absl::ZeroDuration());
  storage::Event reported;
  reported.mutable_report()->set_log_id("past");
  v1::Report& report = *reported.mutable_report()->mutable_report();
  report.mutable_sent()->set_uptime_ms(uptime_ms());
  if (event != nullptr) {
    v1::Transition& transition = *report.add_transitions();
    transition.set_sequence(++sequence_);
    *transition.mutable_at() = report.sent();
    *transition.mutable_event() = *event;
  }
  observation_.set_polled_uptime_ms(uptime_ms());
  *report.mutable_snapshot()->add_observations() = observation_;
  report.mutable_snapshot()->set_position(sequence_);
  report.set_through(sequence_);
  Submit(std::move(reported), "");
}

void SimulatedSite::ReportChange(const std::string& point) {
  v1::Mark& mark = (*observation_.mutable_changed())[point];
  mark.set_sequence(++sequence_);
  mark.set_uptime_ms(uptime_ms());
  Report();
}

void SimulatedSite::Set(const std::string& signal, const char* signal_state) {
  (*observation_.mutable_values()->mutable_signals())[signal] = signal_state;
  ReportChange(signal);
}

void SimulatedSite::SetUplinkGain(double db) {
  v1::BandValues& band = *observation_.mutable_values()->mutable_bands(0);
  (*band.mutable_readings())[readings::kUplinkGain] = db;
  ReportChange(BandPoint(band.band(), readings::kUplinkGain));
}

void SimulatedSite::ReportControlState(const std::string& control, const char* control_state) {
  v1::DeviceEvent event;
  event.set_site(observation_.site());
  event.set_device(observation_.device());
  event.set_kind(event_kind::kControl);
  event.mutable_control()->set_id(control);
  event.mutable_control()->set_state(control_state);
  Report(&event);
}

void SimulatedSite::Submit(storage::Event event, const std::string& actor) {
  event.MergeFrom(store::NewEvent(observation_.site(), now_, actor));
  RecordEffects(rules::Apply(state_, event, context()));
}

void SimulatedSite::Configure(const v1::Site& site, const std::string& actor) {
  storage::Event event;
  *event.mutable_site_configured() = site;
  Submit(std::move(event), actor);
}

void SimulatedSite::RecordEffects(rules::Effects effects) {
  if (now_ < end_ - kFineHistory) effects.moments.clear();
  alarms::WriteRecords(observation_.site(), effects, log_head_, transaction_);
  past_.log.insert(past_.log.end(), effects.log.begin(), effects.log.end());
  past_.days.insert(past_.days.end(), effects.days.begin(), effects.days.end());
  const absl::Time delivered = now_ + absl::Seconds(1);
  for (const storage::Notice& notice : effects.notices) {
    for (const messaging::Addressee& addressee :
         messaging::Route(directory_, channels::Media(), notice, now_)) {
      v1::DeliveryAttempt& attempt = *pending_deliveries_.emplace(delivered, storage::Event())
                                          ->second.mutable_delivery_attempted();
      attempt.set_notice(notice.id());
      attempt.set_kind(notice.kind());
      for (const v1::Incident& incident : notice.incidents()) attempt.add_incidents(incident.id());
      attempt.set_recipient(addressee.recipient.id());
      attempt.set_role(addressee.recipient.role());
      attempt.set_channel(addressee.channels[0]);
      attempt.set_attempt(1);
      attempt.set_outcome(outcome::kDelivered);
      attempt.set_reply("HTTP 200");
      *attempt.mutable_at() = ToProto(delivered);
    }
  }
}

inspections::Past SimulatedSite::past() const {
  inspections::Past past = past_;
  past.days.push_back(state_.today());
  return past;
}

void SimulatedSite::SaveState() {
  transaction_.Put(store::kSiteStates, observation_.site(), state_);
}

}  // namespace bdawatch::demo
