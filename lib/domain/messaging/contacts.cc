#include "lib/domain/messaging/contacts.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "lib/domain/messaging/routing.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::messaging {
namespace {

v1::Recipient RecipientFor(const std::string& role, const v1::Contact& contact) {
  v1::Recipient recipient;
  recipient.set_id(role + ":" + absl::AsciiStrToLower(contact.email()));
  recipient.set_role(role);
  recipient.mutable_email()->set_to(contact.email());
  return recipient;
}

}  // namespace

bool IsContact(const std::string& recipient_id) {
  return recipient_id.find(':') != std::string::npos;
}

std::vector<v1::Recipient> ContactsOf(const Directory& directory, const std::string& company) {
  std::vector<v1::Recipient> contacts;
  if (!directory.companies.contains(company)) return contacts;
  const v1::Company& record = directory.companies.at(company);
  for (const v1::Contact& contact : record.contacts()) {
    if (contact.email().empty()) continue;
    v1::Recipient& recipient = contacts.emplace_back(RecipientFor(role::kContractor, contact));
    recipient.set_company(company);
    recipient.set_agency(record.agency());
  }
  return contacts;
}

std::vector<v1::Recipient> ContactsAt(const Directory& directory, const v1::Site& site) {
  std::vector<v1::Recipient> contacts = ContactsOf(directory, site.company());
  for (const v1::Contact& contact : site.contacts()) {
    if (contact.email().empty() || !IsNotified(site, contact)) continue;
    contacts.emplace_back(RecipientFor(absl::AsciiStrToLower(contact.role()), contact))
        .set_agency(site.agency());
  }
  return contacts;
}

std::vector<std::string> OtherCompaniesOf(const storage::Notice& notice) {
  if (!notice.memo().company().empty()) return {notice.memo().company()};
  std::vector<std::string> companies;
  for (const v1::Incident& incident : notice.incidents()) {
    if (incident.has_assigned_at()) companies.push_back(incident.company());
  }
  return companies;
}

std::vector<v1::Recipient> ContactsFor(const Directory& directory, const storage::Notice& notice,
                                       const v1::Site& site) {
  std::vector<v1::Recipient> contacts;
  for (const std::string& company : OtherCompaniesOf(notice))
    std::ranges::move(ContactsOf(directory, company), std::back_inserter(contacts));
  std::ranges::move(ContactsAt(directory, site), std::back_inserter(contacts));
  return contacts;
}

std::vector<std::pair<std::string, std::string>> RolesNamedBy(const v1::Site& site) {
  std::vector<std::pair<std::string, std::string>> roles;
  for (const std::string& role : site.notify_contacts()) {
    if (role != role::kContractor || site.company().empty()) roles.emplace_back(role, site.id());
  }
  if (!site.company().empty()) roles.emplace_back(role::kContractor, site.company());
  return roles;
}

bool IsRoleFilled(const Directory& directory, const std::string& role, const v1::Site& site) {
  if (role == role::kContractor && !site.company().empty())
    return CanNotifyCompany(directory, site.company(), site);
  return std::ranges::count(ContactsAt(directory, site), role, &v1::Recipient::role) > 0 ||
         std::ranges::any_of(directory.recipients, [&](const auto& entry) {
           return entry.second.role() == role && HearsOfOutage(directory, entry.second, site);
         });
}

bool CanNotifyCompany(const Directory& directory, const std::string& company,
                      const v1::Site& site) {
  if (!ContactsOf(directory, company).empty()) return true;
  v1::Site theirs = site;
  theirs.set_company(company);
  return std::ranges::any_of(directory.recipients, [&](const auto& entry) {
    return entry.second.company() == company && HearsOfOutage(directory, entry.second, theirs);
  });
}

bool IsNotified(const v1::Site& site, const v1::Contact& contact) {
  return std::ranges::count(site.notify_contacts(), absl::AsciiStrToLower(contact.role())) > 0;
}

}  // namespace bdawatch::messaging
