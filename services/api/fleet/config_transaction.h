#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "lib/platform/runtime/service.h"
#include "lib/platform/store/events.h"
#include "lib/platform/store/fleet_config.h"
#include "services/api/fleet/applied_records.h"
#include "services/api/fleet/record_kinds.h"

namespace bdawatch::api {

// Builds one change to the fleet's configuration. The change and its log events commit together,
// and only if each record that it writes is still as in `basis`. Not thread-safe.
class ConfigTransaction {
 public:
  // `basis` must outlive it.
  ConfigTransaction(const runtime::Environment& environment, const store::FleetConfig& basis,
                    std::string user);

  void PutSettings(const v1::Settings& settings);
  void PutNotifications(const v1::Notifications& notifications);
  // Also marks any unit replacement that the edit implies; see MarkSwaps.
  void PutSite(const v1::Site& edited);
  // Adds an event that commits together with the change.
  void Append(const storage::Event& event);
  // Null removes it.
  void PutRotaCalendar(const v1::Rota& rota, const v1::RotaCalendar* calendar);
  // For other writes that must commit together with the change.
  store::Transaction& writes();
  // Stores `record` for the next fleet file or import to be merged against.
  void Remember(const std::string& key, const storage::AppliedRecord& record);

  // Puts every record of `fleet`.
  void PutFleet(const v1::Fleet& fleet);

  void Put(const RecordKind<v1::Site>& /*kind*/, const v1::Site& site) { PutSite(site); }
  template <typename Record>
  void Put(const RecordKind<Record>& kind, const Record& record) {
    if (Put(kind.name, kind.table, kind.In(after), record, AgencyOf(record)))
      NoteEdit(kind, record.id());
  }

  // It must exist.
  template <typename Record>
  void Remove(const RecordKind<Record>& kind, const std::string& id) {
    NoteEdit(kind, id);
    Erase(kind.name, kind.table, kind.In(after), id, AgencyOf(kind.In(basis_).at(id)));
  }

  // Puts `record` in `table` and in `records`, a member of `after`. Returns whether it changed.
  template <typename Record>
  bool Put(const char* kind, const store::Table<Record>& table, RecordMap<Record>& records,
           const Record& record, const std::string& agency = "") {
    const auto old = records.find(record.id());
    const Record* stored = old != records.end() ? &old->second : nullptr;
    if (!Differs(kind, table, record.id(), stored, record)) return false;
    records[record.id()] = record;
    Write(table, record.id(), record);
    RecordLastChange(agency);
    return true;
  }

  // The same for a fleet-wide account, whose table has one record.
  template <typename Record>
  void Put(const char* kind, const store::Table<Record>& table, std::optional<Record>& account,
           const Record& record) {
    if (!Differs(kind, table, "", account ? &*account : nullptr, record)) return;
    account = record;
    Write(table, store::kOnly, record);
    RecordLastChange();
  }

  // Also revokes any agent whose last site this retires. ABORTED if someone else has changed
  // one of the same records.
  absl::Status Commit();

  absl::Time now() const { return now_; }

  // The configuration as it will be, and one change for each record put, even if unchanged.
  store::FleetConfig after;
  std::vector<v1::Change> changes;

 private:
  template <typename Record>
  void Write(const store::Table<Record>& table, const std::string& id, const Record& record) {
    transaction_.Put(table, id, record);
    places_.insert(store::PlaceOf(table, id));
  }

  template <typename Record>
  void Erase(const char* kind, const store::Table<Record>& table, RecordMap<Record>& records,
             const std::string& id, const std::string& agency) {
    changes.push_back(store::NewChange(kind, id, "removed"));
    records.erase(id);
    transaction_.Erase(table, id);
    places_.insert(store::PlaceOf(table, id));
    RecordLastChange(agency);
  }

  template <typename Record>
  void NoteEdit(const RecordKind<Record>& kind, const std::string& id) {
    if (const Record* old = kind.Find(basis_, id))
      *kind.In(*edited_[AppliedKey(kind.name, id)].mutable_stored()).Add() = *old;
  }

  // Adds to `changes`. `id` is empty for a table of one record. An unreadable record always
  // differs, since `old` is then only a stand-in.
  bool Differs(const char* kind, const store::AnyRecordTable& table, const std::string& id,
               const google::protobuf::Message* old, const google::protobuf::Message& record);
  void RecordLastChange(const std::string& agency = "");
  void ClaimNewWirings(const v1::Site* old, const v1::Site& site);
  void ReleaseAgent(const v1::Site& old, const v1::Site& site);
  absl::Status RevokeIdleAgents();
  absl::Status RememberFirstEdits();

  store::Store& store_;
  const store::FleetConfig& basis_;
  store::Transaction transaction_;
  absl::Time now_;
  std::string user_;
  // Those of the records that it writes.
  std::set<std::string> places_;
  // The agents that may be left with no site, and the agency of each.
  std::map<std::string, std::string> agents_left_;
  // The agents that leave an agency, which must not keep a join token for them.
  std::set<std::string> agents_moved_;
  // Each record that this edits, as it was before, and the keys passed to Remember().
  AppliedRecords edited_;
  std::set<std::string> remembered_;
  bool has_other_writes_ = false;
};

}  // namespace bdawatch::api
