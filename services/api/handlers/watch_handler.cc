#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "bdawatch/v1/watch.pb.h"
#include "google/protobuf/util/message_differencer.h"
#include "lib/base/times.h"
#include "lib/platform/runtime/quota.h"
#include "services/api/auth/access.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/fleet_view.h"

namespace bdawatch::api {
namespace {

constexpr int kMaxStreams = 256;
constexpr int kMaxStreamsOfOneUser = 32;
constexpr int kSitesPerMessage = 500;

std::vector<FleetView::Summary> SitesFor(const v1::User& user, const FleetView& view) {
  std::vector<FleetView::Summary> sites = view.sites;
  if (HasWholeFleet(user)) return sites;
  std::erase_if(sites, [&](const FleetView::Summary& site) {
    return !MaySee(user, view.config->sites.at(site->site()));
  });
  return sites;
}

v1::CountySummary CountySummaryFor(const v1::User& user, const FleetView& view,
                                   const std::vector<FleetView::Summary>& sites) {
  v1::CountySummary county;
  std::set<std::string> used;
  for (const v1::Alarm& alarm : view.fleet_state.alarms()) {
    if (MaySeeRecordsOf(user, alarm.agency())) *county.add_alarms() = alarm;
  }
  if (!HasWholeFleet(user)) {
    for (const auto& site : sites)
      used.insert(site->donor_sites().begin(), site->donor_sites().end());
  }
  for (const auto& [id, donor] : view.config->donor_sites) {
    if (used.contains(id) || (HasWholeAgency(user) && MayUse(user, donor.agency())))
      *county.add_donor_sites() = donor;
  }
  return county;
}

// Tracks what one stream has been sent.
class Watcher {
 public:
  explicit Watcher(const Reply& reply) : reply_(reply) {}

  // Sends what has changed. Returns false if the client has gone.
  bool CatchUp(const v1::User& user, const FleetView& view) {
    std::vector<FleetView::Summary> sites = SitesFor(user, view);
    v1::WatchFleetResponse update;
    auto old = sites_.begin();
    for (const FleetView::Summary& site : sites) {
      for (; old != sites_.end() && (*old)->site() < site->site(); ++old)
        update.add_removed_sites((*old)->site());
      const bool was_sent = old != sites_.end() && (*old)->site() == site->site();
      if (was_sent && *old++ == site) continue;
      *update.add_sites() = *site;
      if (update.sites_size() == kSitesPerMessage && !reply_(std::exchange(update, {})))
        return false;
    }
    for (; old != sites_.end(); ++old) update.add_removed_sites((*old)->site());
    sites_ = std::move(sites);

    const v1::CountySummary county = CountySummaryFor(user, view, sites_);
    if (!county_ || !google::protobuf::util::MessageDifferencer::Equals(*county_, county))
      county_ = *update.mutable_county() = county;
    *update.mutable_marker()->mutable_time() = ToProto(view.time);
    *update.mutable_marker()->mutable_heard_through() = view.fleet_state.listening().through();
    return reply_(update);
  }

 private:
  const Reply& reply_;
  std::vector<FleetView::Summary> sites_;
  std::optional<v1::CountySummary> county_;
};

// Limits streams per user too, so that one user cannot lock dispatch out of its board.
class StreamLimiter {
 public:
  using Permit = std::pair<runtime::Quota::Share, runtime::Quota::Share>;

  absl::StatusOr<Permit> Acquire(const std::string& user) {
    const std::lock_guard lock(mutex_);
    Permit permit(all_.Take(),
                  by_user_.try_emplace(user, kMaxStreamsOfOneUser).first->second.Take());
    if (permit.first && permit.second) return permit;
    return absl::ResourceExhaustedError(
        fmt::format("too many screens are watching: a user may have {} and a server {}; close one",
                    kMaxStreamsOfOneUser, kMaxStreams));
  }

 private:
  std::mutex mutex_;
  runtime::Quota all_{kMaxStreams};
  std::map<std::string, runtime::Quota> by_user_;
};

// Serves WatchService, which watch.proto documents. Nothing is queued for a client: each is sent
// the difference between the view that it last saw and the current one. Thread-safe.
class WatchHandler {
 public:
  explicit WatchHandler(const Backend& backend) : backend_(backend) {}

  // Returns when the stream ends, within a second of the client disconnecting.
  absl::Status WatchFleet(const v1::WatchFleetRequest& /*request*/, const Caller& caller,
                          const Reply& reply) const {
    ASSIGN_OR_RETURN(const StreamLimiter::Permit permit, limiter_.Acquire(caller.user.name()));
    Watcher watcher(reply);
    while (true) {
      // The token may have expired or been revoked, or the user's buildings may have changed.
      ASSIGN_OR_RETURN(const v1::User user,
                       Authenticate(backend_.store, caller.authorization, backend_.clock.Now()));
      ASSIGN_OR_RETURN(const auto view, views_.Current());
      if (!watcher.CatchUp(user, *view)) return absl::CancelledError("the client disconnected");
      Pause({}, view->good_until - backend_.clock.Uptime());
    }
  }

 private:
  const Backend backend_;
  mutable FleetViewCache views_{backend_};
  mutable StreamLimiter limiter_;
};

}  // namespace

void BindWatchHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<WatchHandler>(context.backend), &WatchHandler::WatchFleet);
}

}  // namespace bdawatch::api
