#include "services/notifier/queue/send.h"

#include <algorithm>

#include "lib/base/catching.h"
#include "lib/base/log.h"
#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/coverage/answers.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/domain/messaging/digest.h"
#include "lib/domain/messaging/meaning.h"
#include "lib/domain/messaging/wording.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/channel_table.h"
#include "lib/platform/store/links.h"
#include "services/notifier/queue/delivery.h"
#include "services/notifier/queue/overtaken.h"

namespace bdawatch::notifier {
namespace {

storage::LinkGrant GrantFor(const storage::PendingDelivery& delivery, size_t sites_named) {
  storage::LinkGrant grant;
  grant.set_recipient(delivery.recipient());
  grant.set_channel(delivery.channel());
  const std::vector<messaging::NoticeGroup> groups = messaging::GroupByTopic(delivery.notice());
  for (size_t index = 0; index < groups.size(); ++index) {
    const messaging::NoticeGroup& group = groups[index];
    const auto last = std::find_if(group.rbegin(), group.rend(), [](const storage::Notice* notice) {
      return messaging::WantsAnswer(*notice);
    });
    if (last == group.rend()) continue;
    storage::LinkedOutage& outage = *grant.add_outages();
    outage.set_incident((*last)->incidents(0).id());
    *outage.mutable_as_of() = (*last)->caused_at();
    outage.set_only_counted(!delivery.notice().notices().empty() && index >= sites_named);
  }
  return grant;
}

bool IsAnswered(const storage::Notice& escalation, const v1::Incident& incident) {
  const bool answered =
      std::ranges::any_of(incident.acknowledgments(), [&](const v1::Acknowledgment& given) {
        return coverage::StopsEscalation(given) &&
               FromProto(given.as_of()) >= FromProto(escalation.caused_at());
      });
  return answered && std::ranges::all_of(incident.deadlines(), [](const v1::Deadline& deadline) {
           return deadline.roles_untold().empty();
         });
}

messaging::Wording RenderWithLink(const runtime::Environment& environment,
                                  const storage::PendingDelivery& delivery,
                                  const storage::Notice& message, messaging::Medium medium,
                                  const v1::Notifications& settings) {
  // A contact's answer would stop no escalation.
  const bool needs_link = !messaging::IsContact(delivery.recipient()) &&
                          std::ranges::any_of(NoticesIn(message), [](const storage::Notice* each) {
                            return messaging::WantsAnswer(*each);
                          });
  const std::string id = DerivedId({KeyOf(delivery)});
  const std::string link =
      needs_link ? messaging::LinkFor(settings.links(), medium,
                                      store::LinkToken(environment.store.sealer(), id))
                 : "";
  messaging::Wording wording = messaging::Word(message, medium, settings.wording(), link);
  if (wording.link.empty() || StateOf(delivery) == DeliveryState::kAccepted) return wording;

  storage::LinkGrant grant = GrantFor(delivery, wording.sites_named);
  *grant.mutable_expires_at() =
      ToProto(environment.clock.Now() + FromProto(settings.links().valid_for()));
  store::Transaction transaction = environment.store.BeginWithoutReplica();
  transaction.AllowWhenFull();
  store::PutLinkGrant(transaction, id, grant);
  if (transaction.Commit().ok()) return wording;
  log::Warning("sending an outage without its link, which could not be stored",
               {{"notice", message.id()}, {"recipient", delivery.recipient()}});
  return messaging::Word(message, medium, settings.wording());
}

// A contact who was replaced while a message waited must not get it. If the store cannot say, the
// message goes: the building had that contact when it was issued.
v1::Recipient CurrentRecipient(store::Store& store, const storage::PendingDelivery& delivery,
                               const store::FleetConfig& config) {
  const v1::Site& then = delivery.notice().site();
  if (!messaging::IsContact(delivery.recipient())) return RecipientOf(delivery, config, then);
  const auto now = store.Get(store::kSites, then.id());
  return RecipientOf(delivery, config, now.ok() ? now->value_or(then) : then);
}

SendAttempt NotSent(const char* why) {
  return {{.outcome = channels::Outcome::kFailed, .reply = why, .channel_not_at_fault = true}};
}

}  // namespace

SendAttempt SendStage::Send(const storage::PendingDelivery& delivery, bool urgent,
                            const store::FleetConfig& config, const std::stop_token& stop) const {
  // One message that cannot be made must not stop the others.
  return Catching([&] { return RenderAndSend(delivery, urgent, config, stop); },
                  [](const absl::Status&) -> SendAttempt {
                    return {{channels::Outcome::kRetry, "the message could not be encoded"}};
                  });
}

SendAttempt SendStage::RenderAndSend(const storage::PendingDelivery& delivery, bool urgent,
                                     const store::FleetConfig& config,
                                     const std::stop_token& stop) const {
  const v1::Recipient recipient = CurrentRecipient(environment_.store, delivery, config);
  if (config.unreadable.contains(store::PlaceOf(store::kRecipients, delivery.recipient())))
    return {{channels::Outcome::kRetry, "the recipient's record is unreadable"}};
  // A message that is already on its way is still followed to its end.
  if (StateOf(delivery) != DeliveryState::kAccepted &&
      std::ranges::count(messaging::ChannelsOf(recipient), delivery.channel()) == 0)
    return NotSent("the recipient no longer has this channel");
  const channels::Channel& channel = *channels::FindChannel(delivery.channel());
  storage::Notice message = delivery.notice();
  if (StateOf(delivery) != DeliveryState::kAccepted) {
    if (message.has_escalation() &&
        IsAnswered(message, Reload(environment_.store, message.incidents(0))))
      return NotSent("not sent: it was answered meanwhile");
    // No call announces the end of an outage, so a delayed call must say so itself.
    if (channel.medium == messaging::Medium::kSpeech) MarkEndedOutages(environment_.store, message);
  }
  const messaging::Wording wording =
      RenderWithLink(environment_, delivery, message, channel.medium, config.notifications);
  const channels::SendRequest request = {message,
                                         wording,
                                         recipient,
                                         config,
                                         environment_.clock.Now(),
                                         delivery.receipt(),
                                         stop,
                                         &environment_.store,
                                         urgent};
  return {transport_ ? transport_(request) : channel.send(request), wording.sites_named};
}

}  // namespace bdawatch::notifier
