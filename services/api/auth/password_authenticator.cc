#include "services/api/auth/password_authenticator.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "lib/base/text.h"
#include "lib/crypto/crypto.h"
#include "lib/crypto/passwords.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/events.h"
#include "services/api/auth/access.h"
#include "services/api/draft_answer.h"
#include "services/api/submit_event.h"

namespace bdawatch::api {
namespace {

constexpr uint32_t kAttemptsBeforeLockout = 5;
constexpr absl::Duration kFirstLockout = absl::Seconds(30);
constexpr absl::Duration kLongestLockout = absl::Minutes(15);
constexpr absl::Duration kSessionLifetime = absl::Hours(12);
constexpr auto kWaitForHasher = std::chrono::milliseconds(500);

// One error for every cause, so that it reveals neither who exists nor which part was right.
absl::Status WrongCredentialsError() {
  return Unauthenticated(
      "the name, password or code is wrong; or there have been too many failed attempts, and you "
      "must wait");
}

absl::Status BusyError() { return Unavailable("too many people are signing in; try again"); }

}  // namespace

absl::StatusOr<v1::SetPasswordResponse> PasswordAuthenticator::SetPassword(
    const v1::SetPasswordRequest& request, const Caller& caller) const {
  const v1::User& user = caller.user;
  const std::string name =
      request.user().empty() ? user.name() : absl::AsciiStrToLower(request.user());
  const bool own = name == user.name();
  if (!own && user.role() != user_role::kAdmin)
    return PermissionDenied("only an admin may set another's password");
  if (CodePoints(request.password()) < 12 || CodePoints(request.password()) > 200)
    return InvalidArgument("a password is 12 to 200 characters");
  ASSIGN_OR_RETURN(const auto owner, backend_.store.Get(store::kUsers, name));
  if (!owner || !MayManage(user, *owner)) return NotFound("there is no user {}", Quote(name));
  ASSIGN_OR_RETURN(const auto old, backend_.store.Get(store::kLogins, name));

  storage::Login login;
  storage::SignInTally tally;
  v1::SetPasswordResponse response;
  if (own && old) {
    if (request.current_password().empty())
      return InvalidArgument(
          "give your current password too; the command asks for it when you name no user");
    ASSIGN_OR_RETURN(const storage::SignInTally before,
                     AttemptPassword(name, *old, request.current_password()));
    tally.set_last_totp_step(before.last_totp_step());
    login = *old;
  } else {
    login.set_totp_secret(RandomBytes(20));
    response.set_totp_uri(TotpUri(login.totp_secret(), name));
  }
  if (!hasher_.try_acquire_for(kWaitForHasher)) return BusyError();
  const absl::Cleanup done = [this] { hasher_.release(); };
  ASSIGN_OR_RETURN(*login.mutable_password_hash(), HashPassword(request.password()));
  tally.mutable_locked_until();  // So that the record is never empty, which would read as absent.

  store::Transaction transaction = backend_.store.Begin();
  transaction.RequireUnchanged(store::kUsers, name, *owner);
  // End the other sessions: anyone who knew the old password may have signed in with it.
  ASSIGN_OR_RETURN(const auto tokens, backend_.store.GetAll(store::kApiTokens));
  for (const auto& [hash, token] : tokens) {
    if (token.user() == name && token.label() == kSignInLabel &&
        hash != TokenHash(caller.authorization))
      transaction.Erase(store::kApiTokens, hash);
  }
  transaction.Put(store::kLogins, name, login);
  transaction.Put(store::kSignInTallies, name, tally);
  LogChange(transaction, {"password", name, old ? "updated" : "created"}, backend_.clock.Now(),
            user.name());
  DraftAnswer(response);
  RETURN_IF_ERROR(transaction.Commit());
  return response;
}

absl::StatusOr<v1::SignInResponse> PasswordAuthenticator::SignIn(
    const v1::SignInRequest& request) const {
  if (request.user().size() > 63 || request.password().size() > 800) return WrongCredentialsError();
  const std::string name = absl::AsciiStrToLower(request.user());
  ASSIGN_OR_RETURN(const auto stored, backend_.store.Get(store::kLogins, name));
  const storage::Login login = stored.value_or(storage::Login());
  ASSIGN_OR_RETURN(storage::SignInTally tally, AttemptPassword(name, login, request.password()));
  const absl::Time now = backend_.clock.Now();
  const int64_t step =
      MatchTotp(login.totp_secret(), absl::StrReplaceAll(request.code(), {{" ", ""}}), now)
          .value_or(0);
  if (step <= tally.last_totp_step()) return WrongCredentialsError();

  ASSIGN_OR_RETURN(const auto tokens, backend_.store.GetAll(store::kApiTokens));
  store::Transaction transaction = backend_.store.Begin();
  for (const auto& [hash, old] : tokens) {
    if (HasExpired(old, now - absl::Hours(7 * 24))) transaction.Erase(store::kApiTokens, hash);
  }
  transaction.RequireUnchanged(store::kSignInTallies, name, tally);
  tally.Clear();
  tally.set_last_totp_step(step);
  transaction.Put(store::kSignInTallies, name, tally);
  storage::ApiToken token;
  token.set_user(name);
  token.set_label(kSignInLabel);
  *token.mutable_expires_at() = ToProto(now + kSessionLifetime);
  v1::SignInResponse response;
  *response.mutable_token() = PutToken(transaction, token, now, name);
  const absl::Status committed = transaction.Commit();
  RETURN_IF_ERROR(absl::IsAborted(committed) ? WrongCredentialsError() : committed);
  return response;
}

absl::StatusOr<storage::SignInTally> PasswordAuthenticator::AttemptPassword(
    const std::string& user, const storage::Login& login, const std::string& password) const {
  if (!hasher_.try_acquire_for(kWaitForHasher)) return BusyError();
  const absl::Cleanup done = [this] { hasher_.release(); };
  absl::StatusOr<storage::SignInTally> tally = CountAttempt(user);
  if (!tally.ok()) {
    HashPassword(password).IgnoreError();  // To take as long as for a user who exists.
    return tally;
  }
  if (!IsPassword(login.password_hash(), password)) return WrongCredentialsError();
  return tally;
}

absl::StatusOr<storage::SignInTally> PasswordAuthenticator::CountAttempt(
    const std::string& user) const {
  const absl::Time now = backend_.clock.Now();
  ASSIGN_OR_RETURN(const auto stored, backend_.store.Get(store::kSignInTallies, user));
  if (!stored || now < FromProto(stored->locked_until())) return WrongCredentialsError();
  storage::SignInTally tally = *stored;
  tally.set_tries(tally.tries() + 1);
  store::Transaction transaction = backend_.store.Begin();
  transaction.CommitThrough(nullptr);  // Counting is not the write that a request id stands for.
  if (tally.tries() >= kAttemptsBeforeLockout) {
    const absl::Duration lock =
        kFirstLockout * (1U << std::min(tally.tries() - kAttemptsBeforeLockout, 10U));
    *tally.mutable_locked_until() = ToProto(now + std::min(lock, kLongestLockout));
    storage::Event event = store::NewEvent("", now, user);
    event.mutable_call_refused()->set_call("SignIn");
    event.mutable_call_refused()->set_because(
        fmt::format("{} wrong tries in a row before this one", tally.tries() - 1));
    transaction.Append(store::kEvents, event);
  }
  transaction.RequireUnchanged(store::kSignInTallies, user, *stored);
  transaction.Put(store::kSignInTallies, user, tally);
  const absl::Status committed = transaction.Commit();
  RETURN_IF_ERROR(absl::IsAborted(committed) ? WrongCredentialsError() : committed);
  return tally;
}

}  // namespace bdawatch::api
