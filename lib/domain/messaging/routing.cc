#include "lib/domain/messaging/routing.h"

#include <algorithm>
#include <functional>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "lib/base/times.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/domain/messaging/meaning.h"
#include "lib/domain/messaging/on_call.h"
#include "lib/domain/messaging/week.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::messaging {
namespace {

using RecipientList = std::vector<const v1::Recipient*>;

bool Contains(const auto& words, const std::string& word) {
  return std::ranges::find(words, word) != words.end();
}

bool IsWithinLimits(const v1::Recipient& recipient, const v1::Site& site) {
  return (recipient.jurisdictions().empty() ||
          Contains(recipient.jurisdictions(), site.jurisdiction())) &&
         (recipient.sites().empty() || Contains(recipient.sites(), site.id()));
}

// These leave every building unwatched, or many; the server's other alarms are the host's to fix.
bool ConcernsEveryAgency(const storage::Notice& notice) {
  return std::ranges::any_of(notice.alarms(), [](const v1::Alarm& alarm) {
    return alarm.signal() == signals::kCollectorDown ||
           alarm.signal() == signals::kStoreUnreachable ||
           (alarm.signal() == signals::kDonorSignalDegraded && alarm.agency().empty());
  });
}

// Whether the notice may cross to the recipient's agency, whatever the recipient's own limits.
bool MayKnowOf(const Directory& directory, const v1::Recipient& recipient,
               const storage::Notice& notice) {
  if (notice.site().id().empty())
    return recipient.agency().empty() || recipient.agency() == notice.agency() ||
           ConcernsEveryAgency(notice);
  return recipient.agency() == notice.site().agency() ||
         (notice.for_dispatch() && IsSharedWith(directory, recipient, notice.site()));
}

bool Covers(const Directory& directory, const v1::Recipient& recipient,
            const storage::Notice& notice) {
  const v1::Site& site = notice.site();
  if (!IsWithinLimits(recipient, site)) return false;
  if (Contains(OtherCompaniesOf(notice), recipient.company()))
    return recipient.agency().empty() || recipient.agency() == site.agency();
  if (recipient.role() == role::kContractor && !notice.memo().company().empty()) return false;
  return IsOwnSite(recipient, site) ||
         (notice.for_dispatch() && IsSharedWith(directory, recipient, site));
}

// An id that one agency gives up may be taken by another, which must not inherit its notices.
std::string NameInAudience(const v1::Recipient& recipient) {
  return recipient.agency().empty() ? recipient.id() : recipient.agency() + "/" + recipient.id();
}

bool IsBelowMinSeverity(const v1::Recipient& recipient, const std::string& severity) {
  return !recipient.min_severity().empty() &&
         SeverityRank(severity) < SeverityRank(recipient.min_severity());
}

// Ignores duty hours and `escalation_only`.
bool IsInterestedIn(const Directory& directory, const v1::Recipient& recipient,
                    const storage::Notice& notice) {
  if (notice.site().id().empty())
    return recipient.role() == role::kRadioShop && MayKnowOf(directory, recipient, notice) &&
           !IsBelowMinSeverity(recipient, SeverityOf(notice));
  if (!Covers(directory, recipient, notice)) return false;
  if (notice.has_memo()) return Contains(notice.also_for(), recipient.role());
  if (notice.has_escalation()) return IsNamed(recipient, notice.to());
  if (notice.for_dispatch()) return true;
  if (IsBelowMinSeverity(recipient, SeverityOf(notice))) return false;
  const bool asked_for_alarms =
      !recipient.min_severity().empty() && recipient.min_severity() != severity::kCritical &&
      notice.site().state() == site_state::kLive && !notice.alarms().empty();
  return HearsEverything(recipient.role()) || Contains(notice.also_for(), recipient.role()) ||
         asked_for_alarms;
}

bool AreAllLogs(const std::vector<std::string>& channels, const MediumByChannel& media) {
  return std::ranges::all_of(
      channels, [&](const std::string& channel) { return media.at(channel) == Medium::kLog; });
}

RecipientList Filter(RecipientList group, const auto& wanted) {
  std::erase_if(group, [&](const v1::Recipient* recipient) { return !wanted(*recipient); });
  return group;
}

// Who is at work at one time, by duty hours and rotas.
class Attendance {
 public:
  Attendance(const Directory& directory, absl::Time time) : time_(time) {
    for (const auto& [id, rota] : directory.rotas) {
      in_rotas_.insert(rota.people().begin(), rota.people().end());
      if (const std::optional<v1::Turn> turn = RotaSchedule(directory, rota).At(time))
        on_call_.insert(turn->recipients().begin(), turn->recipients().end());
    }
  }

  bool HasHours(const v1::Recipient& recipient) const {
    return recipient.has_duty_hours() || in_rotas_.contains(recipient.id());
  }
  bool IsOnCall(const v1::Recipient& recipient) const { return on_call_.contains(recipient.id()); }
  bool IsAtWork(const v1::Recipient& recipient) const {
    return !HasHours(recipient) || IsOnCall(recipient) ||
           (recipient.has_duty_hours() && IsOnDuty(recipient.duty_hours(), time_));
  }

 private:
  const absl::Time time_;
  std::set<std::string> in_rotas_;
  std::set<std::string> on_call_;
};

// Collects the addressees of one notice. A recipient keeps the first reason that it was added for.
class Router {
 public:
  Router(const Directory& directory, const MediumByChannel& media, const storage::Notice& notice)
      : directory_(directory),
        media_(media),
        notice_(notice),
        contacts_(ContactsFor(directory, notice, notice.site())) {
    for (const auto& [id, recipient] : directory.recipients) {
      if (!recipient.reports_only() || notice.kind() == notice_kind::kTest)
        everyone_.push_back(&recipient);
    }
    for (const v1::Recipient& contact : contacts_) everyone_.push_back(&contact);
  }

  void AddOnDuty(absl::Time time) {
    std::map<std::string, RecipientList> by_role;
    for (const v1::Recipient* recipient : everyone_) {
      // Each agency, and each company, keeps its own hours.
      if (IsInterestedIn(directory_, *recipient, notice_) && IsReachable(*recipient))
        by_role[absl::StrCat(recipient->role(), "/", recipient->agency(), "/",
                             recipient->company())]
            .push_back(recipient);
    }
    const Attendance attendance(directory_, time);
    for (const auto& [role, group] : by_role) {
      AddOnDuty(Filter(group, std::not_fn(&v1::Recipient::escalation_only)), attendance);
      if (notice_.has_escalation())
        AddOnDuty(Filter(group, std::mem_fn(&v1::Recipient::escalation_only)), attendance);
    }
  }

  void AddIf(const auto& wanted, const char* because) {
    Add(Filter(Filter(everyone_, wanted), std::bind_front(&Router::IsReachable, this)), because);
  }

  std::vector<Addressee> Addressees() const {
    std::vector<Addressee> addressees;
    addressees.reserve(chosen_.size());
    std::set<std::string> mailed;
    const auto is_new_address = [&](const v1::Recipient& recipient) {
      return mailed.insert(absl::AsciiStrToLower(recipient.email().to())).second;
    };
    for (const auto& [id, addressee] : chosen_) {
      if (!IsContact(id) && Contains(addressee.channels, "email"))
        is_new_address(addressee.recipient);
    }
    for (const auto& [id, addressee] : chosen_) {
      if (!IsContact(id) || is_new_address(addressee.recipient)) addressees.push_back(addressee);
    }
    return addressees;
  }

 private:
  // Everyone in `group` has the same role.
  void AddOnDuty(const RecipientList& group, const Attendance& attendance) {
    const auto is_fallback = [&](const v1::Recipient& recipient) {
      return recipient.fallback() && !Contains(notice_.to(), recipient.id()) &&
             !attendance.IsOnCall(recipient);
    };
    const auto has_hours = std::bind_front(&Attendance::HasHours, &attendance);
    const auto at_work = std::bind_front(&Attendance::IsAtWork, &attendance);
    const RecipientList regular = Filter(group, std::not_fn(is_fallback));
    const RecipientList always = Filter(regular, std::not_fn(has_hours));
    const RecipientList with_shifts = Filter(regular, has_hours);
    const RecipientList on_call =
        Filter(regular, std::bind_front(&Attendance::IsOnCall, &attendance));
    const RecipientList on_duty = Filter(with_shifts, at_work);
    Add(on_call, "on call");
    Add(always, "at all hours");
    Add(on_duty, "on duty");
    const bool someone_always = std::ranges::any_of(always, [&](const v1::Recipient* recipient) {
      return !AreAllLogs(ChannelsOf(*recipient), media_);
    });
    if (!on_duty.empty() || !on_call.empty() || (with_shifts.empty() && someone_always)) return;
    const RecipientList fallbacks = Filter(Filter(group, is_fallback), at_work);
    Add(fallbacks, "the fallback, as nobody of its role is on duty");
    if (fallbacks.empty() && !someone_always) Add(group, "off duty, but so is all of its role");
  }

  void Add(const RecipientList& group, const char* because) {
    for (const v1::Recipient* recipient : group)
      chosen_.emplace(recipient->id(), Addressee{*recipient, ChannelsFor(*recipient), because});
  }

  bool IsReachable(const v1::Recipient& recipient) const { return !ChannelsFor(recipient).empty(); }

  std::vector<std::string> ChannelsFor(const v1::Recipient& recipient) const {
    std::vector<std::string> channels = ChannelsOf(recipient);
    std::erase_if(channels, [&](const std::string& channel) {
      return (media_.at(channel) == Medium::kSpeech && !IsWorthACall(notice_)) ||
             Contains(notice_.failing_channels(), recipient.id() + "/" + channel);
    });
    return channels;
  }

  const Directory& directory_;
  const MediumByChannel& media_;
  const storage::Notice& notice_;
  const std::vector<v1::Recipient> contacts_;
  RecipientList everyone_;
  std::map<std::string, Addressee> chosen_;
};

}  // namespace

std::vector<Addressee> Route(const Directory& directory, const MediumByChannel& media,
                             const storage::Notice& notice, absl::Time now,
                             const storage::Audience& audience_so_far) {
  if (notice.kind() == notice_kind::kReport) {
    if (!directory.recipients.contains(notice.to(0))) return {};
    return {{directory.recipients.at(notice.to(0)), {"email"}, "asked for it"}};
  }
  Router router(directory, media, notice);
  if (notice.kind() == notice_kind::kTest) {
    router.AddIf(
        [&](const v1::Recipient& each) {
          return (notice.to().empty() || IsNamed(each, notice.to())) &&
                 (notice.agency().empty() || notice.agency() == each.agency());
        },
        "tested");
    return router.Addressees();
  }
  const auto reaches_nobody = [&] { return !ReachesAPerson(router.Addressees(), media); };
  router.AddOnDuty(now);
  if (IsResent(notice)) {
    std::vector<Addressee> addressees = router.Addressees();
    std::erase_if(addressees, [&](const Addressee& each) {
      return !Contains(notice.to(), each.recipient.id());
    });
    return addressees;
  }
  if (IsEnding(notice) && notice.for_dispatch()) {
    router.AddIf(
        [&](const v1::Recipient& each) {
          // A company that has lost the building hears no more of it.
          return Contains(audience_so_far.recipients(), NameInAudience(each)) &&
                 (each.company().empty() || Covers(directory, each, notice));
        },
        "was told of its beginning");
  } else if (IsEnding(notice)) {
    for (const v1::Alarm& alarm : notice.alarms())
      router.AddOnDuty(std::max(FromProto(alarm.recorded_at()), FromProto(alarm.released_at())));
  }
  if (reaches_nobody() && (notice.for_dispatch() || IsServerAlarm(notice))) {
    router.AddIf(
        [&](const v1::Recipient& each) {
          return each.role() == role::kRadioShop && MayKnowOf(directory, each, notice);
        },
        "nobody else would hear");
  }
  if (IsServerAlarm(notice) && reaches_nobody()) {
    router.AddIf(
        [&](const v1::Recipient& each) {
          return IsDispatchRole(each.role()) && MayKnowOf(directory, each, notice);
        },
        "the radio shop cannot be reached");
  }
  // As a last resort, use the failing channels: one that refused a message may accept this one. Not
  // for an alarm about those channels, whose delivery would only make them seem to work.
  if (IsServerAlarm(notice) && reaches_nobody() && !notice.failing_channels().empty() &&
      notice.alarms(0).signal() != signals::kChannelFailing &&
      notice.alarms(0).signal() != signals::kRecipientMissing) {
    storage::Notice on_all_channels = notice;
    on_all_channels.clear_failing_channels();
    return Route(directory, media, on_all_channels, now, audience_so_far);
  }
  return router.Addressees();
}

bool ReachesAPerson(const std::vector<Addressee>& addressees, const MediumByChannel& media) {
  return std::ranges::any_of(addressees, [&](const Addressee& addressee) {
    return !AreAllLogs(addressee.channels, media);
  });
}

storage::Audience AudienceAfter(const storage::Notice& notice,
                                const std::vector<Addressee>& addressees,
                                const storage::Audience& audience_so_far) {
  if (!notice.for_dispatch() || notice.late()) return audience_so_far;
  if (IsEnding(notice) && !notice.still_out() && !notice.unconfirmed()) return {};
  storage::Audience audience = audience_so_far;
  for (const Addressee& addressee : addressees) {
    // A contact is always on duty, and must not hear once it is replaced.
    if (!Contains(audience.recipients(), NameInAudience(addressee.recipient)) &&
        !IsContact(addressee.recipient.id()))
      audience.add_recipients(NameInAudience(addressee.recipient));
  }
  return audience;
}

storage::Notice FilterFor(const v1::Recipient& recipient, storage::Notice notice) {
  if (notice.has_escalation()) {
    auto& unreached = *notice.mutable_escalation()->mutable_roles_unreached();
    unreached.erase(std::remove(unreached.begin(), unreached.end(), recipient.role()),
                    unreached.end());
  }
  if (notice.for_dispatch() || notice.site().id().empty()) return notice;
  auto& alarms = *notice.mutable_alarms();
  const auto too_minor = [&](const v1::Alarm& alarm) {
    return IsBelowMinSeverity(recipient, alarm.severity());
  };
  alarms.erase(std::remove_if(alarms.begin(), alarms.end(), too_minor), alarms.end());
  return notice;
}

bool HearsOfOutage(const Directory& directory, const v1::Recipient& recipient,
                   const v1::Site& site) {
  return !recipient.escalation_only() && !recipient.reports_only() &&
         (IsOwnSite(recipient, site) ||
          (IsWithinLimits(recipient, site) && IsSharedWith(directory, recipient, site)));
}

bool IsOwnSite(const v1::Recipient& recipient, const v1::Site& site) {
  if (!IsWithinLimits(recipient, site)) return false;
  if (recipient.company().empty()) return recipient.agency() == site.agency();
  // A company of the host's may work for any agency.
  return recipient.company() == site.company() &&
         (recipient.agency().empty() || recipient.agency() == site.agency());
}

bool IsSharedWith(const Directory& directory, const v1::Recipient& recipient,
                  const v1::Site& site) {
  if (recipient.agency() == site.agency() || recipient.role() == role::kOwner ||
      recipient.role() == role::kContractor)
    return false;
  const std::string name = recipient.agency().empty() ? kHost : recipient.agency();
  return Contains(site.shared_with(), name) ||
         (directory.agencies.contains(site.agency()) &&
          Contains(directory.agencies.at(site.agency()).shares_with(), name));
}

bool IsNamed(const v1::Recipient& recipient,
             const google::protobuf::RepeatedPtrField<std::string>& names) {
  return Contains(names, recipient.id()) || Contains(names, recipient.role());
}

std::vector<std::string> ChannelsOf(const v1::Recipient& recipient) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::Recipient::GetReflection()->ListFields(recipient, &fields);
  std::vector<std::string> channels;
  for (const google::protobuf::FieldDescriptor* field : fields) {
    // The channels' contract test holds this rule to their table.
    if (field->message_type() != nullptr && field->number() != v1::Recipient::kDutyHoursFieldNumber)
      channels.emplace_back(field->name());
  }
  return channels;
}

bool IsWorthACall(const storage::Notice& notice) {
  return (notice.kind() == notice_kind::kOutage && !notice.late()) ||
         notice.kind() == notice_kind::kTest;
}

}  // namespace bdawatch::messaging
