#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "bdawatch/v1/fleet.pb.h"
#include "lib/base/text.h"
#include "lib/domain/coverage/boosters.h"
#include "lib/model/vocabulary.h"
#include "lib/net/address.h"
#include "services/api/auth/access.h"
#include "services/api/fleet/agency_scope.h"
#include "services/api/fleet/config_transaction.h"
#include "services/api/fleet/fleet_merge.h"
#include "services/api/fleet/wiring_changes.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/validation/edit_guards.h"
#include "services/api/validation/fleet_check.h"
#include "services/api/validation/fleet_warnings.h"
#include "services/api/validation/notifications_check.h"
#include "services/api/validation/wiring_check.h"

namespace bdawatch::api {
namespace {

constexpr size_t kMaxWarnings = 50;

// A list of recipients also affects those that it omits.
absl::StatusOr<AppliedRecords> ReadApplied(store::Store& store, const v1::Fleet& fleet) {
  std::vector<std::string> keys = AppliedKeysOf(fleet);
  if (!fleet.recipients().empty()) {
    ASSIGN_OR_RETURN(const auto recipients,
                     store.IdsWithPrefix(store::kApplied, AppliedKey("recipient", "")));
    keys.insert(keys.end(), recipients.begin(), recipients.end());
  }
  return store.GetMany(store::kApplied, keys);
}

// A recipient that names a user goes when the user does, so the two must belong together.
absl::Status CheckUsersOfRecipients(store::Store& store, const v1::Fleet& fleet) {
  Problems problems;
  for (int i = 0; i < fleet.recipients_size(); ++i) {
    const v1::Recipient& recipient = fleet.recipients(i);
    if (recipient.user().empty()) continue;
    ASSIGN_OR_RETURN(const auto user, store.Get(store::kUsers, recipient.user()));
    if (!user || !GoesWith(recipient, *user)) {
      problems.Add(
          ItemPath("", "recipients", i) + ".user",
          fmt::format("there is no user {} with the same agency and company; add them first",
                      Quote(recipient.user())));
    }
  }
  return problems.ToStatus();
}

absl::Status CheckNoConflicts(const MergedFleet& merged) {
  if (merged.conflicts.empty()) return absl::OkStatus();
  return FailedPrecondition(
      "{}\nThese changed both in the file and on record, so nothing was stored. Correct the file, "
      "or add --force to let it win.",
      Message(merged.conflicts.ToStatus()));
}

// Serves FleetService, which fleet.proto documents. Thread-safe.
class FleetHandler {
 public:
  FleetHandler(const Backend& backend, const ApiOptions& options) : backend_(backend) {
    if (options.console_cert.empty() && !IsLoopback(options.console_listen.host))
      self_issued_port_ = options.console_listen.port;
  }

  absl::StatusOr<v1::ApplyFleetResponse> ApplyFleet(const v1::ApplyFleetRequest& given,
                                                    const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    const store::FleetConfig& basis = scope.own();
    v1::ApplyFleetRequest request = given;
    RETURN_IF_ERROR(scope.Claim(*request.mutable_fleet()));
    if (request.create_only()) RETURN_IF_ERROR(CheckAllNew(request.fleet(), basis));
    ASSIGN_OR_RETURN(AppliedRecords applied, ReadApplied(backend_.store, request.fleet()));
    scope.KeepOwn(applied);
    ConfigTransaction transaction(backend_, basis, caller.user.name());
    MergedFleet merged = MergeFleet(request, basis, applied, transaction.now());
    const v1::Fleet rewired = ApplyWirings(basis, merged.fleet);
    const v1::Fleet& fleet = merged.fleet;
    transaction.PutFleet(fleet);
    transaction.PutFleet(rewired);
    scope.KeepOwn(merged.applied);
    for (const auto& [key, record] : merged.applied) transaction.Remember(key, record);

    RETURN_IF_ERROR(merged.Relocate(scope.CheckChanges(fleet, transaction)));
    RETURN_IF_ERROR(
        merged.Relocate(CheckFleet(fleet, basis, transaction.after, transaction.now())));
    RETURN_IF_ERROR(CheckWiredInputs(request.fleet(), transaction.after.wirings));
    RETURN_IF_ERROR(merged.Relocate(CheckUsersOfRecipients(backend_.store, fleet)));
    if (!request.force()) RETURN_IF_ERROR(CheckNoConflicts(merged));
    RETURN_IF_ERROR(CheckSitesMayChange(backend_.store, basis, fleet, backend_.clock.Now()));
    RETURN_IF_ERROR(CheckSitesMayChange(backend_.store, basis, rewired, backend_.clock.Now()));
    if (!request.dry_run()) RETURN_IF_ERROR(transaction.Commit());

    std::vector<std::string>& warnings = merged.warnings;
    const store::FleetConfig after = scope.WithOtherRecipients(transaction.after);
    WarnAboutFleet(fleet, after, transaction.now(), warnings);
    if (HasWholeFleet(caller.user)) {
      WarnAboutHost(after, warnings);
      WarnOfDeadKeypad(after, self_issued_port_, warnings);
    }
    for (const v1::Site& site : fleet.sites()) {
      const auto old = basis.sites.find(site.id());
      if (old == basis.sites.end() || old->second.state() == site.state() ||
          warnings.size() > kMaxWarnings)
        continue;
      ASSIGN_OR_RETURN(const storage::SiteState state, FindState(backend_.store, after, site.id()));
      WarnOfNewState(state, after, backend_.clock.Now(), warnings);
    }
    if (warnings.size() > kMaxWarnings) {
      warnings[kMaxWarnings] = fmt::format("...and {} more", warnings.size() - kMaxWarnings);
      warnings.resize(kMaxWarnings + 1);
    }
    v1::ApplyFleetResponse response;
    response.mutable_changes()->Add(transaction.changes.begin(), transaction.changes.end());
    response.mutable_warnings()->Add(warnings.begin(), warnings.end());
    return response;
  }

  absl::StatusOr<v1::RemoveDeviceResponse> RemoveDevice(const v1::RemoveDeviceRequest& request,
                                                        const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto basis, backend_.config.Current());
    ASSIGN_OR_RETURN(v1::Site site, store::FindSite(*basis, request.site()));
    RETURN_IF_ERROR(store::FindDevice(site, request.device()).status());
    for (const v1::Device& other : site.devices()) {
      if (other.parent() == request.device() || other.serves() == request.device()) {
        return FailedPrecondition("{}/{} refers to {}; change or remove it first", site.id(),
                                  other.id(), request.device());
      }
    }
    site.mutable_devices()->erase(
        std::ranges::find(site.devices(), request.device(), &v1::Device::id));
    for (const v1::Device& other : site.devices()) {
      if (coverage::MustBeWatched(site) && !coverage::IsWatched(site, other)) {
        return FailedPrecondition(
            "nothing else watches {}/{}; first give it an endpoint or other relays, or put the "
            "site "
            "back in commissioning",
            site.id(), other.id());
      }
    }
    v1::Fleet fleet;
    *fleet.add_sites() = site;
    RETURN_IF_ERROR(CheckSitesMayChange(backend_.store, *basis, fleet, backend_.clock.Now()));
    ConfigTransaction transaction(backend_, *basis, caller.user.name());
    transaction.PutSite(site);
    RETURN_IF_ERROR(transaction.Commit());
    return v1::RemoveDeviceResponse();
  }

  absl::StatusOr<v1::RemoveRecipientResponse> RemoveRecipient(
      const v1::RemoveRecipientRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    if (!scope.own().recipients.contains(request.id())) {
      return NotFound("there is no recipient {}", Quote(request.id()));
    }
    ConfigTransaction transaction(backend_, scope.own(), caller.user.name());
    transaction.Remove(kRecipientKind, request.id());
    RETURN_IF_ERROR(transaction.Commit());
    std::vector<std::string> warnings;
    WarnOfUnnotifiedRoles(scope.WithOtherRecipients(transaction.after), warnings);
    WarnOfGapsInRotas(transaction.after, transaction.now(), warnings);
    v1::RemoveRecipientResponse response;
    response.mutable_warnings()->Add(warnings.begin(), warnings.end());
    return response;
  }

 private:
  const Backend backend_;
  std::optional<int> self_issued_port_;
};

}  // namespace

void BindFleetHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<FleetHandler>(context.backend, context.options),
                  &FleetHandler::ApplyFleet, &FleetHandler::RemoveDevice,
                  &FleetHandler::RemoveRecipient);
}

}  // namespace bdawatch::api
