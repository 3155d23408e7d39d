#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "bdawatch/v1/audit.pb.h"
#include "lib/platform/store/chained_log.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/log_summaries.h"
#include "services/api/queries/paging.h"

namespace bdawatch::api {
namespace {

bool IsAboutIncident(const v1::LogEntry& entry, const std::string& incident) {
  const auto lists = [&](const auto& ids) { return std::ranges::find(ids, incident) != ids.end(); };
  return lists(entry.notice_issued().incidents()) ||
         lists(entry.delivery_attempted().incidents()) ||
         lists(std::vector{entry.alarm_raised().incident(), entry.alarm_backdated().incident(),
                           entry.alarm_acknowledged().incident(), entry.alarm_cleared().incident(),
                           entry.incident_opened().id(), entry.incident_updated().id(),
                           entry.incident_ended().id(), entry.incident_acknowledged().incident(),
                           entry.attachment_added().incident(),
                           entry.attachment_removed().incident()});
}

// Serves AuditService, which audit.proto documents. Thread-safe.
class AuditHandler {
 public:
  explicit AuditHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::ListLogEntriesResponse> ListLogEntries(
      const v1::ListLogEntriesRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, ConfigWithSite(backend_, request.site()));
    uint32_t after = 0;
    if (!request.page_token().empty() && !absl::SimpleAtoi(request.page_token(), &after)) {
      return InvalidArgument("page_token is not from an earlier reply to this call");
    }
    ASSIGN_OR_RETURN(const auto page,
                     store::ReadLog(backend_.store, request.site(), after, PageSize(request)));
    v1::ListLogEntriesResponse response;
    for (const v1::LogEntry& entry : page.entries) {
      if (request.site().empty() && !MaySeeInFleetLog(caller.user, entry)) continue;
      if (request.incident().empty() || IsAboutIncident(entry, request.incident()))
        *response.add_entries() = entry;
    }
    AddSummaries(*config, request.site(), *response.mutable_entries());
    if (page.full) response.set_next_page_token(std::to_string(after + PageSize(request)));
    return response;
  }

  absl::StatusOr<v1::VerifyLogResponse> VerifyLog(const v1::VerifyLogRequest& request,
                                                  const Caller& /*caller*/) const {
    ASSIGN_OR_RETURN(const auto config, ConfigWithSite(backend_, request.site()));
    ASSIGN_OR_RETURN(v1::VerifyLogResponse verdict,
                     store::VerifyLog(backend_.store, request.site(), request.entry()));
    if (!request.site().empty()) return verdict;
    for (const auto& [id, site] : config->sites) {
      if (!verdict.intact()) break;
      const uint64_t sound_so_far = verdict.sound_entries();
      ASSIGN_OR_RETURN(verdict, store::VerifyLog(backend_.store, id));
      verdict.set_sound_entries(sound_so_far + verdict.sound_entries());
    }
    verdict.clear_chain_hash();
    return verdict;
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindAuditHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<AuditHandler>(context.backend), &AuditHandler::ListLogEntries,
                  &AuditHandler::VerifyLog);
}

}  // namespace bdawatch::api
