#include "services/api/fleet/fleet_merge.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <string>
#include <type_traits>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "lib/base/message_bytes.h"
#include "lib/base/times.h"
#include "lib/domain/inventory/merge/site_merge.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/model/devices.h"
#include "lib/model/http_credential.h"
#include "lib/model/settings.h"
#include "lib/model/snmp_credential.h"
#include "lib/platform/channels/channel_table.h"
#include "services/api/fleet/record_kinds.h"
#include "services/api/fleet/site_entry_merge.h"

namespace bdawatch::api {
namespace {

// Keywords are accepted in any case.
void Normalize(std::string& word) { absl::AsciiStrToLower(&word); }

void NormalizeRecipient(v1::Recipient& recipient) {
  Normalize(*recipient.mutable_role());
  for (std::string& jurisdiction : *recipient.mutable_jurisdictions()) Normalize(jurisdiction);
  Normalize(*recipient.mutable_min_severity());
}

void FillNotifications(v1::Notifications& notifications) {
  if (!notifications.links().public_url().empty() && !notifications.links().has_valid_for())
    *notifications.mutable_links()->mutable_valid_for() = ToProto(absl::Hours(24));
  if (!notifications.heartbeat().url().empty() && !notifications.heartbeat().has_every())
    *notifications.mutable_heartbeat()->mutable_every() = ToProto(absl::Minutes(1));
  if (notifications.has_escalation()) {
    for (v1::EscalationStep& step : *notifications.mutable_escalation()->mutable_steps()) {
      for (std::string& name : *step.mutable_to()) Normalize(name);
    }
  }
  if (notifications.has_tests()) {
    for (std::string& name : *notifications.mutable_tests()->mutable_to()) Normalize(name);
  }
}

// Puts keywords and phone numbers in their stored form, and fills in the defaults of everything but
// sites and donor sites. Settings and notifications that `fleet` omits are taken from `config`.
void NormalizeFleet(const store::FleetConfig& config, v1::Fleet& fleet) {
  if (fleet.has_settings()) *fleet.mutable_settings() = Overlay(config.settings, fleet.settings());
  if (fleet.has_notifications()) {
    *fleet.mutable_notifications() = Overlay(config.notifications, fleet.notifications());
    FillNotifications(*fleet.mutable_notifications());
  }
  channels::NormalizeChannels(fleet);
  for (v1::Credential& credential : *fleet.mutable_credentials()) {
    if (credential.has_snmp()) NormalizeSnmpCredential(*credential.mutable_snmp());
    if (credential.has_http()) NormalizeHttpCredential(*credential.mutable_http());
  }
  for (v1::Recipient& recipient : *fleet.mutable_recipients()) NormalizeRecipient(recipient);
  for (v1::Site& site : *fleet.mutable_sites()) inventory::NormalizeSite(site);
  for (v1::Wiring& wiring : *fleet.mutable_wirings())
    inventory::NormalizeWires(*wiring.mutable_inputs());
  for (v1::Rota& rota : *fleet.mutable_rotas()) {
    for (std::string& holiday : *rota.mutable_holidays()) {
      if (const auto day = ParseDate(holiday)) holiday = absl::FormatCivilTime(*day);
    }
  }
}

// Null if `fleet` has none.
template <typename Record>
const Record* OnlyIn(const v1::Fleet& fleet, const RecordKind<Record>& kind) {
  return kind.In(fleet).empty() ? nullptr : &kind.In(fleet)[0];
}

// A record as it is stored, as files last gave it, and as it was stored then. Each may be null.
template <typename Record>
struct Versions {
  const Record* stored = nullptr;
  const Record* applied = nullptr;
  const Record* stored_then = nullptr;
};

class FleetMerger {
 public:
  FleetMerger(const v1::ApplyFleetRequest& request, const store::FleetConfig& config,
              const AppliedRecords& applied, absl::Time now)
      : request_(request), config_(config), applied_(applied), now_(now) {}

  MergedFleet Run() && {
    merged_.fleet = request_.fleet();
    NormalizeFleet(config_, merged_.fleet);
    ForEachKind([this](const auto& kind) { this->MergeList(kind); });
    ForgetOmittedRecipients();
    return std::move(merged_);
  }

 private:
  // Forgets that files listed a removed recipient once a file omits it, so that listing it again
  // counts as a change.
  void ForgetOmittedRecipients() {
    const auto& listed = request_.fleet().recipients();
    if (listed.empty() || request_.create_only()) return;
    for (const auto& [key, record] : applied_) {
      if (record.given().recipients().empty()) continue;
      const std::string& id = record.given().recipients(0).id();
      if (config_.recipients.contains(id) || std::ranges::count(listed, id, &v1::Recipient::id) > 0)
        continue;
      (merged_.applied[key] = record).clear_given();
    }
  }

  template <typename Record>
  void MergeList(const RecordKind<Record>& kind) {
    auto& results = kind.In(merged_.fleet);
    typename RecordKind<Record>::List entries;
    entries.Swap(&results);
    for (int i = 0; i < entries.size(); ++i) {
      const std::string key = AppliedKey(kind.name, entries[i].id());
      const auto found = applied_.find(key);
      const storage::AppliedRecord& last =
          found != applied_.end() ? found->second : storage::AppliedRecord::default_instance();
      const Versions<Record> versions{kind.Find(config_, entries[i].id()),
                                      OnlyIn(last.given(), kind), OnlyIn(last.stored(), kind)};
      path_ = ItemPath("", kind.field, i);
      const bool is_unreadable =
          config_.unreadable.contains(store::PlaceOf(kind.table, entries[i].id()));
      if (versions.stored == nullptr && !is_unreadable && StaysRemoved(entries[i], versions))
        continue;
      if (results.size() != i) merged_.moved[ItemPath("", kind.field, results.size())] = path_;

      storage::AppliedRecord next = last;
      next.clear_given();
      next.clear_stored();
      Record& given = *kind.In(*next.mutable_given()).Add() = entries[i];
      Record& result = *results.Add() = entries[i];
      if (versions.stored != nullptr) Merge(versions, given, result, next);
      FillDefaults(result);
      *kind.In(*next.mutable_stored()).Add() = result;
      if (versions.stored != nullptr) GuardAgency(*versions.stored, result);
      if (!request_.create_only() && !IsSameMessage(next, last))
        merged_.applied[key] = std::move(next);
    }
  }

  template <typename Record>
  bool StaysRemoved(const Record& entry, const Versions<Record>& versions) {
    if (versions.stored_then == nullptr || request_.overwrite() || request_.create_only())
      return false;
    if (versions.applied == nullptr || !IsSameMessage(*versions.applied, entry)) {
      merged_.conflicts.Add(path_, entry.id() + " was removed, and the file has it");
      return false;
    }
    merged_.warnings.push_back(
        entry.id() +
        " was removed, and stays removed; take it out of the file, or add --overwrite");
    return true;
  }

  // Ids are shared by all agencies, so the host may have picked one that is taken.
  void GuardAgency(const auto& stored, const auto& result) {
    if (!AgencyOf(stored).empty() && AgencyOf(result) != AgencyOf(stored))
      merged_.conflicts.Add(path_, fmt::format("{} belongs to {}, and this would take it from them",
                                               stored.id(), AgencyOf(stored)));
  }

  // Only files change the other kinds, so the first file to name one replaces it.
  template <typename Record>
  void Merge(const Versions<Record>& versions, Record& /*given*/, Record& result,
             storage::AppliedRecord& /*next*/) {
    if (versions.applied != nullptr || std::is_same_v<Record, v1::DonorSite> ||
        std::is_same_v<Record, v1::Rota>)
      MergeValues(versions, result);
  }

  void Merge(const Versions<v1::Site>& versions, v1::Site& given, v1::Site& result,
             storage::AppliedRecord& next) {
    const v1::Site current = inventory::WithoutWiredInputs(*versions.stored);
    std::optional<v1::Site> then;
    if (versions.stored_then != nullptr)
      then = inventory::WithoutWiredInputs(*versions.stored_then);
    const StoredSite stored{current, versions.applied, then ? &*then : nullptr,
                            absl::ToCivilDay(now_, config_.JurisdictionOf(*versions.stored).zone),
                            next.adopted()};
    MergedSite site = MergeSiteEntry(given, stored, request_.overwrite(), merged_.warnings);
    AddConflicts(given.id(), site.conflicts);
    int kept = 0;
    for (int i = 0; i < given.devices_size(); ++i) {
      if (FindDevice(site.site, given.devices(i).id()) == nullptr) continue;
      if (kept != i)
        merged_.moved[ItemPath(path_, "devices", kept)] = ItemPath(path_, "devices", i);
      ++kept;
    }
    next.mutable_adopted()->Swap(&site.adopted);
    inventory::DropOvertaken(site.site, *next.mutable_made());
    inventory::NoteChanges(current, site.site, site.site, *next.mutable_made());
    given = std::move(site.applied);
    result = std::move(site.site);
  }

  template <typename Record>
  void MergeValues(const Versions<Record>& versions, Record& result) {
    if (request_.overwrite()) return;
    const std::vector<inventory::Conflict> conflicts = inventory::MergeThreeWay(
        {*versions.stored, versions.applied, versions.stored_then, {}}, result);
    AddConflicts(result.id(), conflicts);
  }

  void AddConflicts(const std::string& id, const std::vector<inventory::Conflict>& conflicts) {
    for (const inventory::Conflict& conflict : conflicts) {
      merged_.conflicts.Add(conflict.place.empty() ? path_ : path_ + "." + conflict.place,
                            fmt::format("{}'s {}", id, conflict.message));
    }
  }

  static void FillDefaults(v1::Site& site) { inventory::FillSiteDefaults(site); }
  static void FillDefaults(auto& record) {
    if constexpr (requires { record.name(); }) {
      if (record.name().empty()) record.set_name(record.id());
    }
  }

  const v1::ApplyFleetRequest& request_;
  const store::FleetConfig& config_;
  const AppliedRecords& applied_;
  const absl::Time now_;
  MergedFleet merged_;
  // The path of the entry being merged.
  std::string path_;
};

}  // namespace

absl::Status MergedFleet::Relocate(const absl::Status& problems) const {
  if (problems.ok()) return problems;
  return {problems.code(), absl::StrReplaceAll(problems.message(), moved)};
}

std::vector<std::string> AppliedKeysOf(const v1::Fleet& fleet) {
  std::vector<std::string> keys;
  ForEachKind([&](const auto& kind) {
    for (const auto& entry : kind.In(fleet)) keys.push_back(AppliedKey(kind.name, entry.id()));
  });
  return keys;
}

MergedFleet MergeFleet(const v1::ApplyFleetRequest& request, const store::FleetConfig& config,
                       const AppliedRecords& applied, absl::Time now) {
  return FleetMerger(request, config, applied, now).Run();
}

}  // namespace bdawatch::api
