#include "services/api/auth/access.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/model/vocabulary.h"
#include "services/api/submit_event.h"

namespace bdawatch::api {
namespace {

constexpr char kBearer[] = "Bearer ";

constexpr size_t kTokenIdDigits = 12;

// All but the company.
bool IsWithinLimitsOf(const v1::User& user, const v1::Site& site, const std::string& jurisdiction) {
  const auto allows = [](const auto& limit, const std::string& id) {
    return limit.empty() || std::ranges::count(limit, id) > 0;
  };
  return (user.agency().empty() || user.agency() == site.agency()) &&
         allows(user.sites(), site.id()) && allows(user.jurisdictions(), jurisdiction);
}

}  // namespace

std::string TokenHash(const std::string& authorization) {
  if (!absl::StartsWithIgnoreCase(authorization, kBearer)) return "";
  return Sha256Hex(Trim(authorization.substr(std::size(kBearer) - 1)));
}

absl::StatusOr<v1::User> Authenticate(store::Store& store, const std::string& authorization,
                                      absl::Time now) {
  const std::string hash = TokenHash(authorization);
  if (hash.empty()) {
    return Unauthenticated(
        "send the header \"authorization: Bearer TOKEN\"; admin.yaml has a token");
  }
  ASSIGN_OR_RETURN(const auto record, store.Get(store::kApiTokens, hash));
  if (record && HasExpired(*record, now)) {
    return Unauthenticated(
        "that token expired at {}; use `bdawatch sign-in`, or ask an admin for another",
        FormatRfc3339(FromProto(record->expires_at())));
  }
  if (record) {
    ASSIGN_OR_RETURN(const auto user, store.Get(store::kUsers, record->user()));
    if (user) return *user;
  }
  RETURN_IF_ERROR(store.CheckWhole());
  return Unauthenticated("this server does not know that token");
}

v1::Token PutToken(store::Transaction& transaction, storage::ApiToken record, absl::Time now,
                   const std::string& actor, std::string secret) {
  if (secret.empty()) secret = "bdat1." + absl::WebSafeBase64Escape(RandomBytes(32));
  *record.mutable_created_at() = ToProto(now);
  transaction.Put(store::kApiTokens, Sha256Hex(secret), record);
  v1::Token token = DescribeToken(Sha256Hex(secret), record);
  LogChange(transaction,
            {"api_token", record.user(), "created", Trim(token.id() + " " + token.label())}, now,
            actor);
  token.set_secret(secret);
  return token;
}

v1::Token DescribeToken(const std::string& hash, const storage::ApiToken& record) {
  v1::Token token;
  token.set_id(hash.substr(0, kTokenIdDigits));
  token.set_user(record.user());
  token.set_label(record.label());
  *token.mutable_created_at() = record.created_at();
  if (record.has_expires_at()) *token.mutable_expires_at() = record.expires_at();
  return token;
}

bool HasExpired(const storage::ApiToken& record, absl::Time now) {
  return record.has_expires_at() && FromProto(record.expires_at()) <= now;
}

bool HasWholeFleet(const v1::User& user) { return user.agency().empty() && HasWholeAgency(user); }

bool HasWholeAgency(const v1::User& user) {
  return user.jurisdictions().empty() && user.sites().empty() && user.company().empty();
}

bool MaySee(const v1::User& user, const v1::Site& site) {
  return MaySeeAsItWas(user, site, site.jurisdiction());
}

bool MaySeeAsItWas(const v1::User& user, const v1::Site& now,
                   const std::string& jurisdiction_then) {
  return IsWithinLimitsOf(user, now, jurisdiction_then) &&
         (user.company().empty() || user.company() == now.company());
}

bool IsAssignedTo(const v1::User& user, const v1::Incident& incident, const v1::Site& site) {
  return incident.has_assigned_at() && incident.company() == user.company() &&
         incident.site() == site.id() && IsWithinLimitsOf(user, site, site.jurisdiction());
}

bool MaySeeRecordsOf(const v1::User& user, const std::string& agency) {
  return HasWholeAgency(user) && (user.agency().empty() || user.agency() == agency);
}

bool MayUse(const v1::User& user, const std::string& agency) {
  return user.agency().empty() || agency.empty() || user.agency() == agency;
}

bool MayManage(const v1::User& user, const v1::User& other) {
  return user.name() == other.name() ||
         (user.role() == user_role::kAdmin && MaySeeRecordsOf(user, other.agency()));
}

bool GoesWith(const v1::Recipient& recipient, const v1::User& user) {
  // One of the host's users has every agency's buildings.
  return (user.agency().empty() || user.agency() == recipient.agency()) &&
         user.company() == recipient.company();
}

bool NeedsLicense(const v1::User& user) {
  return user.role() == user_role::kTechnician || user.role() == user_role::kContractor;
}

absl::Status CheckLicense(const v1::User& user, absl::TimeZone zone, absl::Time now) {
  if (!NeedsLicense(user)) return absl::OkStatus();
  absl::CivilDay last;
  if (!absl::ParseCivilTime(user.license_expires(), &last))
    return PermissionDenied("{} has no license on record, and so may not control or sign",
                            user.name());
  if (absl::ToCivilDay(now, zone) <= last) return absl::OkStatus();
  return PermissionDenied("{}'s license expired on {}; an admin must record its renewal",
                          user.name(), user.license_expires());
}

}  // namespace bdawatch::api
