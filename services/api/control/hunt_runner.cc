#include "services/api/control/hunt_runner.h"

#include <algorithm>
#include <functional>
#include <optional>

#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/crypto/crypto.h"
#include "lib/domain/coverage/evidence.h"
#include "lib/domain/rf/hunt.h"
#include "lib/model/gain.h"
#include "lib/model/vocabulary.h"
#include "services/api/auth/access.h"
#include "services/api/control/hunt_mutes.h"
#include "services/api/draft_answer.h"
#include "services/api/submit_event.h"

namespace bdawatch::api {
namespace {

namespace hunt_state = rf::hunt_state;

constexpr absl::Duration kGoAheadLifetime = absl::Hours(4);
// A hunt that gets no call for this long is considered abandoned.
constexpr absl::Duration kAbandonedAfter = absl::Minutes(30);
// A receiver gives no floor while it hears a caller. One call polls it this often, and calls may be
// repeated for this long.
constexpr int kPollsPerCall = 6;
constexpr absl::Duration kBetweenPolls = absl::Milliseconds(500);
constexpr absl::Duration kLongestBusy = absl::Minutes(5);
constexpr int kMaxListed = 1000;

v1::Hunt StopIfAbandoned(v1::Hunt hunt, absl::Time now) {
  if (!rf::IsOver(hunt) && now - FromProto(hunt.updated_at()) > kAbandonedAfter)
    rf::Stop(hunt, "It was abandoned.");
  return hunt;
}

int CountVisibleSuspects(const v1::User& user, const v1::Hunt& hunt,
                         const store::FleetConfig& config) {
  return static_cast<int>(std::ranges::count_if(hunt.suspects(), [&](const v1::Suspect& suspect) {
    const auto site = config.sites.find(suspect.site());
    return site != config.sites.end() && MaySee(user, site->second);
  }));
}

bool SeesWholeHunt(const v1::User& user, const v1::Hunt& hunt, const store::FleetConfig& config) {
  return CountVisibleSuspects(user, hunt, config) ==
         std::ranges::count(hunt.suspects(), false, &v1::Suspect::unknown);
}

absl::Status CheckMayRun(const v1::User& user, const v1::Hunt& hunt,
                         const store::FleetConfig& config) {
  if (hunt.by() != user.name()) return PermissionDenied("that hunt is {}'s", hunt.by());
  if (!SeesWholeHunt(user, hunt, config))
    return PermissionDenied("that hunt reaches beyond your buildings");
  return absl::OkStatus();
}

// If the hunt includes buildings that the user may not see, hides all of its buildings.
v1::Hunt RedactFor(const v1::User& user, v1::Hunt hunt, const store::FleetConfig& config) {
  const auto tower = config.sites.find(hunt.receiver().substr(0, hunt.receiver().find('/')));
  if (tower != config.sites.end() && !MaySee(user, tower->second)) hunt.clear_receiver();
  // As in RankSuspects.
  if (user.role() == user_role::kContractor) {
    auto& suspects = *hunt.mutable_suspects();
    suspects.erase(
        std::remove_if(suspects.begin(), suspects.end(), std::mem_fn(&v1::Suspect::unknown)),
        suspects.end());
  }
  if (SeesWholeHunt(user, hunt, config)) return hunt;
  hunt.clear_suspects();
  hunt.clear_trials();
  hunt.clear_culprit();
  hunt.clear_culprits();
  hunt.clear_conclusion();
  hunt.clear_receiver();
  return hunt;
}

// Returns "SITE/DEVICE" of the donor site's receiver, or "" if the user can see none.
std::string ReceiverOf(const std::string& donor, const store::FleetConfig& config,
                       const v1::User& user) {
  for (const auto& [id, site] : config.sites) {
    const auto receiver = std::ranges::find(site.devices(), "receiver", &v1::Device::role);
    if (site.donor_site() == donor && site.state() != site_state::kRetired &&
        receiver != site.devices().end() && MaySee(user, site))
      return id + "/" + receiver->id();
  }
  return "";
}

absl::Status SetMuteTiming(const v1::StartHuntRequest& request, const v1::Settings& settings,
                           v1::Hunt& hunt) {
  const absl::Duration longest = FromProto(settings.longest_mute());
  const absl::Duration usual = std::min(absl::Seconds(hunt.receiver().empty() ? 60 : 30), longest);
  const absl::Duration mute_for = request.has_mute_for() ? FromProto(request.mute_for()) : usual;
  const absl::Duration settle =
      request.has_settle() ? FromProto(request.settle()) : absl::Seconds(2);
  if (request.at_once() > settings.hunt_at_once())
    return InvalidArgument("at most {} units may be muted at once", settings.hunt_at_once());
  if (settle < absl::ZeroDuration() || settle > absl::Seconds(10))
    return InvalidArgument("settle is at most 10s");
  if (mute_for < settle + absl::Seconds(1) || mute_for > longest)
    return InvalidArgument("each mute must last from {} to {}",
                           FormatSpan(settle + absl::Seconds(1)), FormatSpan(longest));
  hunt.set_at_once(request.at_once() > 0 ? request.at_once() : settings.hunt_at_once());
  *hunt.mutable_mute_for() = ToProto(mute_for);
  *hunt.mutable_settle() = ToProto(settle);
  return absl::OkStatus();
}

std::string WhyNoFloor(const v1::DeviceCheck& check) {
  if (!check.failure().empty()) return check.failure();
  const auto problem = check.values().problems().find(readings::kNoiseFloor);
  return problem != check.values().problems().end() ? problem->second
                                                    : "it stays busy, or its profile reads none";
}

void GoAhead(const std::string& by, absl::Time now, v1::Hunt& hunt) {
  hunt.set_state(hunt_state::kRunning);
  hunt.set_go_ahead_by(by);
  *hunt.mutable_go_ahead_at() = ToProto(now);
}

}  // namespace

absl::StatusOr<v1::StartHuntResponse> HuntRunner::StartHunt(const v1::StartHuntRequest& request,
                                                            const v1::RankSuspectsResponse& ranked,
                                                            const v1::User& user) const {
  const absl::Time now = backend_.clock.Now();
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  const std::string& donor = request.search().donor_site();
  if (std::ranges::all_of(ranked.suspects(), &v1::Suspect::unknown))
    return FailedPrecondition("no BDA points at {}", donor);
  v1::StartHuntResponse response;
  v1::Hunt& hunt = *response.mutable_hunt();
  hunt.set_id(RandomId());
  hunt.set_donor_site(donor);
  hunt.set_by(user.name());
  hunt.set_reason(OneLine(request.reason().empty() ? "looking for the source of noise at " + donor
                                                   : request.reason()));
  *hunt.mutable_since() = ranked.since();
  *hunt.mutable_started_at() = ToProto(now);
  *hunt.mutable_suspects() = ranked.suspects();
  if (!request.by_hand()) hunt.set_receiver(ReceiverOf(donor, *config, user));
  RETURN_IF_ERROR(SetMuteTiming(request, config->settings, hunt));
  hunt.set_state(hunt_state::kAwaitingGoAhead);
  if (const std::string by = OneLine(request.go_ahead_by(), 100); !by.empty())
    GoAhead(by + kByPhone, now, hunt);
  DraftAnswer(response);
  RETURN_IF_ERROR(Create(hunt));
  return response;
}

absl::StatusOr<v1::AllowHuntResponse> HuntRunner::AllowHunt(const v1::AllowHuntRequest& request,
                                                            const v1::User& user) const {
  ASSIGN_OR_RETURN(v1::Hunt stored, Find(request.id(), user));
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  if (!SeesWholeHunt(user, stored, *config))
    return PermissionDenied("that hunt reaches beyond your buildings");
  v1::AllowHuntResponse response;
  v1::Hunt& hunt = *response.mutable_hunt() = StopIfAbandoned(stored, backend_.clock.Now());
  if (hunt.state() != hunt_state::kAwaitingGoAhead)
    return FailedPrecondition("that hunt is {}", hunt.state());
  GoAhead(user.name(), backend_.clock.Now(), hunt);
  DraftAnswer(response);
  RETURN_IF_ERROR(Save(hunt, stored, user.name()));
  return response;
}

absl::StatusOr<v1::AdvanceHuntResponse> HuntRunner::AdvanceHunt(
    const v1::AdvanceHuntRequest& request, const v1::User& user) const {
  ASSIGN_OR_RETURN(v1::Hunt stored, Find(request.id(), user));
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  RETURN_IF_ERROR(CheckMayRun(user, stored, *config));
  v1::AdvanceHuntResponse response;
  v1::Hunt& hunt = *response.mutable_hunt() = StopIfAbandoned(stored, backend_.clock.Now());
  if (hunt.state() != hunt_state::kRunning) return response;

  ASSIGN_OR_RETURN(const std::optional<double> floor_dbm, ReadFloor(hunt, request));
  if (!floor_dbm) {
    // Nothing is stored. If a mute runs out meanwhile, the next reading voids its trial.
    hunt.set_query("the receiver gave no noise floor, as when it is busy with callers");
    return response;
  }
  const bool allowed = backend_.clock.Now() < FromProto(hunt.go_ahead_at()) + kGoAheadLifetime;
  rf::Move move = rf::Move::kEnd;
  if (allowed || rf::IsMuting(hunt)) {
    move = rf::TakeReading(hunt, *floor_dbm);
  } else {
    rf::Stop(hunt, "Dispatch's go-ahead ran out.");
  }
  if (move == rf::Move::kUnmute) Unmute(hunt, "the floor has been read", user.name());
  if (move == rf::Move::kMute) {
    // Store the mutes' ids before sending them, so that StopHunt can find them.
    v1::HuntTrial& trial = *hunt.mutable_trials()->rbegin();
    *trial.mutable_at() = ToProto(backend_.clock.Now());
    for (v1::HuntMute& mute : *trial.mutable_mutes()) mute.set_control(RandomId());
    if (Save(hunt, stored, user.name()).ok()) MuteTrial(runner_, hunt, user);
  }
  const absl::Status saved = Save(hunt, stored, user.name());
  if (saved.ok() && !rf::IsOver(hunt)) return response;
  if (rf::IsMuting(hunt)) Unmute(hunt, "the hunt was stopped", user.name());
  if (!absl::IsAborted(saved)) RETURN_IF_ERROR(saved);
  ASSIGN_OR_RETURN(hunt, Find(request.id(), user));
  return response;
}

absl::StatusOr<v1::CorrectHuntReadingResponse> HuntRunner::CorrectHuntReading(
    const v1::CorrectHuntReadingRequest& request, const v1::User& user) const {
  ASSIGN_OR_RETURN(v1::Hunt stored, Find(request.id(), user));
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  RETURN_IF_ERROR(CheckMayRun(user, stored, *config));
  if (!stored.receiver().empty())
    return FailedPrecondition("its readings came from a receiver, so none was typed");
  if (request.reading() == 0 && stored.has_queried_dbm())
    return FailedPrecondition("{:g} dBm was never taken; give the right level as the next reading",
                              stored.queried_dbm());
  const absl::Time now = backend_.clock.Now();
  v1::CorrectHuntReadingResponse response;
  v1::Hunt& hunt = *response.mutable_hunt() = StopIfAbandoned(stored, now);
  const uint32_t number = request.reading() > 0 ? request.reading() : hunt.readings_size();
  RETURN_IF_ERROR(rf::CorrectReading(hunt, number, request.noise_floor_dbm()));
  const std::string detail =
      fmt::format("at {}, reading {} corrected from {:g} to {:g} dBm", hunt.donor_site(), number,
                  stored.readings(static_cast<int>(number - 1)).dbm(), request.noise_floor_dbm());
  store::Transaction transaction = backend_.store.Begin();
  LogChange(transaction, {"hunt_reading", hunt.id(), "updated", detail}, now, user.name());
  DraftAnswer(response);
  RETURN_IF_ERROR(Commit(transaction, hunt, stored, user.name()));
  return response;
}

absl::StatusOr<v1::StopHuntResponse> HuntRunner::StopHunt(const v1::StopHuntRequest& request,
                                                          const v1::User& user) const {
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  v1::Hunt hunt;
  v1::Hunt stored;
  absl::Status saved;
  do {  // ABORTED means that Advance won the race. It is slower than this, so the loop ends.
    ASSIGN_OR_RETURN(stored, Find(request.id(), user));
    hunt = stored;
    if (!rf::IsOver(hunt)) rf::Stop(hunt, user.name() + " stopped it.");
    saved = Save(hunt, stored, user.name());
  } while (absl::IsAborted(saved));
  RETURN_IF_ERROR(saved);
  if (rf::IsMuting(hunt)) {
    Unmute(hunt, "the hunt was stopped", user.name());
    RETURN_IF_ERROR(Save(hunt, stored, user.name()));
  }
  v1::StopHuntResponse response;
  *response.mutable_hunt() = RedactFor(user, hunt, *config);
  return response;
}

absl::StatusOr<v1::ListHuntsResponse> HuntRunner::ListHunts(const v1::ListHuntsRequest& request,
                                                            const v1::User& user) const {
  const absl::Time now = backend_.clock.Now();
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  v1::ListHuntsResponse response;
  if (!request.id().empty()) {
    ASSIGN_OR_RETURN(const v1::Hunt hunt, Find(request.id(), user));
    *response.add_hunts() = RedactFor(user, StopIfAbandoned(hunt, now), *config);
    return response;
  }
  ASSIGN_OR_RETURN(const auto all, backend_.store.GetAll(store::kHunts));
  auto& listed = *response.mutable_hunts();
  for (const auto& [id, hunt] : all) {
    if (CountVisibleSuspects(user, hunt, *config) == 0) continue;
    v1::Hunt& brief = *listed.Add() = RedactFor(user, StopIfAbandoned(hunt, now), *config);
    brief.clear_suspects();
    brief.clear_trials();
    brief.clear_readings();
  }
  std::sort(listed.begin(), listed.end(), [](const v1::Hunt& a, const v1::Hunt& b) {
    return FromProto(a.started_at()) > FromProto(b.started_at());
  });
  listed.erase(listed.begin() + std::min(listed.size(), kMaxListed), listed.end());
  return response;
}

absl::StatusOr<v1::Hunt> HuntRunner::Find(const std::string& id, const v1::User& user) const {
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  ASSIGN_OR_RETURN(const auto hunt, backend_.store.Get(store::kHunts, id));
  if (!hunt || CountVisibleSuspects(user, *hunt, *config) == 0)
    return NotFound("there is no hunt {}; `bdawatch hunts list` shows them", Quote(id));
  return *hunt;
}

absl::Status HuntRunner::Create(v1::Hunt& hunt) const {
  const std::string& donor = hunt.donor_site();
  absl::Status taken =
      FailedPrecondition("someone is already hunting at {}; see `bdawatch hunts list`", donor);
  // Read this first, so that any hunt missing from the list below will have changed it.
  ASSIGN_OR_RETURN(const auto latest, backend_.store.Get(store::kLatestHunts, donor));
  ASSIGN_OR_RETURN(const auto others, backend_.store.GetAll(store::kHunts));
  for (const auto& [id, other] : others) {
    if (other.donor_site() == donor && !rf::IsOver(StopIfAbandoned(other, backend_.clock.Now())))
      return taken;
  }
  v1::Hunt none;
  v1::Hunt reference;
  reference.set_id(hunt.id());
  store::Transaction transaction = backend_.store.Begin();
  transaction.RequireUnchanged(store::kLatestHunts, donor, latest.value_or(none));
  transaction.Put(store::kLatestHunts, donor, reference);
  const absl::Status committed = Commit(transaction, hunt, none, hunt.by());
  return absl::IsAborted(committed) ? taken : committed;
}

absl::Status HuntRunner::Save(v1::Hunt& hunt, v1::Hunt& stored, const std::string& user) const {
  store::Transaction transaction = backend_.store.Begin();
  return Commit(transaction, hunt, stored, user);
}

absl::Status HuntRunner::Commit(store::Transaction& transaction, v1::Hunt& hunt, v1::Hunt& stored,
                                const std::string& user) const {
  const absl::Time now = backend_.clock.Now();
  *hunt.mutable_updated_at() = ToProto(now);
  if (!stored.id().empty()) transaction.RequireUnchanged(store::kHunts, hunt.id(), stored);
  transaction.Put(store::kHunts, hunt.id(), hunt);
  if (hunt.state() != stored.state()) {
    const bool running = hunt.state() == hunt_state::kRunning;
    const std::string detail =
        Trim(fmt::format("at {}, {}. {}", hunt.donor_site(), hunt.state(),
                         running ? "Go-ahead from " + hunt.go_ahead_by() : hunt.conclusion()));
    LogChange(transaction, {"hunt", hunt.id(), stored.id().empty() ? "created" : "updated", detail},
              now, user);
  }
  RETURN_IF_ERROR(transaction.Commit());
  stored = hunt;
  return absl::OkStatus();
}

absl::StatusOr<std::optional<double>> HuntRunner::ReadFloor(
    const v1::Hunt& hunt, const v1::AdvanceHuntRequest& request) const {
  if (hunt.receiver().empty()) {
    RETURN_IF_ERROR(rf::CheckLevel(request.noise_floor_dbm()));
    return request.noise_floor_dbm();
  }
  Pause({}, FromProto(hunt.settle()));
  const size_t slash = hunt.receiver().find('/');
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  ASSIGN_OR_RETURN(const v1::Site site, store::FindSite(*config, hunt.receiver().substr(0, slash)));
  ASSIGN_OR_RETURN(const v1::Device device,
                   store::FindDevice(site, hunt.receiver().substr(slash + 1)));
  v1::DeviceCheck check;
  for (int poll = 0; poll < kPollsPerCall && check.failure().empty(); ++poll) {
    if (poll > 0) Pause({}, kBetweenPolls);
    ASSIGN_OR_RETURN(check, agents_.PollNow(site, device, config->settings, 10));
    if (const std::optional<double> dbm = ReadingOf(check.values(), readings::kNoiseFloor))
      return dbm;
  }
  // One that has never given a floor is more likely set up wrongly than busy.
  ASSIGN_OR_RETURN(const storage::SiteState state, agents_.ReachableState(site, config->settings));
  if (check.failure().empty() && coverage::StateOf(state, device.id()).has_noise() &&
      backend_.clock.Now() - FromProto(hunt.updated_at()) < kLongestBusy)
    return std::nullopt;
  return FailedPrecondition(
      "receiver {} gives no noise_floor_dbm: {}; --by-hand lets you give the readings",
      hunt.receiver(), OneLine(WhyNoFloor(check)));
}

void HuntRunner::Unmute(v1::Hunt& hunt, const std::string& because, const std::string& user) const {
  UnmuteTrial(runner_, hunt, backend_.clock.Now(), because, user);
}

}  // namespace bdawatch::api
