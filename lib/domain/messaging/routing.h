#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "bdawatch/storage/delivery.pb.h"
#include "bdawatch/storage/notice.pb.h"
#include "lib/domain/messaging/renditions.h"
#include "lib/model/directory.h"

// Decides who receives a notice, and by which channels.
namespace bdawatch::messaging {

// Must have every channel that a recipient has. See channels::Media().
using MediumByChannel = std::map<std::string, Medium>;

struct Addressee {
  v1::Recipient recipient;
  // Never empty.
  std::vector<std::string> channels;
  // Why it was chosen, for `bdawatch notify route`.
  const char* because;
};

// The recipients of `notice`, with its building's contacts, in order of id. Duty hours and rotas
// never leave a role without a recipient. A coverage notice or server alarm that would reach nobody
// goes to the whole radio shop, though never another agency's. The notice that ends a coverage
// problem also goes to `audience_so_far`: those who were notified of its start.
std::vector<Addressee> Route(const Directory& directory, const MediumByChannel& media,
                             const storage::Notice& notice, absl::Time now,
                             const storage::Audience& audience_so_far = {});

// Whether any addressee has a channel other than a log, which nobody may be reading.
bool ReachesAPerson(const std::vector<Addressee>& addressees, const MediumByChannel& media);

// The site's audience once `notice` has gone to `addressees`.
storage::Audience AudienceAfter(const storage::Notice& notice,
                                const std::vector<Addressee>& addressees,
                                const storage::Audience& audience_so_far);

// `notice` without the alarms below the recipient's `min_severity`, and without any request to
// phone the recipient's own role.
storage::Notice FilterFor(const v1::Recipient& recipient, storage::Notice notice);

// Whether the recipient gets the first notice of an outage at `site`, ignoring duty hours.
bool HearsOfOutage(const Directory& directory, const v1::Recipient& recipient,
                   const v1::Site& site);

// Whether the site is within the recipient's limits, and is its agency's or its company's own.
bool IsOwnSite(const v1::Recipient& recipient, const v1::Site& site);

// Whether the recipient is of another agency than the site, and the site is shared with that one.
bool IsSharedWith(const Directory& directory, const v1::Recipient& recipient, const v1::Site& site);

// Whether `names` has the recipient's id or role.
bool IsNamed(const v1::Recipient& recipient,
             const google::protobuf::RepeatedPtrField<std::string>& names);

// The names of the channels that the recipient has an address for: "webhook", "email" and so on.
std::vector<std::string> ChannelsOf(const v1::Recipient& recipient);

// A call interrupts a dispatcher, so it is only for a current outage or a test.
bool IsWorthACall(const storage::Notice& notice);

}  // namespace bdawatch::messaging
