#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "bdawatch/storage/notice.pb.h"
#include "bdawatch/storage/records.pb.h"
#include "bdawatch/v1/fleet.pb.h"
#include "lib/base/log.h"
#include "lib/platform/runtime/service.h"
#include "lib/platform/store/config_cache.h"
#include "lib/platform/store/lease.h"
#include "services/alarms/retention.h"
#include "services/alarms/rules/detect/donor_tracker.h"
#include "services/alarms/rules/fleet/required_roles.h"
#include "services/alarms/rules/recovery.h"
#include "services/alarms/rules/rules.h"
#include "services/alarms/store_checker.h"

// Connects the pure rules to the store.
namespace bdawatch::alarms {

// The services' times differ by less than this, unless the time has been set.
inline constexpr absl::Duration kLargestSkew = absl::Seconds(10);

struct EngineCounters {
  std::atomic<uint64_t> applied = 0;
  std::atomic<uint64_t> parked = 0;
  std::atomic<uint64_t> deadlines_missed = 0;
};

// The fleet at one instant.
struct FleetView {
  storage::FleetState fleet;
  // Without the sites.
  std::shared_ptr<const store::FleetConfig> config;
  std::vector<std::shared_ptr<const storage::SiteState>> sites;
};

// One term as leader: feeds events and timers to the rules, and commits state, log, notices and
// cursor together. A record that is unreadable or makes a rule throw is set aside, and is no error.
// Destroy it after any error. engine_recovery.cc has the methods that mend its state.
class Engine {
 public:
  // A test may give another `apply`, such as one that throws.
  Engine(const runtime::Environment& environment, store::Lease& lease, EngineCounters& counters,
         decltype(&rules::Apply) apply = rules::Apply)
      : environment_(environment), lease_(lease), counters_(counters), apply_(apply) {}

  absl::Status Load();

  // Handles one batch of events, waiting briefly for it.
  absl::Status RunOnce();

  // The only method that another thread may call.
  FleetView View() const;

 private:
  struct Site {
    // Replaced, never changed, so that View() need not copy it.
    std::shared_ptr<const storage::SiteState> state;
    absl::Time wake_at = absl::InfiniteFuture();
    // How many events in a row, and how many wakes in a row, have made its rules throw.
    int failed_events = 0;
    int failed_wakes = 0;
    bool was_rebuilt = false;
  };

  absl::Status RefreshConfig();
  absl::Status ApplyOrSetAside(const store::StreamEntry& entry, store::Transaction& transaction);
  absl::Status Apply(const storage::Event& event, store::Transaction& transaction);
  absl::Status ApplyToSite(const std::string& id, const storage::Event& event,
                           store::Transaction& transaction);
  void ReviewRoles(store::Transaction& transaction);
  absl::Status ReviewRotas(store::Transaction& transaction);
  absl::Status Forward(const storage::Event& event, store::Transaction& transaction);
  void WriteFleet(const rules::Effects& effects, store::Transaction& transaction);
  absl::Status CheckStore(store::Transaction& transaction);
  void WakeAllSoon();
  void WakeDue(store::Transaction& transaction);
  void WakeSite(const std::string& id, store::Transaction& transaction);
  rules::Context ContextFor(const v1::Site& site) const;
  void PutChangedStates(store::Transaction& transaction);
  void StoreSiteState(storage::SiteState state, const rules::Context& context,
                      store::Transaction& transaction);
  void Schedule(const std::string& id, absl::Time wake_at);
  void Write(const std::string& site, const rules::Effects& effects,
             store::Transaction& transaction);

  absl::Status LoadFleetState(store::Transaction& transaction);
  absl::Status LoadLogHeads(store::Transaction& transaction);
  absl::Status RebuildStates(const std::vector<std::string>& ids, store::Transaction& transaction);
  // Stores again each open alarm or incident among `records`, from its site's state.
  void RestoreOpenRecords(const std::vector<storage::SetAside>& records,
                          store::Transaction& transaction);
  // Counts a failure in `failures`. After several, the site's state is presumed to be the cause.
  void NoteFailure(const std::string& id, int& failures, const absl::Status& why,
                   store::Transaction& transaction);
  // Call it when the time has moved by more than kLargestSkew since the last batch.
  absl::Status FollowTimeStep(absl::Time last_batch_at, store::Transaction& transaction);
  void CorrectStates(const rules::TimeCorrection& correction, store::Transaction& transaction);
  void CorrectIfWrittenBeforeStep(storage::Event& event) const;

  const runtime::Environment environment_;
  store::Lease& lease_;
  EngineCounters& counters_;
  decltype(&rules::Apply) apply_;
  std::string cursor_;
  std::map<std::string, storage::LogHead> log_heads_;
  std::set<std::pair<absl::Time, std::string>> wakes_;
  // The time of this batch.
  absl::Time now_;
  // As of the time's last step.
  storage::TimeRecord time_record_;
  // The sites that MayNeedForwarding(), so that an edit of a recipient need not look at them all.
  std::set<std::string> forward_to_;
  // Sites whose state is lost or unusable.
  std::vector<std::string> to_rebuild_;
  // Sites whose state is to be written at the end of this batch.
  std::set<std::string> changed_;
  // Added to the counter only once this batch is committed, since the next leader would otherwise
  // count them again.
  uint64_t newly_missed_ = 0;
  rules::DonorTracker donors_;
  store::FleetConfigCache config_cache_{environment_.store,
                                        store::FleetConfigCache::Scope::kWithoutSites};
  rules::RequiredRoles roles_;
  // Whether recipients, channels, sites or jurisdictions have changed since the roles were last
  // reviewed, and the uptime of that review.
  bool roles_stale_ = true;
  absl::Duration roles_reviewed_at_ = -absl::InfiniteDuration();
  // Null if the directory has changed since the rotas were last reviewed.
  std::optional<absl::CivilMinute> rotas_reviewed_in_;
  log::FailureLogger rota_failures_{"reviewing the rotas"};
  Retention retention_{environment_.store};
  log::FailureLogger fleet_failures_{"running the fleet's timers"};
  StoreChecker store_checker_{environment_};

  // Guards the members below: the engine's thread locks it to change them, and View() to read them.
  mutable std::mutex mutex_;
  storage::FleetState fleet_;
  std::shared_ptr<const store::FleetConfig> config_ = std::make_shared<store::FleetConfig>();
  std::map<std::string, Site> sites_;
};

}  // namespace bdawatch::alarms
