#include <map>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "bdawatch/v1/user.pb.h"
#include "lib/base/text.h"
#include "lib/config/problems.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/events.h"
#include "services/api/auth/access.h"
#include "services/api/auth/password_authenticator.h"
#include "services/api/draft_answer.h"
#include "services/api/fleet/agency_scope.h"
#include "services/api/handlers/bindings.h"
#include "services/api/submit_event.h"
#include "services/api/validation/fleet_warnings.h"
#include "services/api/validation/user_check.h"

namespace bdawatch::api {
namespace {

constexpr absl::Duration kDay = absl::Hours(24);

absl::StatusOr<storage::ApiToken> NewToken(const std::string& user, const auto& request,
                                           absl::Time now) {
  const absl::Duration valid_for =
      request.has_valid_for() ? FromProto(request.valid_for()) : 90 * kDay;
  if (valid_for <= absl::ZeroDuration() || valid_for > 366 * kDay)
    return InvalidArgument("a token can be valid for up to 366 days");
  storage::ApiToken record;
  record.set_user(user);
  *record.mutable_expires_at() = ToProto(now + valid_for);
  return record;
}

// Lets the rules send a reminder before the license expires.
storage::Event LicenseEvent(const v1::User& user, const std::string& expires, absl::Time now) {
  storage::Event event = store::NewEvent("", now);
  event.mutable_license_changed()->set_user(user.name());
  event.mutable_license_changed()->set_agency(user.agency());
  event.mutable_license_changed()->set_expires(expires);
  return event;
}

// Removes the recipients that name the user and are not `is_kept`, and says what that leaves
// undone.
std::vector<std::string> RemoveRecipientsOf(const std::string& name, const auto& is_kept,
                                            const AgencyScope& scope,
                                            ConfigTransaction& transaction) {
  std::vector<std::string> warnings;
  for (const auto& [id, recipient] : scope.own().recipients) {
    if (recipient.user() != name || is_kept(recipient)) continue;
    transaction.Remove(kRecipientKind, id);
    warnings.push_back(fmt::format("the recipient {} was theirs, and is removed", id));
  }
  if (warnings.empty()) return warnings;
  WarnOfUnnotifiedRoles(scope.WithOtherRecipients(transaction.after), warnings);
  WarnOfGapsInRotas(transaction.after, transaction.now(), warnings);
  return warnings;
}

// Refuses a change that would leave no host's admin with a valid token, and makes `transaction`
// conditional on one that survives. `is_lost(hash, record)` says whether the change disables a
// token.
absl::Status KeepAnAdmin(const runtime::Environment& environment, store::Transaction& transaction,
                         const auto& is_lost) {
  ASSIGN_OR_RETURN(const auto users, environment.store.GetAll(store::kUsers));
  ASSIGN_OR_RETURN(const auto tokens, environment.store.GetAll(store::kApiTokens));
  bool loses_one = false;
  for (const auto& [hash, token] : tokens) {
    const auto owner = users.find(token.user());
    if (owner == users.end() || owner->second.role() != user_role::kAdmin ||
        !HasWholeFleet(owner->second) || HasExpired(token, environment.clock.Now()))
      continue;
    if (is_lost(hash, token)) {
      loses_one = true;
      continue;
    }
    transaction.RequireUnchanged(store::kApiTokens, hash, token);
    transaction.RequireUnchanged(store::kUsers, owner->first, owner->second);
    return absl::OkStatus();
  }
  if (!loses_one) return absl::OkStatus();
  return FailedPrecondition(
      "that would leave no admin with a token; make another first, with `bdawatch tokens add`");
}

auto IsTokenOf(const v1::User& user) {
  return [&user](const std::string& /*hash*/, const storage::ApiToken& token) {
    return token.user() == user.name();
  };
}

// Serves UserService, which user.proto documents. Thread-safe.
class UserHandler {
 public:
  explicit UserHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::AddUserResponse> AddUser(const v1::AddUserRequest& request,
                                              const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    v1::AddUserResponse response;
    v1::User& added = *response.mutable_user() = request.user();
    if (added.agency().empty()) added.set_agency(caller.user.agency());
    NormalizeUser(added);
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    store::Transaction transaction = backend_.store.Begin();
    RETURN_IF_ERROR(PutUser(added, "created", caller.user, scope, transaction));
    transaction.RequireUnchanged(store::kUsers, added.name(), v1::User());
    ASSIGN_OR_RETURN(const auto old, backend_.store.Get(store::kUsers, added.name()));
    if (old)
      return FailedPrecondition("there is already a user {}; `bdawatch users update` changes one",
                                added.name());
    ASSIGN_OR_RETURN(const storage::ApiToken token, NewToken(added.name(), request, now));
    *response.mutable_token() = PutToken(transaction, token, now, caller.user.name());
    DraftAnswer(response);
    RETURN_IF_ERROR(transaction.Commit());
    return response;
  }

  absl::StatusOr<v1::UpdateUserResponse> UpdateUser(const v1::UpdateUserRequest& request,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const v1::User old, FindUser(request.user().name(), caller.user));
    if (old.name() == kBuiltInAdmin)
      return FailedPrecondition("the built-in admin cannot be changed");
    const bool names_some =
        !request.user().jurisdictions().empty() || !request.user().sites().empty();
    if (request.whole_fleet() && names_some)
      return InvalidArgument("give the whole fleet or some of it, not both");
    v1::UpdateUserResponse response;
    v1::User& updated = *response.mutable_user() = old;
    if (request.whole_fleet() || names_some) {
      updated.clear_jurisdictions();
      updated.clear_sites();
    }
    if (!request.user().approved_for().empty()) updated.clear_approved_for();
    updated.MergeFrom(request.user());
    updated.set_name(old.name());
    NormalizeUser(updated);
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    ConfigTransaction change(backend_, scope.own(), caller.user.name());
    store::Transaction& transaction = change.writes();
    transaction.RequireUnchanged(store::kUsers, old.name(), old);
    RETURN_IF_ERROR(PutUser(updated, "updated", caller.user, scope, transaction));
    if (updated.role() != old.role() || updated.agency() != old.agency())
      RETURN_IF_ERROR(KeepAnAdmin(backend_, transaction, IsTokenOf(old)));
    const auto is_kept = [&](const v1::Recipient& each) { return GoesWith(each, updated); };
    for (const std::string& warning : RemoveRecipientsOf(old.name(), is_kept, scope, change))
      response.add_warnings(warning);
    DraftAnswer(response);
    RETURN_IF_ERROR(change.Commit());
    return response;
  }

  absl::StatusOr<v1::RemoveUserResponse> RemoveUser(const v1::RemoveUserRequest& request,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const v1::User removed, FindUser(request.name(), caller.user));
    if (removed.name() == kBuiltInAdmin)
      return FailedPrecondition("the built-in admin cannot be removed; revoke its token instead");
    ASSIGN_OR_RETURN(const auto tokens, backend_.store.GetAll(store::kApiTokens));
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    ConfigTransaction change(backend_, scope.own(), caller.user.name());
    store::Transaction& transaction = change.writes();
    RETURN_IF_ERROR(KeepAnAdmin(backend_, transaction, IsTokenOf(removed)));
    for (const auto& [hash, token] : tokens) {
      if (token.user() == removed.name()) transaction.Erase(store::kApiTokens, hash);
    }
    transaction.Erase(store::kUsers, removed.name());
    transaction.Erase(store::kLogins, removed.name());
    transaction.Append(store::kEvents, LicenseEvent(removed, "", backend_.clock.Now()));
    transaction.Erase(store::kSignInTallies, removed.name());
    LogChange(transaction, {"user", removed.name(), "removed", "", removed.agency()},
              backend_.clock.Now(), caller.user.name());
    v1::RemoveUserResponse response;
    const auto is_kept = [](const v1::Recipient& /*each*/) { return false; };
    for (const std::string& warning : RemoveRecipientsOf(removed.name(), is_kept, scope, change))
      response.add_warnings(warning);
    DraftAnswer(response);
    RETURN_IF_ERROR(change.Commit());
    return response;
  }

  absl::StatusOr<v1::ListUsersResponse> ListUsers(const v1::ListUsersRequest& /*request*/,
                                                  const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto users, UsersManagedBy(caller.user));
    v1::ListUsersResponse response;
    for (const auto& [name, each] : users) *response.add_users() = each;
    return response;
  }

  absl::StatusOr<v1::CreateTokenResponse> CreateToken(const v1::CreateTokenRequest& request,
                                                      const Caller& caller) const {
    const absl::Time now = backend_.clock.Now();
    ASSIGN_OR_RETURN(const v1::User owner, FindUser(request.user(), caller.user));
    ASSIGN_OR_RETURN(storage::ApiToken token, NewToken(owner.name(), request, now));
    token.set_label(OneLine(request.label(), 100));
    store::Transaction transaction = backend_.store.Begin();
    transaction.RequireUnchanged(store::kUsers, owner.name(), owner);
    v1::CreateTokenResponse response;
    *response.mutable_token() = PutToken(transaction, token, now, caller.user.name());
    DraftAnswer(response);
    RETURN_IF_ERROR(transaction.Commit());
    return response;
  }

  absl::StatusOr<v1::ListTokensResponse> ListTokens(const v1::ListTokensRequest& /*request*/,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto tokens, backend_.store.GetAll(store::kApiTokens));
    ASSIGN_OR_RETURN(const auto managed, UsersManagedBy(caller.user));
    v1::ListTokensResponse response;
    for (const auto& [hash, token] : tokens) {
      if (managed.contains(token.user()) && !HasExpired(token, backend_.clock.Now()))
        *response.add_tokens() = DescribeToken(hash, token);
    }
    return response;
  }

  absl::StatusOr<v1::RevokeTokenResponse> RevokeToken(const v1::RevokeTokenRequest& request,
                                                      const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto tokens, backend_.store.GetAll(store::kApiTokens));
    ASSIGN_OR_RETURN(const auto managed, UsersManagedBy(caller.user));
    for (const auto& [hash, token] : tokens) {
      if (DescribeToken(hash, token).id() != request.id() || !managed.contains(token.user()))
        continue;
      store::Transaction transaction = backend_.store.Begin();
      const auto is_revoked = [&revoked = hash](const std::string& each, const storage::ApiToken&) {
        return each == revoked;
      };
      RETURN_IF_ERROR(KeepAnAdmin(backend_, transaction, is_revoked));
      transaction.Erase(store::kApiTokens, hash);
      LogChange(transaction, {"api_token", token.user(), "removed", request.id()},
                backend_.clock.Now(), caller.user.name());
      RETURN_IF_ERROR(transaction.Commit());
      return v1::RevokeTokenResponse();
    }
    // The id is not quoted, because the caller may have given the secret by mistake.
    return NotFound("there is no token with that id; `bdawatch tokens list` shows them");
  }

  absl::StatusOr<v1::SetPasswordResponse> SetPassword(const v1::SetPasswordRequest& request,
                                                      const Caller& caller) const {
    return passwords_.SetPassword(request, caller);
  }

  absl::StatusOr<v1::SignInResponse> SignIn(const v1::SignInRequest& request,
                                            const Caller& /*caller*/) const {
    return passwords_.SignIn(request);
  }

 private:
  absl::StatusOr<std::map<std::string, v1::User>> UsersManagedBy(const v1::User& caller) const {
    ASSIGN_OR_RETURN(auto users, backend_.store.GetAll(store::kUsers));
    std::erase_if(users, [&](const auto& entry) { return !MayManage(caller, entry.second); });
    return users;
  }

  absl::StatusOr<v1::User> FindUser(const std::string& name, const v1::User& caller) const {
    ASSIGN_OR_RETURN(const auto found,
                     backend_.store.Get(store::kUsers, absl::AsciiStrToLower(name)));
    if (!found || !MayManage(caller, *found))
      return NotFound("there is no user {}; `bdawatch users list` shows them", Quote(name));
    return *found;
  }

  // Validates `subject`, and adds it and its log events to `transaction`.
  absl::Status PutUser(const v1::User& subject, const char* action, const v1::User& caller,
                       const AgencyScope& scope, store::Transaction& transaction) const {
    if (!MaySeeRecordsOf(caller, subject.agency()))
      return PermissionDenied("agency: {} manages only the users of {}", caller.name(),
                              caller.agency());
    Problems problems;
    CheckUser(subject, scope.own(), problems);
    transaction.Put(store::kUsers, subject.name(), subject);
    LogChange(transaction,
              {"user", subject.name(), action, DescribeUser(subject), subject.agency()},
              backend_.clock.Now(), caller.name());
    transaction.Append(store::kEvents,
                       LicenseEvent(subject, NeedsLicense(subject) ? subject.license_expires() : "",
                                    backend_.clock.Now()));
    return problems.ToStatus();
  }

  const Backend backend_;
  const PasswordAuthenticator passwords_{backend_};
};

}  // namespace

void BindUserHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<UserHandler>(context.backend), &UserHandler::AddUser,
                  &UserHandler::UpdateUser, &UserHandler::RemoveUser, &UserHandler::ListUsers,
                  &UserHandler::CreateToken, &UserHandler::ListTokens, &UserHandler::RevokeToken,
                  &UserHandler::SetPassword, &UserHandler::SignIn);
}

}  // namespace bdawatch::api
