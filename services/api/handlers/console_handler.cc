#include <algorithm>
#include <ranges>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "bdawatch/v1/console.pb.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/chained_log.h"
#include "lib/terminal/command_line.h"
#include "services/api/api.h"
#include "services/api/auth/access.h"
#include "services/api/control/approvals.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/log_summaries.h"
#include "services/api/queries/paging.h"
#include "services/api/submit_event.h"

namespace bdawatch::api {
namespace {

namespace pb = google::protobuf;

// An agency's entries may be far apart in the fleet's log. Past this, its page is left short.
constexpr int kMaxReadsPerPage = 10;

void ClearSecrets(pb::Message& message) {
  const pb::Reflection& reflection = *message.GetReflection();
  std::vector<const pb::FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const pb::FieldDescriptor* field : fields) {
    if (field->options().GetExtension(v1::secret)) {
      reflection.ClearField(&message, field);
    } else if (field->message_type() != nullptr && field->is_repeated()) {
      for (int i = 0; i < reflection.FieldSize(message, field); ++i)
        ClearSecrets(*reflection.MutableRepeatedMessage(&message, field, i));
    } else if (field->message_type() != nullptr) {
      ClearSecrets(*reflection.MutableMessage(&message, field));
    }
  }
}

// Serves ConsoleService, which console.proto documents. Thread-safe.
class ConsoleHandler {
 public:
  ConsoleHandler(const Backend& backend, const CallDispatcher& dispatcher, v1::MapTiles map_tiles)
      : backend_(backend), dispatcher_(dispatcher), map_tiles_(std::move(map_tiles)) {}

  absl::StatusOr<v1::GetSessionResponse> GetSession(const v1::GetSessionRequest& /*request*/,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const auto token,
                     backend_.store.Get(store::kApiTokens, TokenHash(caller.authorization)));
    ASSIGN_OR_RETURN(const auto login, backend_.store.Get(store::kLogins, caller.user.name()));
    v1::GetSessionResponse session;
    *session.mutable_user() = caller.user;
    if (token && token->has_expires_at()) *session.mutable_expires_at() = token->expires_at();
    session.set_has_password(login.has_value());
    *session.mutable_settings() = config->settings;
    if (!map_tiles_.url().empty()) *session.mutable_map_tiles() = map_tiles_;
    for (const SignalInfo& signal : AllSignals())
      (*session.mutable_signal_labels())[std::string(signal.name)] = signal.label;
    for (const std::string& call : dispatcher_.CallsFor(caller.user)) session.add_calls(call);
    session.set_version(Version());
    return session;
  }

  absl::StatusOr<v1::SignOutResponse> SignOut(const v1::SignOutRequest& /*request*/,
                                              const Caller& caller) const {
    const std::string hash = TokenHash(caller.authorization);
    ASSIGN_OR_RETURN(const auto token, backend_.store.Get(store::kApiTokens, hash));
    if (!token || token->label() != kSignInLabel) return v1::SignOutResponse();
    const std::string detail = DescribeToken(hash, *token).id() + " sign-out";
    store::Transaction transaction = backend_.store.Begin();
    transaction.Erase(store::kApiTokens, hash);
    LogChange(transaction, {"api_token", token->user(), "removed", detail}, backend_.clock.Now(),
              token->user());
    RETURN_IF_ERROR(transaction.Commit());
    return v1::SignOutResponse();
  }

  absl::StatusOr<v1::ListRecentLogEntriesResponse> ListRecentLogEntries(
      const v1::ListRecentLogEntriesRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, ConfigWithSite(backend_, request.site()));
    ASSIGN_OR_RETURN(const auto head, backend_.store.Get(store::kLogHeads, request.site()));
    uint64_t last = UINT64_MAX;
    if (!request.page_token().empty() && !absl::SimpleAtoi(request.page_token(), &last))
      return InvalidArgument("page_token is not from an earlier reply to this call");
    last = std::min(last, head ? head->sequence() : 0);
    const int wanted = request.page_size() > 0 ? std::min(request.page_size(), kMaxPage) : 50;
    const bool sees_all = !request.site().empty() || HasWholeFleet(caller.user);

    v1::ListRecentLogEntriesResponse response;
    for (int reads = sees_all ? 1 : kMaxReadsPerPage;
         reads > 0 && last > 0 && response.entries_size() < wanted; --reads) {
      const uint64_t count = std::min<uint64_t>(last, sees_all ? wanted : kMaxPage);
      last -= count;
      ASSIGN_OR_RETURN(const auto page,
                       store::ReadLog(backend_.store, request.site(), last, count));
      for (const v1::LogEntry& entry : std::views::reverse(page.entries)) {
        if (response.entries_size() == wanted) {
          last = entry.sequence();
          break;
        }
        if (sees_all || MaySeeInFleetLog(caller.user, entry)) *response.add_entries() = entry;
      }
    }
    AddSummaries(*config, request.site(), *response.mutable_entries());
    if (last > 0) response.set_next_page_token(std::to_string(last));
    return response;
  }

  absl::StatusOr<v1::ListApprovalsResponse> ListApprovals(
      const v1::ListApprovalsRequest& /*request*/, const Caller& caller) const {
    return ListApprovalRequests(backend_, caller.user);
  }

  absl::StatusOr<v1::ListRecipientsResponse> ListRecipients(
      const v1::ListRecipientsRequest& /*request*/, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    v1::ListRecipientsResponse response;
    for (const auto& [id, recipient] : config->recipients) {
      if (MaySeeRecordsOf(caller.user, recipient.agency())) *response.add_recipients() = recipient;
    }
    ClearSecrets(response);
    return response;
  }

  absl::StatusOr<v1::ListCredentialsResponse> ListCredentials(
      const v1::ListCredentialsRequest& /*request*/, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    v1::ListCredentialsResponse response;
    for (const auto& [id, credential] : config->credentials) {
      if (!MaySeeRecordsOf(caller.user, credential.agency())) continue;
      v1::CredentialSummary& summary = *response.add_credentials();
      summary.set_id(id);
      if (credential.has_snmp()) summary.add_kinds("SNMP " + credential.snmp().version());
      if (credential.has_http()) summary.add_kinds("HTTP " + credential.http().auth());
    }
    return response;
  }

 private:
  const Backend backend_;
  const CallDispatcher& dispatcher_;
  const v1::MapTiles map_tiles_;
};

}  // namespace

void BindConsoleHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(
      std::make_shared<ConsoleHandler>(context.backend, dispatcher, context.options.map_tiles),
      &ConsoleHandler::GetSession, &ConsoleHandler::SignOut, &ConsoleHandler::ListRecentLogEntries,
      &ConsoleHandler::ListApprovals, &ConsoleHandler::ListRecipients,
      &ConsoleHandler::ListCredentials);
}

}  // namespace bdawatch::api
