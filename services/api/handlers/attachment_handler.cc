#include <algorithm>
#include <string>

#include "bdawatch/v1/attachment.pb.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/config/problems.h"
#include "lib/crypto/crypto.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/attachment_folder.h"
#include "lib/platform/store/chained_log.h"
#include "lib/platform/store/events.h"
#include "services/api/api.h"
#include "services/api/draft_answer.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"

namespace bdawatch::api {
namespace {

constexpr size_t kMaxAttachmentsOfSite = 1000;

// A client may save the file under this name, so it must not be a path.
std::string FileNameOf(const std::string& given) {
  const std::string name = OneLine(given.substr(given.find_last_of("/\\") + 1));
  return name.find_first_not_of(". ") == std::string::npos ? "" : name;
}

absl::Status CheckUpload(const v1::AddAttachmentRequest& request) {
  Problems problems;
  problems.Require("name", FileNameOf(request.name()));
  problems.RequireAtMost("name", FileNameOf(request.name()), 200);
  problems.RequireAtMost("note", request.note(), 500);
  if (request.content().empty()) problems.Add("content", "the file is empty");
  if (request.content().size() > kMaxAttachmentBytes)
    problems.Add("content",
                 fmt::format("an attachment is at most {} MiB", kMaxAttachmentBytes >> 20));
  return problems.ToStatus();
}

// Serves AttachmentService, which attachment.proto documents. Thread-safe.
class AttachmentHandler {
 public:
  AttachmentHandler(const Backend& backend, const ApiOptions& options)
      : backend_(backend), folder_(options.data_dir, options.attachments_dir) {}

  absl::StatusOr<v1::AddAttachmentResponse> AddAttachment(const v1::AddAttachmentRequest& request,
                                                          const Caller& caller) const {
    RETURN_IF_ERROR(CheckUpload(request));
    RETURN_IF_ERROR(CheckOwner(request));
    ASSIGN_OR_RETURN(const auto earlier, backend_.store.IdsWithPrefix(
                                             store::kAttachments, store::IdAtSite(request.site())));
    if (earlier.size() >= kMaxAttachmentsOfSite)
      return FailedPrecondition("{} has {} attachments, which is the limit", request.site(),
                                earlier.size());
    v1::AddAttachmentResponse response;
    v1::Attachment& added = *response.mutable_attachment();
    added.set_id(store::IdAtSite(request.site(), RandomId()));
    added.set_site(request.site());
    added.set_incident(request.incident());
    added.set_test(request.test());
    added.set_name(FileNameOf(request.name()));
    added.set_note(OneLine(request.note()));
    added.set_bytes(request.content().size());
    added.set_sha256(Sha256Hex(request.content()));
    added.set_added_by(caller.user.name());
    *added.mutable_added_at() = ToProto(backend_.clock.Now());

    // The file goes first, so that no record is ever without one.
    RETURN_IF_ERROR(folder_.Add(backend_.store, added.id(), request.content()));
    storage::Event event =
        store::NewEvent(added.site(), FromProto(added.added_at()), added.added_by());
    *event.mutable_attachment_added() = added;
    store::Transaction transaction = backend_.store.Begin();
    transaction.Put(store::kAttachments, added.id(), added);
    transaction.Append(store::kEvents, event);
    DraftAnswer(response);
    RETURN_IF_ERROR(transaction.Commit());
    return response;
  }

  absl::StatusOr<v1::ListAttachmentsResponse> ListAttachments(
      const v1::ListAttachmentsRequest& request, const Caller& /*caller*/) const {
    RETURN_IF_ERROR(CheckOwner(request));
    ASSIGN_OR_RETURN(const auto found,
                     RecordsAt(backend_.store, store::kAttachments, request.site()));
    v1::ListAttachmentsResponse response;
    for (const auto& [id, each] : found) {
      if ((request.incident().empty() || request.incident() == each.incident()) &&
          (request.test().empty() || request.test() == each.test()))
        *response.add_attachments() = each;
    }
    std::ranges::sort(*response.mutable_attachments(), {},
                      [](const v1::Attachment& each) { return FromProto(each.added_at()); });
    return response;
  }

  absl::StatusOr<v1::GetAttachmentResponse> GetAttachment(const v1::GetAttachmentRequest& request,
                                                          const Caller& /*caller*/) const {
    v1::GetAttachmentResponse response;
    ASSIGN_OR_RETURN(*response.mutable_attachment(), FindAttachment(backend_.store, request.id()));
    ASSIGN_OR_RETURN(*response.mutable_content(),
                     folder_.Read(backend_.store.sealer(), request.id()));
    return response;
  }

  absl::StatusOr<v1::RemoveAttachmentResponse> RemoveAttachment(
      const v1::RemoveAttachmentRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const v1::Attachment removed, FindAttachment(backend_.store, request.id()));
    storage::Event event =
        store::NewEvent(removed.site(), backend_.clock.Now(), caller.user.name());
    *event.mutable_attachment_removed() = removed;
    store::Transaction transaction = backend_.store.Begin();
    transaction.RequireUnchanged(store::kAttachments, removed.id(), removed);
    transaction.Erase(store::kAttachments, removed.id());
    transaction.Append(store::kEvents, event);
    RETURN_IF_ERROR(transaction.Commit());
    RETURN_IF_ERROR(
        Within("its record is removed, but not its file", folder_.Remove(removed.id())));
    return v1::RemoveAttachmentResponse();
  }

 private:
  // Requires that the request's site exist, and that its incident or test be that site's.
  absl::Status CheckOwner(const auto& request) const {
    const std::string& site = request.site();
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    RETURN_IF_ERROR(store::FindSite(*config, site).status());
    if (!request.incident().empty()) {
      if (!request.test().empty()) return InvalidArgument("give an incident or a test, not both");
      ASSIGN_OR_RETURN(const auto incident,
                       backend_.store.Get(store::kIncidents.table, request.incident()));
      if (!incident || incident->site() != site)
        return NotFound("{} has no incident {}", site, Quote(request.incident()));
    }
    if (request.test().empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto log, store::ReadWholeLog(backend_.store, site));
    const auto is_that_test = [&](const v1::LogEntry& entry) {
      return entry.test_signed().id() == request.test() ||
             entry.submission().id() == request.test();
    };
    if (std::ranges::none_of(log, is_that_test))
      return NotFound("{} has no test {}", site, Quote(request.test()));
    return absl::OkStatus();
  }

  const Backend backend_;
  const store::AttachmentFolder folder_;
};

}  // namespace

void BindAttachmentHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<AttachmentHandler>(context.backend, context.options),
                  &AttachmentHandler::AddAttachment, &AttachmentHandler::ListAttachments,
                  &AttachmentHandler::GetAttachment, &AttachmentHandler::RemoveAttachment);
}

}  // namespace bdawatch::api
