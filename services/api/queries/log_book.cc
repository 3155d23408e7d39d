#include "services/api/queries/log_book.h"

#include <algorithm>
#include <set>
#include <vector>

#include "lib/base/times.h"
#include "lib/domain/reports/pdf/log_book.h"
#include "lib/platform/store/chained_log.h"
#include "services/api/queries/site_snapshot.h"
#include "services/api/validation/request_fields.h"

namespace bdawatch::api {
namespace {

// Reads the incidents that `log` opened. The log alone is not enough, because a delivery meets a
// duty without an entry of its own.
absl::StatusOr<std::vector<v1::Incident>> IncidentsIn(store::Store& store,
                                                      const std::vector<v1::LogEntry>& log) {
  std::set<std::string> ids;
  for (const v1::LogEntry& entry : log) {
    if (entry.has_incident_opened()) ids.insert(entry.incident_opened().id());
  }
  ASSIGN_OR_RETURN(auto found, store.GetMany(store::kIncidents.table, {ids.begin(), ids.end()}));
  std::vector<v1::Incident> incidents;
  incidents.reserve(found.size());
  for (auto& [id, incident] : found) incidents.push_back(std::move(incident));
  std::ranges::sort(incidents, {},
                    [](const v1::Incident& incident) { return FromProto(incident.started_at()); });
  return incidents;
}

}  // namespace

absl::StatusOr<v1::PrintLogBookResponse> BuildLogBook(const Backend& backend,
                                                      const v1::PrintLogBookRequest& request,
                                                      const std::string& user) {
  store::Store& store = backend.store;
  ASSIGN_OR_RETURN(const SiteSnapshot snapshot, SiteSnapshot::Read(backend, request.site()));
  const store::FleetConfig& config = *snapshot.config;
  RETURN_IF_ERROR(CheckRange(request.range(), snapshot.subject().today()));
  ASSIGN_OR_RETURN(v1::VerifyLogResponse verified, store::VerifyLog(store, request.site()));
  reports::Stored stored{.state = snapshot.state};
  ASSIGN_OR_RETURN(
      stored.past,
      snapshot.ReadPast(store, verified.intact() ? verified.sound_entries() : UINT64_MAX));
  ASSIGN_OR_RETURN(stored.incidents, IncidentsIn(store, stored.past.log));
  const reports::Account account = reports::AccountOf(
      std::move(stored), request.range(), config.jurisdictions, config.settings, snapshot.now);
  if (account.over && verified.intact()) {
    // Print the hash of the last entry that the book uses, so that later entries do not change it.
    const uint64_t last = account.past.log.empty() ? 1 : account.past.log.back().sequence();
    ASSIGN_OR_RETURN(verified, store::VerifyLog(store, request.site(), last));
    verified.set_sound_entries(last);
  }
  const std::string& donor = account.state.site().donor_site();
  const auto tower = config.donor_sites.find(donor);
  const bool named = tower != config.donor_sites.end() && !tower->second.name().empty();
  v1::PrintLogBookResponse response;
  ASSIGN_OR_RETURN(*response.mutable_pdf(),
                   reports::PrintLogBook({.account = account,
                                          .verified = verified,
                                          .donor_site = named ? tower->second.name() : donor,
                                          .printed_by = user,
                                          .printed_at = snapshot.now}));
  response.set_log_intact(verified.intact());
  response.set_chain_hash(verified.chain_hash());
  return response;
}

}  // namespace bdawatch::api
