#include "services/alarms/rules/announce.h"

#include <algorithm>
#include <set>

#include "lib/crypto.h"
#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/alarms/rules/coverage.h"
#include "services/alarms/rules/silence.h"

namespace bdawatch::rules {
namespace {

using Alarms = std::vector<v1::Alarm>;
using Incidents = std::vector<v1::Incident>;

enum class Audience { kShop, kEveryone };

Alarms Select(const auto& alarms, const auto& wanted) {
  Alarms selected;
  std::ranges::copy_if(alarms, std::back_inserter(selected), wanted);
  return selected;
}

class Announcer {
 public:
  explicit Announcer(Step& step) : step_(step), state_(step.state) {}

  void AnnounceAll(const IncidentNews& news) {
    if (news.ended) TellIncidentEnded(*news.ended);
    if (state_.has_incident()) TellOutageIfWider();
    TellLateOutages(news.late);
    TellUnknownEnded();
    const Alarms late = Untold(step_.cleared, [](const auto& alarm) { return alarm.late(); });
    TellLate(notice_kind::kAlarm, Audience::kShop, late, {});
    TellLate(notice_kind::kCleared, Audience::kShop, late, {});
    Tell(notice_kind::kCleared, Audience::kShop,
         Untold(step_.cleared, [](const auto&) { return true; }));
    Tell(notice_kind::kAlarm, Audience::kShop,
         Untold(state_.alarms(), [&](const auto& alarm) { return step_.IsNew(alarm); }));
    TellUnknownBegan();
  }

 private:
  Alarms Untold(const auto& alarms, const auto& wanted) const {
    return Select(alarms, [&](const v1::Alarm& alarm) {
      return !told_.contains(alarm.id()) && wanted(alarm);
    });
  }

  void TellLate(const char* kind, Audience audience, const Alarms& alarms,
                const Incidents& incidents) {
    if (v1::Notice* notice = Tell(kind, audience, alarms, incidents)) {
      notice->set_late(true);
      notice->set_still_out(audience == Audience::kEveryone && state_.has_incident());
    }
  }

  // Each has its own duty to notify, whatever is going on now. One report covers them all.
  void TellLateOutages(const Incidents& incidents) {
    if (incidents.empty()) return;
    const Alarms alarms = Select(step_.cleared, [&](const v1::Alarm& alarm) {
      return std::ranges::find(incidents, alarm.incident(), &v1::Incident::id) != incidents.end();
    });
    TellLate(notice_kind::kOutage, Audience::kEveryone, alarms, incidents);
    if (state_.has_incident()) return;
    TellLate(notice_kind::kRestored, Audience::kEveryone, alarms, incidents);
  }

  void TellOutageIfWider() {
    const Alarms critical = Select(state_.alarms(), IsCritical);
    auto& announced = *state_.mutable_boosters_announced();
    std::set<std::string> down = BoostersAffected(state_.site(), critical);
    down.insert("");  // Stands for the site itself, which may list no booster.
    const size_t before = announced.size();
    for (const std::string& booster : down) {
      if (std::ranges::find(announced, booster) == announced.end())
        announced.Add(std::string(booster));
    }
    if (static_cast<size_t>(announced.size()) == before) return;
    Tell(notice_kind::kOutage, Audience::kEveryone, critical, {state_.incident()},
         std::to_string(announced.size()));
    if (IsCoverageKnown(state_) || IsAnnouncedDown(state_, state_.unknown_announced()))
      state_.clear_unknown_announced();
  }

  void TellIncidentEnded(const v1::Incident& incident) {
    const std::set<std::string> announced(state_.boosters_announced().begin(),
                                          state_.boosters_announced().end());
    state_.clear_boosters_announced();
    const auto its_own = [&](const v1::Alarm& alarm) { return alarm.incident() == incident.id(); };
    Alarms alarms = Select(step_.cleared, its_own);
    // A backlog can end one outage and begin the next. Coverage is not back, so say only the
    // latter.
    if (state_.has_incident()) {
      for (const v1::Alarm& alarm : alarms) told_.insert(alarm.id());
      return;
    }
    if (alarms.empty()) alarms = Select(state_.alarms(), its_own);
    // Only coverage that was seen to return is called restored.
    const char* kind =
        incident.closed_because().empty() ? notice_kind::kRestored : notice_kind::kCleared;
    if (v1::Notice* notice = Tell(kind, Audience::kEveryone, alarms, {incident}))
      DescribeCoverage(announced, *notice);
  }

  void TellUnknownBegan() {
    if (!step_.live() || state_.has_unknown_announced()) return;
    if (const v1::Alarm* silence = LongSilence(step_)) {
      *state_.mutable_unknown_announced() = *silence;
      Tell(notice_kind::kStatusUnknown, Audience::kEveryone, {*silence}, {},
           state_.last_dispatch_notice());
    }
  }

  void TellUnknownEnded() {
    if (!state_.has_unknown_announced()) return;
    if (step_.live() && !IsCoverageKnown(state_)) return;
    v1::Alarm silence = state_.unknown_announced();
    state_.clear_unknown_announced();
    if (state_.has_incident()) {  // No all-clear: say what is still out.
      Tell(notice_kind::kOutage, Audience::kEveryone, Select(state_.alarms(), IsCritical),
           {state_.incident()}, "after " + state_.last_dispatch_notice());
      return;
    }
    *silence.mutable_cleared_at() = ToProto(step_.at);
    if (!step_.live()) silence.set_closed_because("site taken out of service");
    if (!silence.device().empty() && FindDevice(state_.site(), silence.device()) == nullptr) {
      silence.set_closed_because("device removed");
    }
    Tell(notice_kind::kCleared, Audience::kEveryone, {silence}, {},
         "after " + state_.last_dispatch_notice());
  }

  // Null if there are no alarms to tell of. `occasion` sets apart notices of the same alarms.
  v1::Notice* Tell(const char* kind, Audience audience, const Alarms& alarms,
                   const Incidents& incidents = {}, const std::string& occasion = "") {
    if (alarms.empty()) return nullptr;
    v1::Notice& notice = step_.effects.notices.emplace_back();
    v1::NoticeIssued& issued = *step_.LogDecision().mutable_notice_issued();
    std::string cause = occasion;
    for (const v1::Incident& incident : incidents) {
      cause += "/" + incident.id();
      issued.add_incidents(incident.id());
    }
    for (const v1::Alarm& alarm : alarms) {
      cause += "/" + alarm.id();
      issued.add_alarms(alarm.id());
      told_.insert(alarm.id());
    }
    notice.set_id(DerivedId({kind, cause}));
    notice.set_kind(kind);
    notice.set_for_dispatch(audience == Audience::kEveryone);
    notice.set_time_zone(step_.context.jurisdiction.spec.time_zone());
    notice.mutable_alarms()->Add(alarms.begin(), alarms.end());
    notice.mutable_incidents()->Add(incidents.begin(), incidents.end());
    *notice.mutable_caused_at() = ToProto(step_.at);
    *notice.mutable_site() = state_.site();
    notice.mutable_site()->clear_devices();
    if (notice.for_dispatch()) {
      DescribeCoverage(BoostersAffected(state_.site(), alarms), notice);
      state_.set_last_dispatch_notice(notice.id());
      // Whatever is still unknown must be told again after a RESTORED.
      if (notice.kind() == notice_kind::kRestored && !IsCoverageKnown(state_))
        state_.clear_unknown_announced();
    }

    issued.set_id(notice.id());
    issued.set_kind(kind);
    issued.set_for_dispatch(notice.for_dispatch());
    return &notice;
  }

  void DescribeCoverage(const std::set<std::string>& boosters, v1::Notice& notice) const {
    notice.clear_coverage();
    for (const std::string& id : boosters) {
      const v1::Device* booster = FindDevice(state_.site(), id);
      if (booster == nullptr) continue;
      v1::Coverage& coverage = *notice.add_coverage();
      coverage.set_booster(id);
      coverage.set_floors(booster->covers());
      for (const v1::BandBaseline& band : booster->baseline().bands())
        coverage.add_bands(band.band());
      if (!coverage.bands().empty() || !state_.devices().contains(id)) continue;
      for (const v1::BandValues& band : state_.devices().at(id).values().bands()) {
        coverage.add_bands(band.band());
      }
    }
  }

  Step& step_;
  v1::SiteState& state_;
  // Ids of the alarms that this step's notices have named.
  std::set<std::string> told_;
};

}  // namespace

void Announce(Step& step, const IncidentNews& news) { Announcer(step).AnnounceAll(news); }

}  // namespace bdawatch::rules
