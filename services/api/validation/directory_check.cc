#include "services/api/validation/directory_check.h"

#include <algorithm>
#include <set>

#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/boosters.h"
#include "lib/domain/inventory/merge/site_facts.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/domain/messaging/on_call.h"
#include "lib/domain/messaging/routing.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/address_checks.h"
#include "services/api/fleet/record_kinds.h"
#include "services/api/validation/notifications_check.h"
#include "services/api/validation/site_check.h"

namespace bdawatch::api {
namespace {

using Ids = google::protobuf::RepeatedPtrField<std::string>;

constexpr size_t kMaxNameBytes = 200;
constexpr int kMaxPeople = 100;
constexpr int kMaxDates = 200;

std::string Whose(const std::string& agency) { return agency.empty() ? "the host" : agency; }

// A record that does not exist is left to the check of its id.
template <typename Record>
void RequireUsable(const std::string& path, const RecordKind<Record>& kind, const std::string& id,
                   const std::string& agency, const store::FleetConfig& config,
                   Problems& problems) {
  const Record* record = kind.Find(config, id);
  if (record != nullptr && record->agency() != agency &&
      !(kind.is_shared && record->agency().empty()))
    problems.Add(path, fmt::format("{} belongs to {}, and this belongs to {}", id,
                                   Whose(record->agency()), Whose(agency)));
}

class DirectoryChecker {
 public:
  DirectoryChecker(const store::FleetConfig& before, const store::FleetConfig& after,
                   Problems& problems)
      : before_(before), after_(after), problems_(problems) {}

  void CheckFields(const std::string& path, const v1::Agency& agency) const {
    if (agency.id() == kHost || agency.id() == kNone)
      problems_.Add(path + ".id", Quote(agency.id()) + " has another meaning; choose another");
    problems_.RequireAtMost(path + ".name", agency.name(), kMaxNameBytes);
    CheckShares(path, "shares_with", agency.shares_with());
  }

  void CheckFields(const std::string& path, const v1::Company& company) const {
    if (company.id() == kNone) problems_.Add(path + ".id", "has another meaning; choose another");
    problems_.RequireAtMost(path + ".name", company.name(), kMaxNameBytes);
    if (!CheckCount(path + ".contacts", company.contacts_size(), 20, problems_)) return;
    for (int i = 0; i < company.contacts_size(); ++i) {
      const v1::Contact& contact = company.contacts(i);
      const std::string at = ItemPath(path, "contacts", i);
      problems_.RequireAtMost(at, contact.role() + contact.name() + contact.phone(),
                              4 * kMaxNameBytes);
      if (!contact.phone().empty() && !inventory::IsPhoneNumber(contact.phone()))
        problems_.Add(at + ".phone", Quote(contact.phone()) + " is not a phone number");
      if (!contact.email().empty()) CheckContactAddress(at, contact);
    }
  }

  void CheckFields(const std::string& path, const v1::Rota& rota) const {
    CheckZone(path, rota.time_zone(), problems_);
    CheckShifts(path, rota.shifts(), /*least=*/0, problems_);
    if (rota.people().empty())
      problems_.Add(path + ".people", "names nobody; list recipients' ids");
    if (!rota.starts().empty())
      problems_.Check(path + ".starts", messaging::ParseRotaTime(rota.starts()).status());
    if (rota.days_each() > 0 && rota.starts().empty())
      problems_.Add(path + ".starts", "missing; say when the first turn begins");
    if (rota.days_each() > 366) problems_.Add(path + ".days_each", "is at most 366");
    if (!CheckCount(path + ".people", rota.people_size(), kMaxPeople, problems_) ||
        !CheckCount(path + ".holidays", rota.holidays_size(), kMaxDates, problems_) ||
        !CheckCount(path + ".overrides", rota.overrides_size(), kMaxDates, problems_))
      return;
    for (int i = 0; i < rota.holidays_size(); ++i)
      problems_.RequireDate(ItemPath(path, "holidays", i), rota.holidays(i));
    for (int i = 0; i < rota.people_size(); ++i)
      CheckPerson(ItemPath(path, "people", i), rota, rota.people(i));
    for (int i = 0; i < rota.overrides_size(); ++i) {
      const v1::Override& each = rota.overrides(i);
      const std::string at = ItemPath(path, "overrides", i);
      const auto from = messaging::ParseRotaTime(each.from());
      const auto to = messaging::ParseRotaTime(each.to(), /*is_end=*/true);
      problems_.Check(at + ".from", from.status());
      problems_.Check(at + ".to", to.status());
      if (from.ok() && to.ok() && *to <= *from) problems_.Add(at + ".to", "is not after `from`");
      CheckPerson(at + ".recipient", rota, each.recipient());
    }
  }

  void CheckFields(const std::string& path, const v1::Recipient& recipient) const {
    if (!recipient.company().empty()) {
      RequireKnown(path + ".company", recipient.company(), "company", after_.companies, problems_);
      if (recipient.role() != role::kContractor)
        problems_.Add(path + ".company", "is only for the role contractor");
    }
    if (recipient.monthly_report_on() > 28)
      problems_.Add(path + ".monthly_report_on", "is a day from 1 to 28, which every month has");
    if (recipient.monthly_report_on() > 0 && !recipient.has_email())
      problems_.Add(path + ".monthly_report_on", "the report is mailed, so give an email");
    if (recipient.reports_only() && recipient.monthly_report_on() == 0)
      problems_.Add(path + ".reports_only", "needs `monthly_report_on`");
  }

  void CheckFields(const std::string& path, const v1::Site& site) const {
    if (!site.company().empty())
      RequireKnown(path + ".company", site.company(), "company", after_.companies, problems_);
    CheckShares(path, "shared_with", site.shared_with());
    CheckCount(path + ".notify_contacts", site.notify_contacts_size(), 2, problems_);
    for (int i = 0; i < site.notify_contacts_size(); ++i) {
      problems_.RequireOneOf(ItemPath(path, "notify_contacts", i), site.notify_contacts(i), "role",
                             std::vector<std::string>{role::kOwner, role::kContractor});
    }
    for (int i = 0; i < site.contacts_size(); ++i) {
      if (messaging::IsNotified(site, site.contacts(i)) && !site.contacts(i).email().empty())
        CheckContactAddress(ItemPath(path, "contacts", i), site.contacts(i));
    }
  }

  void CheckFields(const std::string& /*path*/, const google::protobuf::Message& /*other*/) const {}

  void CheckReferences(const std::string& path, const v1::Site& site) const {
    const auto require = [&](const std::string& at, const auto& kind, const std::string& id) {
      RequireUsable(at, kind, id, site.agency(), after_, problems_);
    };
    require(path + ".company", kCompanyKind, site.company());
    for (const std::string& donor : coverage::DonorSitesOf(site))
      require(path + ".donor_site", kDonorSiteKind, donor);
    for (int i = 0; i < site.devices_size(); ++i) {
      const std::string device = ItemPath(path, "devices", i);
      require(device + ".credential", kCredentialKind, site.devices(i).credential());
      require(device + ".wiring", kWiringKind, site.devices(i).wiring());
    }
    // A box is sent the credentials of all of its sites.
    if (after_.agencies.empty() || site.state() == site_state::kRetired) return;
    for (const std::string& other : after_.SitesOf(site.agent())) {
      if (after_.sites.at(other).agency() == site.agency()) continue;
      // It is not named, since the caller may be of this site's agency.
      problems_.Add(path + ".agent", site.agent() + " also serves a site of another agency");
      return;
    }
  }

  void CheckReferences(const std::string& path, const v1::Recipient& recipient) const {
    RequireUsable(path + ".company", kCompanyKind, recipient.company(), recipient.agency(), after_,
                  problems_);
    for (int i = 0; i < recipient.sites_size() && recipient.company().empty(); ++i) {
      const v1::Site* site = kSiteKind.Find(after_, recipient.sites(i));
      if (site != nullptr && !messaging::IsSharedWith(after_, recipient, *site))
        RequireUsable(ItemPath(path, "sites", i), kSiteKind, site->id(), recipient.agency(), after_,
                      problems_);
    }
  }

  void CheckReferences(const std::string& path, const v1::Rota& rota) const {
    std::set<std::string> named(rota.people().begin(), rota.people().end());
    for (const v1::Override& each : rota.overrides()) named.insert(each.recipient());
    for (const std::string& id : named)
      RequireUsable(path + ".people", kRecipientKind, id, rota.agency(), after_, problems_);
  }

  void CheckReferences(const std::string& /*path*/,
                       const google::protobuf::Message& /*other*/) const {}

 private:
  void CheckShares(const std::string& path, const char* field, const Ids& agencies) const {
    if (agencies.empty() || !CheckCount(path + "." + field, agencies.size(), kMaxPeople, problems_))
      return;
    std::vector<std::string> known = IdsOf(after_.agencies);
    known.emplace_back(kHost);
    for (int i = 0; i < agencies.size(); ++i)
      problems_.RequireOneOf(ItemPath(path, field, i), agencies[i], "agency", known);
  }

  void CheckContactAddress(const std::string& path, const v1::Contact& contact) const {
    channels::CheckMailbox(path + ".email", contact.email(), problems_);
    if (!after_.smtp) problems_.Add(path + ".email", "there is no mail server; add an smtp entry");
  }

  // One who was removed since stays in the rota, as a gap, until someone takes their place.
  void CheckPerson(const std::string& path, const v1::Rota& rota, const std::string& id) const {
    const v1::Rota* old = kRotaKind.Find(before_, rota.id());
    if (old == nullptr || (std::ranges::count(old->people(), id) == 0 &&
                           std::ranges::count(old->overrides(), id, &v1::Override::recipient) == 0))
      RequireKnown(path, id, "recipient", after_.recipients, problems_);
    if (after_.recipients.contains(id) && after_.recipients.at(id).reports_only())
      problems_.Add(path, id + " is `reports_only`, and would hear of nothing");
  }

  const store::FleetConfig& before_;
  const store::FleetConfig& after_;
  Problems& problems_;
};

}  // namespace

void CheckDirectory(const v1::Fleet& fleet, const store::FleetConfig& before,
                    const store::FleetConfig& after, Problems& problems) {
  const DirectoryChecker checker(before, after, problems);
  bool moves_any = false;
  ForEachKind([&](const auto& kind) {
    for (int i = 0; i < kind.In(fleet).size(); ++i) {
      const auto& record = kind.In(fleet)[i];
      const std::string path = ItemPath("", kind.field, i);
      if (!AgencyOf(record).empty())
        RequireKnown(path + ".agency", AgencyOf(record), "agency", after.agencies, problems);
      checker.CheckFields(path, record);
      checker.CheckReferences(path, record);
      const auto* old = kind.Find(before, record.id());
      moves_any |= old != nullptr && AgencyOf(*old) != AgencyOf(record);
    }
  });
  if (!moves_any || !problems.empty()) return;
  ForEachKind([&](const auto& kind) {
    for (const auto& [id, record] : kind.In(after))
      checker.CheckReferences(fmt::format("the stored {} {}", kind.name, id), record);
  });
}

void CheckCompanyOf(const std::string& path, const std::string& company, const std::string& agency,
                    const store::FleetConfig& config, Problems& problems) {
  RequireKnown(path, company, "company", config.companies, problems);
  RequireUsable(path, kCompanyKind, company, agency, config, problems);
}

}  // namespace bdawatch::api
