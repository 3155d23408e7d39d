#include "services/alarms/rules/fleet/required_roles.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "lib/domain/coverage/boosters.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/domain/messaging/routing.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/fleet/fleet.h"
#include "services/alarms/rules/fleet/fleet_alarms.h"

namespace bdawatch::rules {
namespace {

// Past this many owners and contractors, the rest share their role's alarm.
constexpr size_t kMaxNamedGaps = 20;

struct RoleGap {
  std::string role;
  std::string agency;
  // Empty if the role is required, and every building has it.
  std::vector<const v1::Site*> sites;
};
// By qualifier.
using RoleGaps = std::map<std::string, RoleGap>;

std::string QualifierOf(const std::string& role, const std::string& whose) {
  return whose.empty() ? role : role + "/" + whose;
}

bool HasWorkingChannel(const storage::FleetState& fleet, const v1::Recipient& recipient) {
  // The shop's failing channel is already announced to whoever else can be reached.
  return recipient.role() == role::kRadioShop ||
         std::ranges::any_of(messaging::ChannelsOf(recipient), [&](const std::string& channel) {
           return FindFleetAlarm(fleet, signals::kChannelFailing, recipient.id() + "/" + channel) ==
                  nullptr;
         });
}

void NoteRole(const std::string& role, const std::string& whose, const v1::Site& site, bool heard,
              RoleGaps& gaps) {
  RoleGap& gap =
      gaps.try_emplace(QualifierOf(role, whose), RoleGap{role, site.agency()}).first->second;
  if (heard) return;
  // A company of the host's may work for several agencies, which must not learn of each other.
  if (gap.sites.empty()) gap.agency = site.agency();
  if (gap.agency != site.agency()) gap.agency.clear();
  gap.sites.push_back(&site);
}

// `named` counts the gaps found so far among owners and contractors.
void NoteOwnRoles(const storage::FleetState& fleet, const Directory& directory,
                  const v1::Site& site, size_t& named, RoleGaps& gaps) {
  for (const auto& [role, whose] : messaging::RolesNamedBy(site)) {
    const bool heard = messaging::IsRoleFilled(directory, role, site);
    const std::string qualifier = QualifierOf(role, whose);
    const bool is_raised = FindFleetAlarm(fleet, signals::kRecipientMissing, qualifier) != nullptr;
    // Most buildings have nothing wrong, and need no entry.
    if (heard && !is_raised) continue;
    const bool has_own_alarm = is_raised || gaps.contains(qualifier) || named < kMaxNamedGaps;
    NoteRole(role, has_own_alarm ? whose : site.agency(), site, heard, gaps);
    named += heard ? 0 : 1;
  }
}

RoleGaps FindGaps(const storage::FleetState& fleet, const Directory& directory,
                  const jurisdictions::Jurisdictions& all,
                  const std::vector<const v1::Site*>& sites) {
  std::map<std::string, std::vector<const v1::Recipient*>> working;
  for (const auto& [id, recipient] : directory.recipients) {
    if (HasWorkingChannel(fleet, recipient)) working[recipient.role()].push_back(&recipient);
  }
  std::map<std::string, std::vector<std::string>> required;
  for (const auto& [id, jurisdiction] : all)
    required[id] = jurisdictions::RolesThatMustHear(jurisdiction);

  RoleGaps gaps;
  size_t named = 0;
  for (const v1::Site* site : sites) {
    if (site->state() != site_state::kLive || !coverage::IsBuilding(*site)) continue;
    for (const std::string& role : required[site->jurisdiction()]) {
      const bool heard = std::ranges::any_of(working[role], [&](const v1::Recipient* each) {
        return messaging::HearsOfOutage(directory, *each, *site);
      });
      NoteRole(role, site->agency(), *site, heard, gaps);
    }
    NoteOwnRoles(fleet, directory, *site, named, gaps);
  }
  return gaps;
}

std::set<std::string> FailingContacts(const storage::FleetState& fleet) {
  std::set<std::string> ids;
  for (const auto& [channel, since] : fleet.failing_since()) {
    if (messaging::IsContact(channel)) ids.insert(channel.substr(0, channel.find('/')));
  }
  return ids;
}

void ForgetReplacedContacts(storage::FleetState& fleet, const Directory& directory,
                            const std::vector<const v1::Site*>& sites, absl::Time now,
                            Effects& effects) {
  std::set<std::string> gone = FailingContacts(fleet);
  if (gone.empty()) return;
  const auto keep = [&](const std::vector<v1::Recipient>& contacts) {
    for (const v1::Recipient& contact : contacts) gone.erase(contact.id());
  };
  for (const auto& [id, company] : directory.companies) keep(messaging::ContactsOf(directory, id));
  for (const v1::Site* site : sites) {
    if (site->state() != site_state::kRetired) keep(messaging::ContactsAt(directory, *site));
  }
  for (const std::string& id : gone) ForgetChannels(fleet, id, now, effects);
}

FleetFault FaultOf(const std::string& qualifier, const RoleGap& gap, absl::Time now) {
  const size_t more = gap.sites.size() - 1;
  return {
      .signal = signals::kRecipientMissing,
      .qualifier = qualifier,
      .began = now,
      .detail =
          fmt::format("no {} recipient could be notified of an outage at {}{}", gap.role,
                      gap.sites.front()->name(), more > 0 ? fmt::format(" or {} more", more) : ""),
      .rule = "A role that must be notified of an outage has no recipient with a working channel",
      .agency = gap.agency};
}

}  // namespace

void RequiredRoles::AddRecipient(const v1::Recipient& recipient) {
  alarm_from_[QualifierOf(recipient.role(), recipient.agency())] = absl::InfinitePast();
}

bool RequiredRoles::NeedsReview(const storage::FleetState& fleet, const Directory& directory,
                                const jurisdictions::Jurisdictions& jurisdictions,
                                const v1::Site& site) const {
  const auto is_gap = [](const auto& entry) { return !entry.second.sites.empty(); };
  return next_review_ != absl::InfiniteFuture() || !FailingContacts(fleet).empty() ||
         std::ranges::count(fleet.alarms(), signals::kRecipientMissing, &v1::Alarm::signal) > 0 ||
         std::ranges::any_of(FindGaps(fleet, directory, jurisdictions, {&site}), is_gap);
}

Effects RequiredRoles::Review(storage::FleetState& fleet, const Directory& directory,
                              const jurisdictions::Jurisdictions& jurisdictions,
                              const std::vector<const v1::Site*>& sites, absl::Time now) {
  Effects effects;
  for (const auto& [id, recipient] : directory.recipients) AddRecipient(recipient);
  ForgetReplacedContacts(fleet, directory, sites, now, effects);
  const RoleGaps gaps = FindGaps(fleet, directory, jurisdictions, sites);
  for (const v1::Alarm& alarm : std::vector(fleet.alarms().begin(), fleet.alarms().end())) {
    const auto gap = gaps.find(alarm.qualifier());
    if (alarm.signal() == signals::kRecipientMissing &&
        (gap == gaps.end() || gap->second.sites.empty()))
      ClearFleetAlarm(fleet, alarm.signal(), alarm.qualifier(), now, now, effects,
                      gap == gaps.end() ? "no live building requires it" : "");
  }
  next_review_ = absl::InfiniteFuture();
  for (const auto& [qualifier, gap] : gaps) {
    if (gap.sites.empty() ||
        FindFleetAlarm(fleet, signals::kRecipientMissing, qualifier) != nullptr)
      continue;
    const absl::Time from =
        alarm_from_.try_emplace(qualifier, now + FromProto(fleet.settings().undelivered_after()))
            .first->second;
    if (from > now) {
      next_review_ = std::min(next_review_, from);
    } else {
      RaiseFleetAlarm(fleet, FaultOf(qualifier, gap, now), now, effects);
    }
  }
  return effects;
}

}  // namespace bdawatch::rules
