#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "bdawatch/v1/alarm.pb.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/archive.h"
#include "lib/platform/store/fleet_config.h"
#include "services/api/auth/access.h"

// Paging for the List RPCs.
namespace bdawatch::api {

inline constexpr int kMaxPage = 1000;

size_t PageSize(const auto& request) {
  return request.page_size() > 0 ? std::min(request.page_size(), kMaxPage) : kMaxPage;
}

// Returns the site ids for one page: the site that `request` names, or else those that the user may
// see. Sets the response's `next_page_token`.
absl::StatusOr<std::vector<std::string>> PageOfSites(const store::FleetConfig& config,
                                                     const auto& request, const v1::User& user,
                                                     bool retired_too, auto& response) {
  if (!request.site().empty()) {
    RETURN_IF_ERROR(store::FindSite(config, request.site()).status());
    return std::vector{request.site()};
  }
  std::vector<std::string> ids;
  auto next = config.sites.upper_bound(request.page_token());
  for (; next != config.sites.end() && ids.size() < PageSize(request); ++next) {
    if ((retired_too || next->second.state() != site_state::kRetired) && MaySee(user, next->second))
      ids.push_back(next->first);
  }
  if (next != config.sites.end()) response.set_next_page_token(ids.back());
  return ids;
}

store::ArchiveQuery ArchiveQueryOf(const auto& request) {
  return {request.all(), request.site(), PageSize(request), request.page_token()};
}

inline bool IsVisible(const v1::Alarm& alarm, const store::FleetConfig& config,
                      const v1::User& user) {
  if (alarm.site().empty()) return MaySeeRecordsOf(user, alarm.agency());
  return config.sites.contains(alarm.site()) && MaySee(user, config.sites.at(alarm.site()));
}

inline bool IsVisible(const v1::Incident& incident, const store::FleetConfig& config,
                      const v1::User& user) {
  const auto site = config.sites.find(incident.site());
  return site != config.sites.end() &&
         (MaySee(user, site->second) || IsAssignedTo(user, incident, site->second));
}

// Lists the records that the user may see. A page token names a record, so it must name a visible
// one: this reads on until the page is full or the archive ends.
template <typename Record>
absl::StatusOr<store::ArchivePage<Record>> ListVisible(store::Store& store,
                                                       const store::Archive<Record>& archive,
                                                       store::ArchiveQuery query,
                                                       const store::FleetConfig& config,
                                                       const v1::User& user) {
  if (HasWholeFleet(user)) return store::ListArchived(store, archive, query);
  const std::string only = std::exchange(query.site, "");
  const size_t wanted = std::exchange(query.page_size, kMaxPage);
  store::ArchivePage<Record> visible;
  do {
    ASSIGN_OR_RETURN(auto page, store::ListArchived(store, archive, query));
    for (Record& record : page.records) {
      if (!IsVisible(record, config, user) || (!only.empty() && only != record.site())) continue;
      if (visible.records.size() == wanted) {
        visible.next_page_token = store::PlaceInArchive(visible.records.back());
        return visible;
      }
      visible.records.push_back(std::move(record));
    }
    query.page_token = page.next_page_token;
  } while (!query.page_token.empty());
  return visible;
}

}  // namespace bdawatch::api
