#include "lib/platform/backup/revocations.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "bdawatch/v1/site.pb.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/chained_log.h"
#include "lib/platform/store/events.h"

namespace bdawatch::backup {
namespace {

using History = std::map<std::string, std::multiset<std::string>>;

constexpr size_t kHistoryPage = 1000;

void AddToHistory(const v1::Change& change, Access& access) {
  const std::string& kind = change.kind();
  if (kind == "user" || kind == "api_token" || kind == "password")
    access.user_history[change.id()].insert(change.SerializeAsString());
  if (kind == "agent" || kind == "join_token")
    access.agent_history[change.id()].insert(change.SerializeAsString());
}

// A change is in the fleet's log, or still waits for the rules.
absl::Status ReadHistory(store::Store& store, Access& access) {
  for (uint64_t after = 0;; after += kHistoryPage) {
    ASSIGN_OR_RETURN(const store::LogPage page, store::ReadLog(store, "", after, kHistoryPage));
    for (const v1::LogEntry& entry : page.entries) AddToHistory(entry.registry_changed(), access);
    if (!page.full) break;
  }
  ASSIGN_OR_RETURN(std::string cursor, store.Cursor(store::kEvents));
  while (true) {
    ASSIGN_OR_RETURN(const auto entries,
                     store.Read(store::kEvents, cursor, kHistoryPage, absl::ZeroDuration()));
    for (const store::StreamEntry& entry : entries) {
      if (storage::Event event; event.ParseFromString(entry.bytes))
        AddToHistory(event.registry_changed(), access);
    }
    if (entries.size() < kHistoryPage) return absl::OkStatus();
    cursor = entries.back().id;
  }
}

std::set<std::string> RetiredAgents(const std::map<std::string, v1::Site>& sites) {
  std::set<std::string> retired;
  for (const auto& [id, site] : sites) retired.insert(site.agent());
  for (const auto& [id, site] : sites) {
    if (site.state() != site_state::kRetired) retired.erase(site.agent());
  }
  return retired;
}

template <typename Record>
const Record* Lookup(const std::map<std::string, Record>& records, const std::string& id) {
  const auto found = records.find(id);
  return found == records.end() ? nullptr : &found->second;
}

// The changes to `id` that are in `history` and not in `other`.
std::vector<std::string> OnlyIn(const History& history, const History& other,
                                const std::string& id) {
  const std::multiset<std::string> none;
  const auto* ours = Lookup(history, id);
  const auto* theirs = Lookup(other, id);
  std::vector<std::string> changes;
  std::ranges::set_difference(ours != nullptr ? *ours : none, theirs != nullptr ? *theirs : none,
                              std::back_inserter(changes));
  return changes;
}

// As after restoring too old a backup first: what such a store lacks, it has not revoked.
bool IsBehind(const History& replaced, const History& restored, const std::string& id) {
  return OnlyIn(replaced, restored, id).empty() && !OnlyIn(restored, replaced, id).empty();
}

class RevocationKeeper {
 public:
  RevocationKeeper(const Access& replaced, const Access& restored, absl::Time now,
                   store::Transaction& transaction)
      : replaced_(replaced), restored_(restored), now_(now), transaction_(transaction) {}

  std::vector<v1::Change> KeepAll() && {
    for (const auto& [name, user] : restored_.users) {
      if (FollowsUser(name)) KeepUser(user);
    }
    for (const auto& [name, login] : restored_.logins) {
      if (FollowsUser(name) && Follow(store::kLogins, replaced_.logins, name, login))
        Log("password", name, replaced_.logins.contains(name) ? "updated" : "removed");
    }
    for (const auto& [hash, token] : restored_.tokens) {
      if (FollowsUser(token.user()) && Follow(store::kApiTokens, replaced_.tokens, hash, token))
        Log("api_token", token.user(), "removed", hash.substr(0, 12));
    }
    for (const auto& [id, agent] : restored_.agents) {
      if (FollowsAgent(id)) KeepAgent(id, agent);
    }
    for (const auto& [hash, grant] : restored_.grants) {
      // One that was used since must not work a second time.
      if (FollowsAgent(grant.agent()) &&
          Follow(store::kJoinGrants, replaced_.grants, hash, grant) && grant.used_by_key().empty())
        Log("join_token", grant.agent(), "removed");
    }
    return std::move(kept_);
  }

 private:
  bool FollowsUser(const std::string& name) const {
    return !IsBehind(replaced_.user_history, restored_.user_history, name);
  }

  bool FollowsAgent(const std::string& id) const {
    // Retiring logs one removal, so any other change shows that a person did more than retire.
    const std::vector<std::string> retirement = {
        store::NewChange("agent", id, "removed").SerializeAsString()};
    if (replaced_.retired_agents.contains(id) &&
        OnlyIn(replaced_.agent_history, restored_.agent_history, id) == retirement)
      return false;
    return !IsBehind(replaced_.agent_history, restored_.agent_history, id);
  }

  // Makes a restored record what it is in `later`, and returns whether that differs.
  template <typename Record>
  bool Follow(const store::Table<Record>& table, const std::map<std::string, Record>& later,
              const std::string& id, const Record& record) {
    const Record* found = Lookup(later, id);
    if (found == nullptr) {
      transaction_.Erase(table, id);
      return true;
    }
    if (found->SerializeAsString() == record.SerializeAsString()) return false;
    transaction_.Put(table, id, *found);
    return true;
  }

  void KeepUser(const v1::User& user) {
    const v1::User* later = Lookup(replaced_.users, user.name());
    const std::string role = later != nullptr ? later->role() : "";
    const bool is_host_admin = role == user_role::kAdmin && later->agency().empty();
    if (is_host_admin || !Follow(store::kUsers, replaced_.users, user.name(), user)) return;
    Log("user", user.name(), later != nullptr ? "updated" : "removed", role);
    if (later == nullptr) transaction_.Erase(store::kSignInTallies, user.name());
    storage::Event event = store::NewEvent("", now_);
    event.mutable_license_changed()->set_user(user.name());
    if (later != nullptr) event.mutable_license_changed()->set_agency(later->agency());
    if (later != nullptr && (role == user_role::kTechnician || role == user_role::kContractor))
      event.mutable_license_changed()->set_expires(later->license_expires());
    transaction_.Append(store::kEvents, event);
  }

  void KeepAgent(const std::string& id, const storage::EnrolledAgent& agent) {
    if (!Follow(store::kAgents, replaced_.agents, id, agent)) return;
    const storage::EnrolledAgent* later = Lookup(replaced_.agents, id);
    if (later == nullptr) {
      Log("agent", id, "removed");
    } else if (later->key_fingerprint() != agent.key_fingerprint()) {
      Log("agent", id, "updated", "enrolled from another box");
    }
  }

  void Log(const char* kind, const std::string& id, const char* action,
           const std::string& detail = "") {
    v1::Change& change = kept_.emplace_back(store::NewChange(kind, id, action));
    change.set_detail(detail);
    transaction_.Append(store::kEvents, store::ChangeEvent(change, now_, "bdawatch restore"));
  }

  const Access& replaced_;
  const Access& restored_;
  const absl::Time now_;
  store::Transaction& transaction_;
  std::vector<v1::Change> kept_;
};

}  // namespace

absl::StatusOr<Access> ReadAccess(store::Store& store) {
  Access access;
  store::Unreadable unreadable;
  ASSIGN_OR_RETURN(access.users, store.GetAll(store::kUsers, &unreadable));
  ASSIGN_OR_RETURN(access.tokens, store.GetAll(store::kApiTokens, &unreadable));
  ASSIGN_OR_RETURN(access.logins, store.GetAll(store::kLogins, &unreadable));
  ASSIGN_OR_RETURN(access.agents, store.GetAll(store::kAgents, &unreadable));
  ASSIGN_OR_RETURN(access.grants, store.GetAll(store::kJoinGrants, &unreadable));
  // Leaving one out would look like its revocation.
  if (!unreadable.empty()) return DataLoss("{}", unreadable.begin()->second.cause);
  RETURN_IF_ERROR(ReadHistory(store, access));
  // A damaged site may be the very reason for the restore, and must not cost the revocations.
  if (const auto sites = store.GetAll(store::kSites); sites.ok())
    access.retired_agents = RetiredAgents(*sites);
  return access;
}

std::vector<v1::Change> KeepRevocations(const Access& replaced, const Access& restored,
                                        absl::Time now, store::Transaction& transaction) {
  return RevocationKeeper(replaced, restored, now, transaction).KeepAll();
}

}  // namespace bdawatch::backup
