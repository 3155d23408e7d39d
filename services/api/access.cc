#include "services/api/access.h"

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "lib/crypto.h"
#include "lib/files.h"
#include "lib/text.h"
#include "lib/yaml_message.h"
#include "services/store/events.h"

namespace bdawatch::api {
namespace {

constexpr char kBearer[] = "Bearer ";

absl::StatusOr<std::string> CreateAdminToken(store::Store& store, absl::Time now) {
  std::string token = "bdat1." + absl::WebSafeBase64Escape(RandomBytes(32));
  v1::User admin;
  admin.set_name("admin");
  admin.set_role("admin");
  v1::ApiToken record;
  record.set_user(admin.name());
  *record.mutable_created_at() = ToProto(now);

  store::Transaction transaction = store.Begin();
  transaction.Put(store::kUsers, admin.name(), admin);
  transaction.Put(store::kApiTokens, Sha256Hex(token), record);
  transaction.Append(
      store::kEvents,
      store::ChangeEvent(store::NewChange("api_token", admin.name(), "created"), now, ""));
  RETURN_IF_ERROR(transaction.Commit());
  return token;
}

}  // namespace

absl::StatusOr<v1::User> Authenticate(store::Store& store, const std::string& authorization) {
  if (!absl::StartsWithIgnoreCase(authorization, kBearer)) {
    return Unauthenticated(
        "send the header \"authorization: Bearer TOKEN\"; admin.yaml has a token");
  }
  const std::string token = Trim(authorization.substr(std::size(kBearer) - 1));
  ASSIGN_OR_RETURN(const auto record, store.Get(store::kApiTokens, Sha256Hex(token)));
  if (record) {
    ASSIGN_OR_RETURN(const auto user, store.Get(store::kUsers, record->user()));
    if (user) return *user;
  }
  return Unauthenticated("this server does not know that token");
}

absl::Status WriteAdminFile(store::Store& store, const std::filesystem::path& file,
                            const HostPort& address, const std::string& ca, absl::Time now) {
  const std::string old_text = ReadFile(file).value_or("");
  v1::ClientConfig old;
  YamlFile::Read(old_text, file.string(), old).IgnoreError();  // A damaged file has no valid token.
  std::string token = old.token();
  const absl::Status known = Authenticate(store, kBearer + token).status();
  if (absl::IsUnauthenticated(known)) {
    ASSIGN_OR_RETURN(token, CreateAdminToken(store, now));
  } else {
    RETURN_IF_ERROR(known);
  }
  const std::string text = fmt::format(
      "# Full control of this bdawatch server. Keep it private.\n"
      "address: \"{}\"\ntoken: {}\nca: |\n  {}\n",
      address.ToString(), token, absl::StrReplaceAll(Trim(ca), {{"\n", "\n  "}}));
  return text == old_text ? absl::OkStatus() : WriteFileDurably(file, text);
}

}  // namespace bdawatch::api
