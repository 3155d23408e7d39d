#include "lib/model/settings.h"

#include <vector>

#include "lib/base/times.h"

namespace bdawatch {

v1::Settings DefaultSettings() {
  v1::Settings settings;
  *settings.mutable_poll_interval() = ToProto(absl::Seconds(5));
  *settings.mutable_heartbeat_interval() = ToProto(absl::Seconds(30));
  *settings.mutable_unreachable_after() = ToProto(absl::Seconds(90));
  *settings.mutable_clear_after() = ToProto(absl::Seconds(60));
  *settings.mutable_drift_after() = ToProto(absl::Seconds(60));
  *settings.mutable_confirm_after() = ToProto(absl::Seconds(60));
  *settings.mutable_donor_after() = ToProto(absl::Minutes(15));
  *settings.mutable_noise_after() = ToProto(absl::Minutes(10));
  *settings.mutable_flap_window() = ToProto(absl::Minutes(10));
  *settings.mutable_reopen_within() = ToProto(absl::Hours(1));
  *settings.mutable_undelivered_after() = ToProto(absl::Minutes(2));
  *settings.mutable_repeat_every() = ToProto(absl::Hours(24));
  *settings.mutable_longest_mute() = ToProto(absl::Minutes(5));
  *settings.mutable_certificate_lifetime() = ToProto(absl::Hours(90 * 24));
  *settings.mutable_retention() = ToProto(absl::ZeroDuration());
  settings.set_second_approval(false);
  settings.set_hunt_at_once(4);
  settings.set_drift_tolerance_db(1);
  settings.set_measured_drift_tolerance_db(3);
  settings.set_donor_drop_db(10);
  settings.set_noise_rise_db(6);
  return settings;
}

void OverlayFields(google::protobuf::Message& base, const google::protobuf::Message& changes) {
  // MergeFrom alone would merge 5s and 500ms into 5.5s.
  std::vector<const google::protobuf::FieldDescriptor*> changed;
  changes.GetReflection()->ListFields(changes, &changed);
  for (const auto* field : changed) base.GetReflection()->ClearField(&base, field);
  base.MergeFrom(changes);
}

}  // namespace bdawatch
