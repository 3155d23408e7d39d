#include "lib/platform/store/config_cache.h"

#include <ranges>

#include "bdawatch/v1/rollout.pb.h"
#include "lib/model/settings.h"

namespace bdawatch::store {
namespace {

using Scope = FleetConfigCache::Scope;

// Reads the records with these ids, or all of the table's if `ids` is null.
using TableLoader =
    std::function<absl::Status(Store&, const std::vector<std::string>* ids, FleetConfig&)>;

struct ConfigTable {
  // What its records' places begin with.
  std::string prefix;
  TableLoader load;
};

// `set` is given a null record for one that is gone or unreadable.
template <typename Record>
ConfigTable Describe(const Table<Record>& table, auto set) {
  const auto load = [table, set](Store& store, const std::vector<std::string>* ids,
                                 FleetConfig& config) -> absl::Status {
    Unreadable unreadable;
    ASSIGN_OR_RETURN(auto records, ids != nullptr ? store.GetMany(table, *ids, &unreadable)
                                                  : store.GetAll(table, &unreadable));
    for (size_t i = 0; ids != nullptr && i < ids->size(); ++i) {
      config.unreadable.erase(PlaceOf(table, (*ids)[i]));
      if (!records.contains((*ids)[i])) set(config, (*ids)[i], std::optional<Record>());
    }
    for (auto& [id, record] : records) set(config, id, std::optional(std::move(record)));
    for (const auto& [id, record] : unreadable) config.unreadable[record.place] = record.cause;
    return absl::OkStatus();
  };
  return {PlaceOf(table, ""), load};
}

template <typename Record, typename Part>
ConfigTable Describe(const Table<Record>& table, RecordMap<Record> Part::* records) {
  return Describe(table, [records](FleetConfig& config, const std::string& id, auto record) {
    if (!record) return (config.*records).erase(id);
    (config.*records)[id] = *std::move(record);
  });
}

// A stored file that does not parse as a record still needs a stand-in, so it is kept as one that
// is empty.
absl::Status LoadJurisdictions(Store& store, const std::vector<std::string>* /*ids*/,
                               FleetConfig& config) {
  Unreadable unreadable;
  ASSIGN_OR_RETURN(auto texts, store.GetAll(kJurisdictions, &unreadable));
  for (const auto& [id, record] : unreadable) texts[id].set_id(id);
  std::vector<jurisdictions::File> files;
  config.own_jurisdictions = {};
  for (const auto& [id, text] : texts) {
    files.push_back({id, text.yaml()});
    config.own_jurisdictions[id] = text;
  }
  std::map<std::string, std::string> causes;
  config.jurisdictions = jurisdictions::LoadStored(files, causes);
  std::erase_if(config.unreadable, [](const auto& entry) {
    return entry.first.starts_with(PlaceOf(kJurisdictions, ""));
  });
  for (const auto& [id, cause] : causes) {
    config.unreadable[PlaceOf(kJurisdictions, id)] =
        unreadable.contains(id) ? unreadable.at(id).cause : cause;
  }
  return absl::OkStatus();
}

// The rules' copy of an unreadable site stands in for it, so that it is still watched and shown.
absl::Status LoadSites(Store& store, const std::vector<std::string>* ids, FleetConfig& config) {
  const ConfigTable sites = Describe(kSites, [](FleetConfig& into, const std::string& id,
                                                auto site) { into.SetSite(id, std::move(site)); });
  RETURN_IF_ERROR(sites.load(store, ids, config));
  std::vector<std::string> missing;
  for (const auto& [place, cause] : config.unreadable) {
    if (!place.starts_with(sites.prefix)) continue;
    if (std::string id = place.substr(sites.prefix.size()); !config.sites.contains(id))
      missing.push_back(std::move(id));
  }
  if (missing.empty()) return absl::OkStatus();
  Unreadable ignored;  // The rules report these.
  ASSIGN_OR_RETURN(const auto states, store.GetMany(kSiteStates, missing, &ignored));
  for (const auto& [id, state] : states) {
    if (state.site().id() == id) config.SetSite(id, state.site());
  }
  return absl::OkStatus();
}

std::vector<ConfigTable> TablesIn(Scope scope) {
  using Id = const std::string&;
  std::vector<ConfigTable> tables = {
      Describe(kSettings,
               [](FleetConfig& config, Id, const auto& record) {
                 config.settings = Overlay(DefaultSettings(), record.value_or(v1::Settings()));
               }),
      Describe(kNotifications,
               [](FleetConfig& config, Id, const auto& record) {
                 config.notifications = record.value_or(v1::Notifications());
               }),
      Describe(kSmtp, [](FleetConfig& config, Id, const auto& record) { config.smtp = record; }),
      Describe(kTwilio,
               [](FleetConfig& config, Id, const auto& record) { config.twilio = record; }),
      Describe(kDonorSites, &FleetConfig::donor_sites),
      Describe(kRecipients, &FleetConfig::recipients),
      Describe(kAgencies, &FleetConfig::agencies),
      Describe(kCompanies, &FleetConfig::companies),
      Describe(kRotas, &FleetConfig::rotas),
      Describe(kRotaCalendars, &FleetConfig::rota_calendars),
      Describe(kProfiles, &FleetConfig::profiles),
      {PlaceOf(kJurisdictions, ""), LoadJurisdictions}};
  if (scope == Scope::kWithoutSites) return tables;
  tables.push_back(Describe(kCredentials, &FleetConfig::credentials));
  tables.push_back(Describe(kWirings, &FleetConfig::wirings));
  tables.push_back(Describe(kRollout, [](FleetConfig& config, Id, const auto& record) {
    config.rollout = record ? std::make_shared<const v1::Rollout>(*record) : nullptr;
  }));
  tables.push_back({PlaceOf(kSites, ""), LoadSites});
  return tables;
}

}  // namespace

absl::StatusOr<std::shared_ptr<const FleetConfig>> FleetConfigCache::Current() {
  const std::lock_guard lock(mutex_);
  ConfigChange last = last_change_;
  std::optional<FleetConfig> next;
  bool changed = false;
  // Loading takes several reads, which are consistent only once the log shows nothing more.
  while (true) {
    std::optional<std::vector<ConfigChange>> changes;
    if (cached_ || next) {
      ASSIGN_OR_RETURN(changes, ChangesAfter(store_, last));
    }
    if (changes && changes->empty()) break;
    if (changes) {
      last = changes->back();
      ASSIGN_OR_RETURN(const bool in_scope,
                       LoadChanged(*changes, next ? *next : next.emplace(*cached_)));
      changed |= in_scope;
    } else {
      ASSIGN_OR_RETURN(last, LatestChange(store_));
      RETURN_IF_ERROR(LoadAll(next.emplace()));
      changed = true;
    }
  }
  // An emptied store must not look like a fleet with no sites: every agent would stop polling.
  if (next || last.position.empty()) RETURN_IF_ERROR(store_.CheckWhole());
  if (next && changed) cached_ = std::make_shared<const FleetConfig>(*std::move(next));
  last_change_ = last;
  return cached_;
}

absl::Status FleetConfigCache::LoadAll(FleetConfig& config) {
  config.settings = DefaultSettings();
  if (scope_ == Scope::kEverything) {
    RETURN_IF_ERROR(store_.ScanHash(kRevisionsKey, [&](const auto& place, const auto& revision) {
      config.revisions[place] = revision;
      return absl::OkStatus();
    }));
  }
  for (const ConfigTable& table : TablesIn(scope_))
    RETURN_IF_ERROR(table.load(store_, nullptr, config));
  // Other caches may still have good copies, and would neither announce the damage nor repair it.
  // There are few enough not to fill the log, which would make those caches load everything in
  // turn.
  Transaction transaction = store_.BeginWithoutReplica();
  transaction.AllowWhenFull();
  for (const auto& [place, cause] : config.unreadable | std::views::take(100))
    RecheckRecord(transaction, place);
  if (!transaction.empty()) transaction.Commit().IgnoreError();
  return absl::OkStatus();
}

absl::StatusOr<bool> FleetConfigCache::LoadChanged(const std::vector<ConfigChange>& changes,
                                                   FleetConfig& config) {
  bool in_scope = scope_ == Scope::kEverything;
  if (in_scope) {
    for (const ConfigChange& change : changes) {
      if (!change.revision.empty()) config.revisions[change.place] = change.revision;
    }
  }
  for (const ConfigTable& table : TablesIn(scope_)) {
    std::vector<std::string> ids;
    for (const ConfigChange& change : changes) {
      if (change.place.starts_with(table.prefix))
        ids.push_back(change.place.substr(table.prefix.size()));
    }
    if (ids.empty()) continue;
    in_scope = true;
    RETURN_IF_ERROR(table.load(store_, &ids, config));
  }
  return in_scope;
}

}  // namespace bdawatch::store
