#include "services/notifier/heartbeat.h"

#include "lib/base/log.h"
#include "lib/base/times.h"
#include "lib/domain/messaging/routing.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/channel_table.h"
#include "lib/platform/channels/http.h"

namespace bdawatch::notifier {
namespace {

constexpr absl::Duration kMaxPulseAge = absl::Seconds(30);

bool CanNotifySomeone(const storage::Notice& pulse, const store::FleetConfig& config,
                      absl::Time now) {
  storage::Notice sample;
  sample.set_kind(notice_kind::kAlarm);
  *sample.mutable_failing_channels() = pulse.failing_channels();
  v1::Alarm& alarm = *sample.add_alarms();
  alarm.set_signal(signals::kChannelFailing);
  alarm.set_severity(severity::kMajor);
  return messaging::ReachesAPerson(messaging::Route(config, channels::Media(), sample, now),
                                   channels::Media());
}

}  // namespace

void Heartbeat::OnPulse(const storage::Notice& pulse, const store::FleetConfig& config,
                        absl::Time now) {
  const std::string& url = config.notifications.heartbeat().url();
  const bool busy =
      request_.valid() && request_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
  if (url.empty() || busy) return;
  const bool stale = now - FromProto(pulse.caused_at()) > kMaxPulseAge;
  if (stale || !CanNotifySomeone(pulse, config, now)) {
    ++stats_.heartbeats_withheld;
    log::Warning("withheld a heartbeat",
                 {{"because", stale ? "the pipeline is behind" : "nobody can be notified"}});
    return;
  }
  request_ = std::async(std::launch::async, [this, url] {
    const channels::SendResult result =
        channels::ClassifyHttp(channels::HttpTransfer(url).Perform(abort_.get_token()));
    ++(result.sent() ? stats_.heartbeats_sent : stats_.heartbeats_failed);
    if (!result.sent()) log::Warning("could not send a heartbeat", {{"reply", result.reply}});
  });
}

}  // namespace bdawatch::notifier
