#include "services/api/fleet/agency_scope.h"

#include <optional>
#include <set>
#include <type_traits>

#include "bdawatch/storage/enrollment.pb.h"
#include "lib/base/message_bytes.h"
#include "lib/config/problems.h"
#include "lib/domain/coverage/boosters.h"
#include "services/api/auth/access.h"

namespace bdawatch::api {
namespace {

absl::Status Denied(const Problems& problems) {
  return problems.empty() ? absl::OkStatus()
                          : absl::PermissionDeniedError(problems.ToStatus().message());
}

store::FleetConfig ConfigOfAgency(const store::FleetConfig& all, const std::string& agency) {
  store::FleetConfig own = all;
  own.sites_by_agent = {};
  ForEachKind([&]<typename Record>(const RecordKind<Record>& kind) {
    // Their ids are no secret: an agency names another to share its outages.
    if (std::is_same_v<Record, v1::Agency>) return;
    kind.In(own) = {};
    for (const auto& [id, record] : kind.In(all)) {
      if (AgencyOf(record) != agency && !(kind.is_shared && AgencyOf(record).empty())) continue;
      if constexpr (std::is_same_v<Record, v1::Site>) {
        own.SetSite(id, record);
      } else {
        kind.In(own)[id] = record;
      }
    }
  });
  return own;
}

}  // namespace

std::set<std::string> DonorSitesShownTo(const v1::User& user, const store::FleetConfig& config) {
  std::set<std::string> shown;
  for (const auto& [id, donor] : config.donor_sites) {
    if (donor.agency().empty() || MaySeeRecordsOf(user, donor.agency())) shown.insert(id);
  }
  if (HasWholeAgency(user) || shown.size() == config.donor_sites.size()) return shown;
  for (const auto& [id, site] : config.sites) {
    if (!MaySee(user, site)) continue;
    for (const std::string& donor : coverage::DonorSitesOf(site)) {
      if (config.donor_sites.contains(donor)) shown.insert(donor);
    }
  }
  return shown;
}

absl::StatusOr<AgencyScope> AgencyScope::Read(const Backend& backend, const std::string& agency) {
  AgencyScope scope(backend.store, agency);
  ASSIGN_OR_RETURN(scope.all_, backend.config.Current());
  scope.own_ =
      agency.empty()
          ? scope.all_
          : std::make_shared<const store::FleetConfig>(ConfigOfAgency(*scope.all_, agency));
  return scope;
}

absl::Status AgencyScope::Claim(v1::Fleet& fleet) const {
  if (agency_.empty()) return absl::OkStatus();
  Problems problems;
  for (const auto& [key, is_given] : {std::pair("settings", fleet.has_settings()),
                                      {"smtp", fleet.has_smtp()},
                                      {"twilio", fleet.has_twilio()},
                                      {"notifications", fleet.has_notifications()}}) {
    if (is_given) problems.Add(key, "is for the whole server, so only the host's admin may set it");
  }
  ForEachKind([&]<typename Record>(const RecordKind<Record>& kind) {
    for (int i = 0; i < kind.In(fleet).size(); ++i) {
      Record& record = kind.In(fleet)[i];
      const std::string path = ItemPath("", kind.field, i);
      const Record* known = kind.Find(*own_, record.id());
      if (known == nullptr &&
          (kind.In(*all_).contains(record.id()) ||
           all_->unreadable.contains(store::PlaceOf(kind.table, record.id())))) {
        problems.Add(path + ".id",
                     fmt::format("that id is taken outside {}; choose another", agency_));
      } else if (!AgencyOf(record).empty() && AgencyOf(record) != agency_) {
        problems.Add(path, fmt::format("only the records of {} may be given here", agency_));
      } else if constexpr (!std::is_same_v<Record, v1::Agency>) {
        if (known == nullptr || !known->agency().empty()) record.set_agency(agency_);
      }
    }
  });
  return Denied(problems);
}

void AgencyScope::KeepOwn(AppliedRecords& applied) const {
  if (agency_.empty()) return;
  std::erase_if(applied, [&](const auto& entry) {
    bool is_anothers = false;
    ForEachKind([&](const auto& kind) {
      for (const auto& record : kind.In(entry.second.stored())) {
        // A site that has joined the agency since brings what its earlier files said.
        const auto* known = kind.Find(*own_, record.id());
        is_anothers |= AgencyOf(known != nullptr ? *known : record) != agency_;
      }
    });
    return is_anothers;
  });
}

absl::Status AgencyScope::CheckChanges(const v1::Fleet& fleet,
                                       const ConfigTransaction& transaction) const {
  if (agency_.empty()) return absl::OkStatus();
  Problems problems;
  ForEachKind([&](const auto& kind) {
    for (int i = 0; i < kind.In(fleet).size(); ++i) {
      const auto& record = kind.In(fleet)[i];
      const auto* old = kind.Find(*own_, record.id());
      if (AgencyOf(old != nullptr ? *old : record) != agency_ &&
          (old == nullptr || !IsSameMessage(*old, record)))
        problems.Add(ItemPath("", kind.field, i),
                     "is the host's, and only its admin may change it");
    }
  });
  std::optional<std::set<std::string>> admitted;
  for (int i = 0; i < fleet.sites_size(); ++i) {
    const std::string& agent = fleet.sites(i).agent();
    // A retired site may keep its agent's name but not choose one, since it can go live again.
    const v1::Site* old = kSiteKind.Find(*own_, fleet.sites(i).id());
    const bool is_only_kept =
        old != nullptr && old->agent() == agent && transaction.after.SitesOf(agent).empty();
    if (is_only_kept || !own_->SitesOf(agent).empty()) continue;
    if (!admitted) {
      ASSIGN_OR_RETURN(const auto enrolled, store_->IdsWithPrefix(store::kAgents, ""));
      ASSIGN_OR_RETURN(const auto grants, store_->GetAll(store::kJoinGrants));
      admitted.emplace(enrolled.begin(), enrolled.end());
      for (const auto& [hash, grant] : grants) admitted->insert(grant.agent());
    }
    if (admitted->contains(agent) || !all_->SitesOf(agent).empty())
      problems.Add(ItemPath("", "sites", i) + ".agent",
                   fmt::format("{} is taken outside {}; name another", agent, agency_));
  }
  return Denied(problems);
}

store::FleetConfig AgencyScope::WithOtherRecipients(store::FleetConfig after) const {
  if (agency_.empty()) return after;
  for (const auto& [id, recipient] : all_->recipients) {
    if (recipient.agency() != agency_) after.recipients[id] = recipient;
  }
  return after;
}

}  // namespace bdawatch::api
