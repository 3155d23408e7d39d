#include "services/api/fleet/record_removal.h"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "lib/base/text.h"
#include "services/api/auth/access.h"
#include "services/api/fleet/config_transaction.h"

namespace bdawatch::api {
namespace {

bool RefersTo(const auto& record, const v1::RemoveRecordRequest& target) {
  const std::string& id = target.id();
  bool refers = false;
  if (target.kind() == kWiringKind.name) {
    if constexpr (std::is_same_v<decltype(record), const v1::Site&>)
      refers = std::ranges::count(record.devices(), id, &v1::Device::wiring) > 0;
    return refers;
  }
  if (target.kind() == kCompanyKind.name) {
    if constexpr (requires { record.company(); }) refers = record.company() == id;
    return refers;
  }
  if constexpr (requires { record.agency(); }) refers = record.agency() == id;
  if constexpr (requires { record.shared_with(); })
    refers |= std::ranges::count(record.shared_with(), id) > 0;
  if constexpr (requires { record.shares_with(); })
    refers |= std::ranges::count(record.shares_with(), id) > 0;
  return refers;
}

// An id that is used again must not inherit anything.
absl::Status CheckUnused(store::Store& store, const store::FleetConfig& config,
                         const v1::RemoveRecordRequest& target) {
  std::vector<std::string> referrers;
  const auto add = [&](const char* kind, const auto& records) {
    for (const auto& [id, record] : records) {
      if (RefersTo(record, target)) referrers.push_back(fmt::format("the {} {}", kind, id));
    }
  };
  ForEachKind([&](const auto& kind) { add(kind.name, kind.In(config)); });
  ASSIGN_OR_RETURN(const auto users, store.GetAll(store::kUsers));
  add("user", users);
  ASSIGN_OR_RETURN(auto incidents, store.GetAll(store::kIncidents.table));
  std::erase_if(incidents, [](const auto& entry) { return entry.second.has_ended_at(); });
  add("open incident", incidents);
  if (referrers.empty()) return absl::OkStatus();
  return FailedPrecondition(
      "{}{} still {} to {}; change that first", referrers.front(),
      referrers.size() > 1 ? fmt::format(" and {} more", referrers.size() - 1) : "",
      referrers.size() > 1 ? "refer" : "refers", target.id());
}

}  // namespace

absl::Status RemoveDirectoryRecord(const Backend& backend, const v1::RemoveRecordRequest& request,
                                   const v1::User& user) {
  ASSIGN_OR_RETURN(const auto config, backend.config.Current());
  ConfigTransaction transaction(backend, *config, user.name());
  const auto remove = [&]<typename Record>(const RecordKind<Record>& kind) -> absl::Status {
    const Record* record = kind.Find(*config, request.id());
    if (record == nullptr || !MaySeeRecordsOf(user, AgencyOf(*record)))
      return NotFound("{} has no {} {}", user.agency().empty() ? "the server" : user.agency(),
                      kind.name, Quote(request.id()));
    if constexpr (std::is_same_v<Record, v1::Rota>) {
      transaction.PutRotaCalendar(*record, nullptr);
    } else {
      RETURN_IF_ERROR(CheckUnused(backend.store, *config, request));
    }
    transaction.Remove(kind, request.id());
    return transaction.Commit();
  };
  if (request.kind() == kRotaKind.name) return remove(kRotaKind);
  if (request.kind() == kCompanyKind.name) return remove(kCompanyKind);
  if (request.kind() == kWiringKind.name) return remove(kWiringKind);
  if (request.kind() != kAgencyKind.name)
    return InvalidArgument("kind: is agency, company, rota or wiring");
  return HasWholeFleet(user) ? remove(kAgencyKind)
                             : PermissionDenied("only the host's admin may remove an agency");
}

}  // namespace bdawatch::api
