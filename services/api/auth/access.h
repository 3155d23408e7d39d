#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "bdawatch/storage/accounts.pb.h"
#include "bdawatch/v1/incident.pb.h"
#include "bdawatch/v1/recipient.pb.h"
#include "bdawatch/v1/site.pb.h"
#include "bdawatch/v1/user.pb.h"
#include "lib/platform/store/store.h"

// API tokens, and which sites and actions a user is allowed. The store holds only a hash of each
// token.
namespace bdawatch::api {

// Returns the user that an `authorization: Bearer TOKEN` header identifies, or UNAUTHENTICATED.
absl::StatusOr<v1::User> Authenticate(store::Store& store, const std::string& authorization,
                                      absl::Time now);

// Returns the store key of that header's token, or "" if the header has no bearer token.
std::string TokenHash(const std::string& authorization);

// The label of the tokens that SignIn creates.
inline constexpr char kSignInLabel[] = "sign-in";

inline constexpr char kBuiltInAdmin[] = "admin";

// Adds a token and its log event to `transaction`, and returns the token with its secret, which is
// random unless one is given. Sets `record.created_at`.
v1::Token PutToken(store::Transaction& transaction, storage::ApiToken record, absl::Time now,
                   const std::string& actor, std::string secret = "");

// Returns the token without its secret. `hash` is its store key.
v1::Token DescribeToken(const std::string& hash, const storage::ApiToken& record);

bool HasExpired(const storage::ApiToken& record, absl::Time now);

// Whether the user has no limit at all.
bool HasWholeFleet(const v1::User& user);
// Whether the user has no limit but, perhaps, an agency.
bool HasWholeAgency(const v1::User& user);

// Whether the site is within each of the user's limits.
bool MaySee(const v1::User& user, const v1::Site& site);

// The same for an earlier version of the site. A building's past goes with it to a new agency or
// company, but stays with the jurisdiction that it was in.
bool MaySeeAsItWas(const v1::User& user, const v1::Site& now, const std::string& jurisdiction_then);

// Whether the user's company was assigned the incident, which is at `site`.
bool IsAssignedTo(const v1::User& user, const v1::Incident& incident, const v1::Site& site);

// Whether the user may see the records of `agency` that are about no one building. It is empty for
// the host's.
bool MaySeeRecordsOf(const v1::User& user, const std::string& agency);

// Whether the user's agency may use a company or a donor site that belongs to `agency`.
bool MayUse(const v1::User& user, const std::string& agency);

// Whether `user` is `other`, or an admin over them.
bool MayManage(const v1::User& user, const v1::User& other);

// Whether a recipient that names this user may still be theirs. Not once they change employer.
bool GoesWith(const v1::Recipient& recipient, const v1::User& user);

// True for technicians and contractors.
bool NeedsLicense(const v1::User& user);

// PERMISSION_DENIED if the user needs a license and has none that is current in `zone`.
absl::Status CheckLicense(const v1::User& user, absl::TimeZone zone, absl::Time now);

}  // namespace bdawatch::api
