#include "services/notifier/notifier.h"

namespace bdawatch::notifier {
namespace {

Channels AllChannels() {
  Channels channels;
  for (const auto make :
       {MakeWebhookChannel, MakeEmailChannel, MakeSlackChannel, MakeTeamsChannel,
        MakePagerDutyChannel, MakeSmsChannel, MakeVoiceChannel, MakeSnmpChannel, MakeSyslogChannel})
    channels.push_back(make());
  return channels;
}

}  // namespace

Notifier::Notifier(const host::Environment& environment)
    : channels_(AllChannels()), worker_([this, environment](const std::stop_token& stop) {
        store::LeadWhenPossible(environment.store, environment.clock, "notifier", stop,
                                [&](store::Lease& lease) {
                                  return Courier(environment, lease, channels_, stats_).Run(stop);
                                });
      }) {}

}  // namespace bdawatch::notifier
