#include <algorithm>
#include <filesystem>
#include <mutex>
#include <string>

#include "bdawatch/v1/operations.pb.h"
#include "lib/base/files.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/crypto/pki.h"
#include "lib/platform/backup/backup.h"
#include "lib/platform/doctor/doctor.h"
#include "lib/platform/store/set_aside.h"
#include "lib/platform/store/store_clock.h"
#include "services/api/api.h"
#include "services/api/handlers/bindings.h"
#include "services/api/retry_set_aside.h"
#include "services/api/submit_event.h"
#include "services/api/validation/fleet_warnings.h"

namespace bdawatch::api {
namespace {

absl::StatusOr<absl::Time> ExpiryOf(const std::filesystem::path& certificate) {
  ASSIGN_OR_RETURN(const std::string pem, ReadFile(certificate));
  return Within(certificate.string(), pki::ReadExpiry(pem));
}

// Serves OperationsService, which operations.proto documents. Thread-safe.
class OperationsHandler {
 public:
  OperationsHandler(const Backend& backend, const ApiOptions& options)
      : backend_(backend),
        data_dir_(options.data_dir),
        attachments_(options.data_dir, options.attachments_dir),
        console_cert_(options.console_cert) {}

  absl::StatusOr<v1::DiagnoseResponse> Diagnose(const v1::DiagnoseRequest& /*request*/,
                                                const Caller& /*caller*/) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    doctor::Symptoms symptoms{.registry = *config};
    WarnOfUnnotifiedRoles(*config, symptoms.untold);
    ASSIGN_OR_RETURN(symptoms.certificates.authority_expires, ExpiryOf(data_dir_ / "ca.pem"));
    if (!console_cert_.empty()) {
      ASSIGN_OR_RETURN(symptoms.certificates.console_expires, ExpiryOf(console_cert_));
    }
    ASSIGN_OR_RETURN(symptoms.missing_attachments, attachments_.Missing(backend_.store));
    RETURN_IF_ERROR(doctor::ReadSymptoms(backend_.store, symptoms));
    symptoms.now = backend_.clock.Now();
    return doctor::Diagnose(symptoms);
  }

  absl::Status TakeBackup(const v1::TakeBackupRequest& request, const Caller& caller,
                          const Reply& reply) const {
    const std::unique_lock lock(backing_up_, std::try_to_lock);
    if (!lock) return Aborted("another backup is being taken; try again when it is done");
    RETURN_IF_ERROR(backup::CheckPassphrase(request.passphrase()));
    // The file contains every secret, so the request is logged even if the backup then fails.
    backup::RecordRequest(backend_, caller.user.name());
    return backup::Take(backend_, data_dir_, attachments_, request.passphrase(),
                        [&](std::string_view bytes) {
                          v1::TakeBackupResponse response;
                          response.set_data(bytes.data(), bytes.size());
                          return reply(response) ? absl::OkStatus()
                                                 : absl::CancelledError("the client disconnected");
                        });
  }

  absl::StatusOr<v1::ConfirmBackupResponse> ConfirmBackup(
      const v1::ConfirmBackupRequest& /*request*/, const Caller& caller) const {
    backup::RecordTaken(backend_, caller.user.name());
    return v1::ConfirmBackupResponse();
  }

  absl::StatusOr<v1::ListSetAsideResponse> ListSetAside(const v1::ListSetAsideRequest& /*request*/,
                                                        const Caller& /*caller*/) const {
    ASSIGN_OR_RETURN(const auto entries, store::ListSetAside(backend_.store));
    v1::ListSetAsideResponse response;
    for (const storage::SetAside& entry : entries) *response.add_records() = entry.record();
    return response;
  }

  absl::StatusOr<v1::RetrySetAsideResponse> RetrySetAside(const v1::RetrySetAsideRequest& request,
                                                          const Caller& caller) const {
    if (request.id().empty()) return InvalidArgument("id: missing");
    ASSIGN_OR_RETURN(const auto entries, FindSetAside(request.id()));
    store::Transaction transaction = backend_.store.Begin();
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    RETURN_IF_ERROR(api::RetrySetAside(entries.front(), *config, transaction));
    LogChange(transaction, {"set_aside_record", request.id(), "retried"}, backend_.clock.Now(),
              caller.user.name());
    RETURN_IF_ERROR(transaction.Commit());
    return v1::RetrySetAsideResponse();
  }

  absl::StatusOr<v1::DiscardSetAsideResponse> DiscardSetAside(
      const v1::DiscardSetAsideRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto entries, FindSetAside(request.id()));
    store::Transaction transaction = backend_.store.Begin();
    transaction.AllowWhenFull();
    for (const storage::SetAside& entry : entries) {
      store::DiscardSetAside(transaction, entry);
      LogChange(transaction,
                {"set_aside_record", entry.record().id(), "removed", entry.record().place()},
                backend_.clock.Now(), caller.user.name());
    }
    RETURN_IF_ERROR(transaction.Commit());
    v1::DiscardSetAsideResponse response;
    response.set_discarded(entries.size());
    return response;
  }

  absl::StatusOr<v1::AcceptClockResponse> AcceptClock(const v1::AcceptClockRequest& /*request*/,
                                                      const Caller& caller) const {
    ASSIGN_OR_RETURN(const store::TimeReading reading, store::ReadTime(backend_.store));
    const absl::Duration by = reading.wall - backend_.clock.Now();
    store::Transaction transaction = backend_.store.Begin();
    transaction.AllowWhenFull();
    store::PutAcceptedTime(transaction, reading);
    LogChange(transaction, {"time", "of the server", "set", "to " + FormatRfc3339(reading.wall)},
              backend_.clock.Now(), caller.user.name());
    RETURN_IF_ERROR(transaction.Commit());
    v1::AcceptClockResponse response;
    *response.mutable_moved_by() = ToProto(by);
    *response.mutable_time() = ToProto(reading.wall);
    return response;
  }

 private:
  // All of them for an empty `id`.
  absl::StatusOr<std::vector<storage::SetAside>> FindSetAside(const std::string& id) const {
    ASSIGN_OR_RETURN(std::vector<storage::SetAside> entries, store::ListSetAside(backend_.store));
    if (id.empty()) return entries;
    std::erase_if(entries, [&](const auto& entry) { return entry.record().id() != id; });
    if (entries.empty()) return NotFound("no record {} is set aside", Quote(id));
    return entries;
  }

  const Backend backend_;
  const std::filesystem::path data_dir_;
  const store::AttachmentFolder attachments_;
  // Empty unless the operator has configured one.
  const std::filesystem::path console_cert_;
  mutable std::mutex backing_up_;
};

}  // namespace

void BindOperationsHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<OperationsHandler>(context.backend, context.options),
                  &OperationsHandler::Diagnose, &OperationsHandler::TakeBackup,
                  &OperationsHandler::ConfirmBackup, &OperationsHandler::ListSetAside,
                  &OperationsHandler::RetrySetAside, &OperationsHandler::DiscardSetAside,
                  &OperationsHandler::AcceptClock);
}

}  // namespace bdawatch::api
