#include "services/alarms/engine.h"

#include <algorithm>

#include "lib/base/catching.h"
#include "lib/base/log.h"
#include "lib/base/times.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/commands.h"
#include "lib/platform/store/events.h"
#include "lib/platform/store/set_aside.h"
#include "services/alarms/write_records.h"

namespace bdawatch::alarms {
namespace {

constexpr size_t kBatch = 256;
constexpr absl::Duration kIdleWait = absl::Milliseconds(200);

}  // namespace

absl::Status Engine::Load() {
  store::Store& store = environment_.store;
  store::Transaction transaction = lease_.Begin();
  now_ = environment_.clock.Now();
  ASSIGN_OR_RETURN(cursor_, store.Cursor(store::kEvents));
  RETURN_IF_ERROR(RefreshConfig());
  RETURN_IF_ERROR(LoadLogHeads(transaction));
  RETURN_IF_ERROR(LoadFleetState(transaction));

  store::Unreadable unreadable;
  ASSIGN_OR_RETURN(auto states, store.GetAll(store::kSiteStates, &unreadable));
  for (auto& [id, state] : states) {
    if (state.site().id() != id) {
      unreadable[id] = {store::PlaceOf(store::kSiteStates, id), state.SerializeAsString(),
                        "it is not this site's state"};
      continue;
    }
    donors_.Update(state);
    if (rules::MayNeedForwarding(state)) forward_to_.insert(id);
    sites_[id].state = std::make_shared<const storage::SiteState>(std::move(state));
  }
  store::MoveAside(transaction, store::kSiteStates, unreadable, now_);
  for (const auto& [id, record] : unreadable) to_rebuild_.push_back(id);
  RETURN_IF_ERROR(RebuildStates(std::exchange(to_rebuild_, {}), transaction));
  PutChangedStates(transaction);
  now_ = FromProto(fleet_.written_at());  // So that the first batch sees whether the time was set.
  WakeAllSoon();
  return transaction.empty() ? absl::OkStatus() : transaction.Commit();
}

absl::Status Engine::RefreshConfig() {
  ASSIGN_OR_RETURN(const auto config, config_cache_.Current());
  const std::lock_guard lock(mutex_);
  const auto before = std::exchange(config_, config);
  for (const std::string& id : config->recipients.ChangedSince(before->recipients)) {
    roles_stale_ = true;
    if (config->recipients.contains(id)) roles_.AddRecipient(config->recipients.at(id));
  }
  roles_stale_ |= !config->agencies.ChangedSince(before->agencies).empty() ||
                  !config->companies.ChangedSince(before->companies).empty();
  if (config != before) rotas_reviewed_in_.reset();
  if (!config->own_jurisdictions.ChangedSince(before->own_jurisdictions).empty()) {
    roles_stale_ = true;
    WakeAllSoon();  // Any site's timers may have moved.
  }
  return absl::OkStatus();
}

absl::Status Engine::RunOnce() {
  RETURN_IF_ERROR(lease_.Keep());
  ASSIGN_OR_RETURN(const auto entries,
                   environment_.store.Read(store::kEvents, cursor_, kBatch, kIdleWait));
  const bool drained = entries.size() < kBatch;
  store::Transaction transaction = lease_.Begin();
  const absl::Time last_batch_at = std::exchange(now_, environment_.clock.Now());
  if (absl::AbsDuration(now_ - last_batch_at) > kLargestSkew)
    RETURN_IF_ERROR(FollowTimeStep(last_batch_at, transaction));
  // Retention runs first, while the log heads match the store, and not while events are piling up.
  if (drained && store_checker_.MayDelete(now_))
    RETURN_IF_ERROR(retention_.SweepOnce(fleet_.settings(), now_, log_heads_, transaction));
  RETURN_IF_ERROR(CheckStore(transaction));
  // Before this batch's events, since it reads the records that are committed.
  RETURN_IF_ERROR(RebuildStates(std::exchange(to_rebuild_, {}), transaction));
  for (const store::StreamEntry& entry : entries)
    RETURN_IF_ERROR(ApplyOrSetAside(entry, transaction));
  // Timers fire only once the stream is drained, since a site's latest report may still be in it.
  if (drained && store_checker_.MayFireTimers(now_)) WakeDue(transaction);
  if (drained) ReviewRoles(transaction);
  if (drained) rota_failures_.Note(Catching([&] { return ReviewRotas(transaction); }));

  PutChangedStates(transaction);
  if (entries.empty() && transaction.empty()) return absl::OkStatus();
  const std::string next = entries.empty() ? cursor_ : entries.back().id;
  transaction.Advance(store::kEvents, std::exchange(cursor_, next), next);
  RETURN_IF_ERROR(transaction.Commit());
  counters_.applied += entries.size();
  counters_.deadlines_missed += std::exchange(newly_missed_, 0);
  return absl::OkStatus();
}

// It fails only if the store does.
absl::Status Engine::ApplyOrSetAside(const store::StreamEntry& entry,
                                     store::Transaction& transaction) {
  storage::Event event;
  if (!event.ParseFromString(entry.bytes)) event.Clear();
  if (event.has_registry_changed()) RETURN_IF_ERROR(RefreshConfig());
  if (!event.site().empty() && !event.has_site_configured() && !sites_.contains(event.site())) {
    RETURN_IF_ERROR(RebuildStates({event.site()}, transaction));
  }
  CorrectIfWrittenBeforeStep(event);

  const absl::Status applied = Catching([&] { return Apply(event, transaction); });
  if (applied.ok()) return absl::OkStatus();
  store::SetAside(transaction, {store::kEventPlace, entry.bytes, Message(applied)}, event.site(),
                  now_);
  ++counters_.parked;
  return absl::OkStatus();
}

absl::Status Engine::Apply(const storage::Event& event, store::Transaction& transaction) {
  if (event.kind_case() == storage::Event::KIND_NOT_SET) {
    return DataLoss("it is unreadable, or from a newer release");
  }
  if (event.has_delivery_attempted()) {
    const std::lock_guard lock(mutex_);
    if (rules::Effects effects;
        rules::TrackChannelHealth(fleet_, event.delivery_attempted(), now_, effects)) {
      WriteFleet(effects, transaction);
      roles_stale_ = true;
    }
  }
  RETURN_IF_ERROR(Forward(event, transaction));
  if (event.site().empty()) {
    const std::lock_guard lock(mutex_);
    WriteFleet(rules::ApplyToFleet(fleet_, event, now_), transaction);
    if (event.has_settings_changed() || event.has_notifications_changed()) WakeAllSoon();
    return absl::OkStatus();
  }
  if (event.has_site_configured() && !roles_stale_) {
    roles_stale_ =
        roles_.NeedsReview(fleet_, *config_, config_->jurisdictions, event.site_configured());
  }
  return ApplyToSite(event.site(), event, transaction);
}

absl::Status Engine::Forward(const storage::Event& event, store::Transaction& transaction) {
  for (const auto& [forwarded, affects] : rules::ForwardToSites(fleet_, *config_, event)) {
    absl::Status status;
    for (const std::string& id : std::vector(forward_to_.begin(), forward_to_.end())) {
      if (affects(*sites_.at(id).state)) status.Update(ApplyToSite(id, forwarded, transaction));
    }
    RETURN_IF_ERROR(status);
  }
  return absl::OkStatus();
}

absl::Status Engine::ApplyToSite(const std::string& id, const storage::Event& event,
                                 store::Transaction& transaction) {
  const auto known = sites_.find(id);
  if (known == sites_.end() && !event.has_site_configured())
    return NotFound("there is no site {}", id);
  storage::SiteState state = known != sites_.end() ? *known->second.state : storage::SiteState();
  const rules::Context context =
      ContextFor(event.has_site_configured() ? event.site_configured() : state.site());
  absl::Status applied = Catching([&] {
    const rules::Effects effects = apply_(state, event, context);
    StoreSiteState(std::move(state), context, transaction);
    Write(id, effects, transaction);
    sites_.at(id).failed_events = 0;
    return absl::OkStatus();
  });
  if (!applied.ok() && known != sites_.end())
    NoteFailure(id, known->second.failed_events, applied, transaction);
  return applied;
}

// It reads every site, so it runs at most once a second.
void Engine::ReviewRoles(store::Transaction& transaction) {
  if ((!roles_stale_ && now_ < roles_.next_review()) ||
      environment_.clock.Uptime() - roles_reviewed_at_ < absl::Seconds(1))
    return;
  roles_stale_ = false;
  roles_reviewed_at_ = environment_.clock.Uptime();
  std::vector<const v1::Site*> sites;
  sites.reserve(sites_.size());
  for (const auto& [id, site] : sites_) sites.push_back(&site.state->site());
  const std::lock_guard lock(mutex_);
  const rules::Effects effects =
      roles_.Review(fleet_, *config_, config_->jurisdictions, sites, now_);
  if (!effects.log.empty()) WriteFleet(effects, transaction);
}

// Turns begin on the minute.
absl::Status Engine::ReviewRotas(store::Transaction& transaction) {
  const absl::CivilMinute minute = absl::ToCivilMinute(now_, absl::UTCTimeZone());
  if (std::exchange(rotas_reviewed_in_, minute) == minute) return absl::OkStatus();
  std::vector<std::string> newcomers;
  {
    const std::lock_guard lock(mutex_);
    rules::Effects effects;
    newcomers = rules::ReviewRotas(fleet_, *config_, now_, effects);
    if (!effects.log.empty()) WriteFleet(effects, transaction);
  }
  absl::Status status;
  for (const std::string& id : newcomers) {
    status.Update(Forward(
        store::ChangeEvent(store::NewChange("recipient", id, "updated"), now_, ""), transaction));
  }
  return status;
}

absl::Status Engine::CheckStore(store::Transaction& transaction) {
  ASSIGN_OR_RETURN(const auto findings, store_checker_.Check(transaction));
  if (findings && findings->set_aside) RestoreOpenRecords(*findings->set_aside, transaction);
  const std::lock_guard lock(mutex_);
  if (rules::Effects effects; findings && findings->ApplyTo(fleet_, now_, effects))
    WriteFleet(effects, transaction);
  return absl::OkStatus();
}

void Engine::WakeAllSoon() {
  for (const auto& [id, site] : sites_) Schedule(id, absl::InfinitePast());
}

void Engine::WakeDue(store::Transaction& transaction) {
  fleet_failures_.Note(Catching([&] {
    const std::lock_guard lock(mutex_);
    if (const rules::Effects effects = rules::WakeFleet(fleet_, now_); !effects.log.empty())
      WriteFleet(effects, transaction);
    return absl::OkStatus();
  }));
  // One batch at a time, so that a fleet-wide silence delays neither reports nor the lease's
  // renewal.
  for (size_t woken = 0; woken < 4 * kBatch && !wakes_.empty() && wakes_.begin()->first <= now_;
       ++woken) {
    const std::string id = wakes_.begin()->second;
    Site& site = sites_.at(id);
    const absl::Status status = Catching([&] {
      WakeSite(id, transaction);
      site.failed_wakes = 0;
      return absl::OkStatus();
    });
    if (status.ok()) continue;
    Schedule(id, now_ + (site.was_rebuilt ? absl::Minutes(1) : absl::Seconds(1)));
    NoteFailure(id, site.failed_wakes, status, transaction);
  }
}

void Engine::WakeSite(const std::string& id, store::Transaction& transaction) {
  storage::SiteState state = *sites_.at(id).state;
  const rules::Context context = ContextFor(state.site());
  const rules::Effects effects = rules::Wake(state, context);
  if (effects.log.empty()) return Schedule(id, rules::NextWake(state, context));
  StoreSiteState(std::move(state), context, transaction);
  Write(id, effects, transaction);
}

rules::Context Engine::ContextFor(const v1::Site& site) const {
  return {fleet_, config_->JurisdictionOf(site), now_, &donors_};
}

void Engine::PutChangedStates(store::Transaction& transaction) {
  for (const std::string& id : std::exchange(changed_, {}))
    transaction.Put(store::kSiteStates, id, *sites_.at(id).state);
}

void Engine::StoreSiteState(storage::SiteState state, const rules::Context& context,
                            store::Transaction& transaction) {
  const std::string id = state.site().id();
  const absl::Time wake_at = rules::NextWake(state, context);
  const std::lock_guard lock(mutex_);
  for (const std::string& donor : donors_.Update(state)) {
    const std::string agency =
        config_->donor_sites.contains(donor) ? config_->donor_sites.at(donor).agency() : "";
    const rules::Effects effects = rules::ReviewDonor(fleet_, donors_, donor, agency, context.now);
    if (!effects.log.empty()) WriteFleet(effects, transaction);
  }
  if (rules::MayNeedForwarding(state)) {
    forward_to_.insert(id);
  } else {
    forward_to_.erase(id);
  }
  sites_[id].state = std::make_shared<const storage::SiteState>(std::move(state));
  changed_.insert(id);
  Schedule(id, wake_at);
}

void Engine::WriteFleet(const rules::Effects& effects, store::Transaction& transaction) {
  Write("", effects, transaction);
  *fleet_.mutable_written_at() = ToProto(now_);
  transaction.Put(store::kFleetState, store::kOnly, fleet_);
}

void Engine::Schedule(const std::string& id, absl::Time wake_at) {
  wakes_.erase({std::exchange(sites_.at(id).wake_at, wake_at), id});
  if (wake_at != absl::InfiniteFuture()) wakes_.emplace(wake_at, id);
}

void Engine::Write(const std::string& site, const rules::Effects& effects,
                   store::Transaction& transaction) {
  WriteRecords(site, effects, log_heads_[site], transaction);
  for (const v1::Command& command : effects.commands) store::PutCommand(transaction, command);
  for (const storage::Notice& notice : effects.notices) {
    (notice.kind() == notice_kind::kPulse ? log::Debug : log::Info)(
        "issuing a notice", {{"site", site}, {"kind", notice.kind()}, {"notice", notice.id()}});
    transaction.Append(store::kNotices, notice);
    newly_missed_ += std::ranges::count_if(notice.deadlines(), &v1::Deadline::missed);
  }
}

FleetView Engine::View() const {
  const std::lock_guard lock(mutex_);
  FleetView view{.fleet = fleet_, .config = config_};
  view.sites.reserve(sites_.size());
  for (const auto& [id, site] : sites_) view.sites.push_back(site.state);
  return view;
}

}  // namespace bdawatch::alarms
