#include "services/api/fleet/config_transaction.h"

#include <algorithm>

#include "bdawatch/storage/enrollment.pb.h"
#include "lib/base/message_bytes.h"
#include "lib/domain/inventory/merge/message_values.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/config_changes.h"
#include "lib/platform/store/events.h"
#include "services/api/fleet/device_replacement.h"

namespace bdawatch::api {

ConfigTransaction::ConfigTransaction(const runtime::Environment& environment,
                                     const store::FleetConfig& basis, std::string user)
    : after(basis),
      store_(environment.store),
      basis_(basis),
      transaction_(environment.store.Begin()),
      now_(environment.clock.Now()),
      user_(std::move(user)) {}

void ConfigTransaction::PutSettings(const v1::Settings& settings) {
  if (!Differs("settings", store::kSettings, "", &after.settings, settings)) return;
  after.settings = settings;
  Write(store::kSettings, store::kOnly, settings);
  storage::Event event = store::NewEvent("", now_, user_);
  *event.mutable_settings_changed() = settings;
  transaction_.Append(store::kEvents, event);
}

void ConfigTransaction::PutNotifications(const v1::Notifications& notifications) {
  if (!Differs("notifications", store::kNotifications, "", &after.notifications, notifications))
    return;
  after.notifications = notifications;
  Write(store::kNotifications, store::kOnly, notifications);
  RecordLastChange();
  storage::Event event = store::NewEvent("", now_, user_);
  *event.mutable_notifications_changed() = store::NotificationsForRules(notifications);
  transaction_.Append(store::kEvents, event);
}

void ConfigTransaction::PutSite(const v1::Site& edited) {
  v1::Site site = edited;
  const v1::Site* old = kSiteKind.Find(after, site.id());
  if (old != nullptr) MarkSwaps(*old, now_, site);
  if (!Differs("site", store::kSites, site.id(), old, site)) return;
  // A retired site has no agent: the name in its record may since have become another agency's.
  if (old != nullptr && old->state() != site_state::kRetired) ReleaseAgent(*old, site);
  // Whether an agent is revoked depends on all of its sites, so its list of them counts as a
  // record.
  if (old == nullptr || old->agent() != site.agent() ||
      (old->state() == site_state::kRetired) != (site.state() == site_state::kRetired))
    places_.insert(store::PlaceOf(store::kAgents, site.agent()));
  ClaimNewWirings(old, site);
  after.SetSite(site.id(), site);
  Write(store::kSites, site.id(), site);
  RecordLastChange(site.agency());
  NoteEdit(kSiteKind, site.id());
  storage::Event event = store::NewEvent(site.id(), now_, user_);
  *event.mutable_site_configured() = site;
  transaction_.Append(store::kEvents, event);
}

// A change to a wiring rewrites only the sites that it knows to use it, so it must not commit
// alongside a site that starts to.
void ConfigTransaction::ClaimNewWirings(const v1::Site* old, const v1::Site& site) {
  for (const v1::Device& device : site.devices()) {
    if (!device.wiring().empty() &&
        (old == nullptr ||
         std::ranges::count(old->devices(), device.wiring(), &v1::Device::wiring) == 0))
      places_.insert(store::PlaceOf(store::kWirings, device.wiring()));
  }
}

void ConfigTransaction::ReleaseAgent(const v1::Site& old, const v1::Site& site) {
  const bool is_agencys = !old.agency().empty();
  // An agency must not keep a box under a name that another's site is later given.
  if (site.state() == site_state::kRetired || (is_agencys && old.agent() != site.agent())) {
    agents_left_[old.agent()] = old.agency();
    places_.insert(store::PlaceOf(store::kAgents, old.agent()));
  }
  if (is_agencys && old.agency() != site.agency()) agents_moved_.insert(old.agent());
}

void ConfigTransaction::PutFleet(const v1::Fleet& fleet) {
  if (fleet.has_settings()) PutSettings(fleet.settings());
  if (fleet.has_smtp()) Put("smtp", store::kSmtp, after.smtp, fleet.smtp());
  if (fleet.has_twilio()) Put("twilio", store::kTwilio, after.twilio, fleet.twilio());
  if (fleet.has_notifications()) PutNotifications(fleet.notifications());
  ForEachKind([&](const auto& kind) {
    for (const auto& record : kind.In(fleet)) this->Put(kind, record);
  });
}

void ConfigTransaction::PutRotaCalendar(const v1::Rota& rota, const v1::RotaCalendar* calendar) {
  if (calendar != nullptr) {
    Put("rota_calendar", store::kRotaCalendars, after.rota_calendars, *calendar, rota.agency());
  } else if (after.rota_calendars.contains(rota.id())) {
    Erase("rota_calendar", store::kRotaCalendars, after.rota_calendars, rota.id(), rota.agency());
  }
}

void ConfigTransaction::Append(const storage::Event& event) {
  writes().Append(store::kEvents, event);
}

store::Transaction& ConfigTransaction::writes() {
  has_other_writes_ = true;
  return transaction_;
}

void ConfigTransaction::Remember(const std::string& key, const storage::AppliedRecord& record) {
  remembered_.insert(key);
  transaction_.Put(store::kApplied, key, record);
}

// Remembers each record as it was before its first edit, so that the first file to name it can tell
// which values were edited.
absl::Status ConfigTransaction::RememberFirstEdits() {
  std::vector<std::string> keys;
  for (const auto& [key, before] : edited_) {
    if (!remembered_.contains(key)) keys.push_back(key);
  }
  if (keys.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const AppliedRecords known, store_.GetMany(store::kApplied, keys));
  for (const std::string& key : keys) {
    if (!known.contains(key)) Remember(key, edited_.at(key));
  }
  return absl::OkStatus();
}

absl::Status ConfigTransaction::RevokeIdleAgents() {
  std::erase_if(agents_left_,
                [&](const auto& entry) { return !after.SitesOf(entry.first).empty(); });
  if (agents_left_.empty() && agents_moved_.empty()) return absl::OkStatus();
  for (const auto& [agent, agency] : agents_left_) {
    changes.push_back(store::NewChange("agent", agent, "removed"));
    transaction_.Erase(store::kAgents, agent);
    RecordLastChange(agency);
  }
  ASSIGN_OR_RETURN(const auto grants, store_.GetAll(store::kJoinGrants));
  for (const auto& [id, grant] : grants) {
    if (agents_left_.contains(grant.agent()) || agents_moved_.contains(grant.agent()))
      transaction_.Erase(store::kJoinGrants, id);
  }
  return absl::OkStatus();
}

absl::Status ConfigTransaction::Commit() {
  RETURN_IF_ERROR(RevokeIdleAgents());
  RETURN_IF_ERROR(RememberFirstEdits());
  const auto changed = [](const v1::Change& change) { return change.action() != "unchanged"; };
  if (!has_other_writes_ && remembered_.empty() && std::ranges::none_of(changes, changed))
    return absl::OkStatus();
  for (const std::string& place : places_) store::ReviseRecord(transaction_, basis_, place);
  // A shorter retention is how a full store is pruned.
  if (places_ == std::set{store::PlaceOf(store::kSettings, store::kOnly)})
    transaction_.AllowWhenFull();
  const absl::Status committed = transaction_.Commit();
  return absl::IsAborted(committed)
             ? Aborted("someone else changed the same record just now; try again")
             : committed;
}

bool ConfigTransaction::Differs(const char* kind, const store::AnyRecordTable& table,
                                const std::string& id, const google::protobuf::Message* old,
                                const google::protobuf::Message& record) {
  const bool is_unreadable =
      basis_.unreadable.contains(store::PlaceOf(table, id.empty() ? store::kOnly : id));
  const bool same = old != nullptr && !is_unreadable && IsSameMessage(*old, record);
  const char* action = old == nullptr && !is_unreadable ? "created" : "updated";
  changes.push_back(store::NewChange(kind, id, same ? "unchanged" : action));
  if (old != nullptr && !same) {
    for (v1::FieldChange& field : inventory::Differences(*old, record))
      *changes.back().add_fields() = std::move(field);
  }
  return !same;
}

void ConfigTransaction::RecordLastChange(const std::string& agency) {
  changes.back().set_agency(agency);
  v1::Change change = changes.back();
  change.clear_fields();
  transaction_.Append(store::kEvents, store::ChangeEvent(change, now_, user_));
}

}  // namespace bdawatch::api
