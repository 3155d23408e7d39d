#pragma once

#include <string>
#include <utility>
#include <vector>

#include "bdawatch/storage/notice.pb.h"
#include "lib/model/directory.h"

// Makes recipients of a building's contacts and a company's, who have no entry of their own. Such a
// recipient's id is "ROLE:ADDRESS", so that a new address is a new recipient.
namespace bdawatch::messaging {

bool IsContact(const std::string& recipient_id);

// Those of the company that have an email address. None if there is no such company.
std::vector<v1::Recipient> ContactsOf(const Directory& directory, const std::string& company);

// Those of the site's company, and then its own in the roles of its `notify_contacts`.
std::vector<v1::Recipient> ContactsAt(const Directory& directory, const v1::Site& site);

// The companies that the notice is for besides the building's own: those to which its incidents
// were assigned, or the one that its memo names.
std::vector<std::string> OtherCompaniesOf(const storage::Notice& notice);

// The contacts of those companies, and then those at `site`: the notice's, or a newer version.
std::vector<v1::Recipient> ContactsFor(const Directory& directory, const storage::Notice& notice,
                                       const v1::Site& site);

// The roles that the site expects someone in, each with the id of the site or company that should
// supply them.
std::vector<std::pair<std::string, std::string>> RolesNamedBy(const v1::Site& site);

// For one of those roles. With a company, only its own people count as the contractor.
bool IsRoleFilled(const Directory& directory, const std::string& role, const v1::Site& site);

// Whether a notice for that company about `site` would reach a contact or a recipient.
bool CanNotifyCompany(const Directory& directory, const std::string& company, const v1::Site& site);

// Whether the site's `notify_contacts` has the contact's role, in any case.
bool IsNotified(const v1::Site& site, const v1::Contact& contact);

}  // namespace bdawatch::messaging
