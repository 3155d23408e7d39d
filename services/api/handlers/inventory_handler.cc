#include <fmt/format.h>

#include <map>
#include <set>
#include <string>
#include <vector>

#include "bdawatch/v1/inventory.pb.h"
#include "lib/base/text.h"
#include "lib/domain/inventory/inventory.h"
#include "services/api/fleet/agency_scope.h"
#include "services/api/fleet/config_transaction.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/queries/paging.h"
#include "services/api/validation/edit_guards.h"
#include "services/api/validation/fleet_check.h"
#include "services/api/validation/fleet_warnings.h"
#include "services/api/validation/readiness.h"

namespace bdawatch::api {
namespace {

// Lists the changed keys. Outside devices it gives the top-level key, because "name" or "date"
// alone would be ambiguous.
std::string ChangedKeys(const v1::Change& change) {
  std::set<std::string> keys;
  for (const v1::FieldChange& field : change.fields()) {
    const std::string& path = field.path();
    keys.insert(path.starts_with("devices[") ? path.substr(path.rfind('.') + 1)
                                             : path.substr(0, path.find_first_of(".[")));
  }
  return fmt::format("{}", fmt::join(keys, ", "));
}

struct EarlierEdits {
  inventory::ImportedSites imported;
  std::map<std::string, inventory::FieldChanges> by_files;
};

absl::StatusOr<EarlierEdits> ReadEarlierEdits(store::Store& store, const AgencyScope& scope) {
  ASSIGN_OR_RETURN(AppliedRecords stored, store.GetAll(store::kApplied));
  scope.KeepOwn(stored);
  EarlierEdits edits;
  for (const auto& [key, record] : stored) {
    if (record.given().sites().empty() || record.stored().sites().empty()) continue;
    const v1::Site& site = record.stored().sites(0);
    if (key == ImportedKey(site.id())) {
      edits.imported[site.id()] = {record.given().sites(0), site};
    } else {
      (edits.by_files[site.id()] = record.made()).MergeFrom(record.adopted());
    }
  }
  return edits;
}

void RememberImported(const inventory::ImportedSites& imported, ConfigTransaction& transaction) {
  for (const auto& [id, site] : imported) {
    storage::AppliedRecord record;
    *record.mutable_given()->add_sites() = site.cells;
    *record.mutable_stored()->add_sites() = site.whole;
    transaction.Remember(ImportedKey(id), record);
  }
}

absl::Status CheckDefaults(const v1::ImportDefaults& defaults, const store::FleetConfig& config) {
  if (!defaults.wiring().empty() && !config.wirings.contains(defaults.wiring()))
    return InvalidArgument("--wiring: unknown wiring {}; {}", Quote(defaults.wiring()),
                           Suggest(defaults.wiring(), IdsOf(config.wirings)));
  if (defaults.credential().empty() || config.credentials.contains(defaults.credential()))
    return absl::OkStatus();
  return InvalidArgument("--credential: unknown credential {}; {}", Quote(defaults.credential()),
                         Suggest(defaults.credential(), IdsOf(config.credentials)));
}

// Serves InventoryService, which inventory.proto documents. Thread-safe.
class InventoryHandler {
 public:
  explicit InventoryHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::ImportSitesResponse> ImportSites(const v1::ImportSitesRequest& given,
                                                      const Caller& caller) const {
    v1::ImportSitesRequest request = given;
    if (request.agency().empty()) request.set_agency(caller.user.agency());
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, request.agency()));
    RETURN_IF_ERROR(CheckAgencyAndCompany(request.agency(), "", scope.all(), caller.user));
    const store::FleetConfig& basis = scope.own();
    RETURN_IF_ERROR(CheckDefaults(request.defaults(), basis));
    ASSIGN_OR_RETURN(const EarlierEdits earlier, ReadEarlierEdits(backend_.store, scope));
    const absl::Time now = backend_.clock.Now();
    const auto missing = [&](const v1::Site& site) -> std::vector<std::string> {
      absl::StatusOr<storage::SiteState> state = FindState(backend_.store, basis, site.id());
      if (!state.ok()) return {Message(state.status())};
      *state->mutable_site() = site;
      return MissingForGoLive(*state, scope.all(), now);
    };
    inventory::Inventory inventory(
        request, {basis.jurisdictions, basis.sites, basis.donor_sites, now, &earlier.imported,
                  missing, &earlier.by_files, &basis, &scope.all().sites, &basis.wirings});
    if (!inventory.ok()) return std::move(inventory).Response();

    v1::Fleet fleet = inventory.fleet();
    ConfigTransaction transaction(backend_, basis, caller.user.name());
    absl::Status checked = scope.Claim(fleet);
    transaction.PutFleet(fleet);
    if (checked.ok()) checked = scope.CheckChanges(fleet, transaction);
    if (checked.ok()) checked = CheckFleet(fleet, basis, transaction.after, transaction.now());
    if (absl::IsUnavailable(checked)) return checked;
    if (!checked.ok()) {
      inventory.Blame(checked);
      return std::move(inventory).Response();
    }
    if (!request.force() && inventory.ReportConflicts()) return std::move(inventory).Response();
    RETURN_IF_ERROR(CheckSitesMayChange(backend_.store, basis, fleet, backend_.clock.Now()));
    RememberImported(inventory.imported(), transaction);
    if (!request.dry_run()) RETURN_IF_ERROR(transaction.Commit());

    std::vector<std::string> gaps;
    if (request.unmonitored() || request.notify_contacts())
      WarnOfUnnotifiedRoles(scope.WithOtherRecipients(transaction.after), gaps);
    v1::ImportSitesResponse response = std::move(inventory).Response();
    for (const std::string& gap : gaps) response.add_warnings()->set_message(gap);
    for (v1::Change& change : transaction.changes) {
      change.set_detail(ChangedKeys(change));
      *response.add_changes() = std::move(change);
    }
    return response;
  }

  absl::StatusOr<v1::ListSitesResponse> ListSites(const v1::ListSitesRequest& request,
                                                  const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    v1::ListSitesResponse response;
    ASSIGN_OR_RETURN(const auto ids,
                     PageOfSites(*config, request, caller.user, /*retired_too=*/true, response));
    for (const std::string& id : ids) *response.add_sites() = config->sites.at(id);
    if (!request.page_token().empty()) return response;
    for (const std::string& id : DonorSitesShownTo(caller.user, *config))
      *response.add_donor_sites() = config->donor_sites.at(id);
    return response;
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindInventoryHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<InventoryHandler>(context.backend),
                  &InventoryHandler::ImportSites, &InventoryHandler::ListSites);
}

}  // namespace bdawatch::api
