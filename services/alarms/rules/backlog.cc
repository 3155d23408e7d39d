#include "services/alarms/rules/backlog.h"

#include <algorithm>

#include "lib/vocabulary.h"
#include "services/alarms/rules/conditions.h"

namespace bdawatch::rules {
namespace {

constexpr int kMaxWaitingEpisodes = 100;

using Episodes = google::protobuf::RepeatedPtrField<v1::Episode>;

// The last of `episodes` that is about the same thing, or null.
v1::Episode* FindLast(Episodes& episodes, const v1::Episode& subject) {
  const auto found =
      std::find_if(episodes.rbegin(), episodes.rend(),
                   [&](const v1::Episode& other) { return SameSubject(other, subject); });
  return found != episodes.rend() ? &*found : nullptr;
}

Episodes& PresentEpisodes(Step& step, const std::string& device) {
  return *(*step.state.mutable_devices())[device].mutable_episodes();
}

// Whether an alarm that is on record already spans this transition.
bool IsAccountedFor(Step& step, const v1::Episode& subject, uint64_t sequence) {
  const v1::Episode* present = FindLast(PresentEpisodes(step, subject.device()), subject);
  if (present != nullptr && present->first_sequence() <= sequence) {
    if (step.FindAlarm(subject) != nullptr) return true;
  }
  return std::ranges::any_of(step.state.agent_log().accounted(), [&](const v1::Episode& span) {
    return SameSubject(span, subject) && span.first_sequence() <= sequence &&
           sequence <= span.last_sequence();
  });
}

// Whether a fault seen at `again` is still `episode`, as it would have been had it come live.
bool Continues(const Step& step, const v1::Episode& episode, absl::Time again) {
  if (!episode.has_normal_since()) return true;
  return IsRipe(step.settings(), episode) &&
         again - FromProto(episode.normal_since()) < ClearAfter(step.settings(), episode.signal());
}

void Backdate(Step& step, v1::Episode& present, const v1::Episode& earlier) {
  if (FromProto(earlier.began()) >= FromProto(present.began())) return;
  *present.mutable_began() = earlier.began();
  present.set_time_estimated(earlier.time_estimated());
  v1::Alarm* const alarm = step.FindAlarm(present);
  if (alarm == nullptr) return;
  *alarm->mutable_raised_at() = earlier.began();
  alarm->set_time_estimated(earlier.time_estimated());
  *step.LogDecision().mutable_alarm_backdated() = *alarm;
  step.Touch(*alarm);
}

void RecordIfRipe(Step& step, const v1::Episode& episode) {
  if (IsRipe(step.settings(), episode)) step.RecordLate(episode, FromProto(episode.normal_since()));
}

// The last episode of its subject may still be going on.
void SettleLast(Step& step, const v1::Episode& episode) {
  Episodes& present_episodes = PresentEpisodes(step, episode.device());
  v1::Episode* const present = FindLast(present_episodes, episode);
  if (present != nullptr && step.FindAlarm(episode) != nullptr) {
    if (Continues(step, episode, FromProto(present->began()))) {
      Backdate(step, *present, episode);
    } else {
      RecordIfRipe(step, episode);
    }
    return;
  }
  // What the present was following had not become an alarm, and the backlog knows better.
  EraseIf(present_episodes, [&](const v1::Episode& other) { return SameSubject(other, episode); });
  if (episode.has_normal_since()) {
    RecordIfRipe(step, episode);
    return;
  }
  // Never seen to end, so it stands. The snapshot that comes next says whether it is stale.
  *present_episodes.Add() = episode;
  if (IsRipe(step.settings(), episode)) step.Raise(episode);
}

void Settle(Step& step, bool complete) {
  Episodes& waiting = *step.state.mutable_agent_log()->mutable_episodes();
  Episodes kept;
  for (const v1::Episode& episode : waiting) {
    if (FindDevice(step.state.site(), episode.device()) == nullptr) continue;
    if (FindLast(waiting, episode) != &episode) {
      RecordIfRipe(step, episode);
    } else if (complete) {
      SettleLast(step, episode);
    } else {
      *kept.Add() = episode;
    }
  }
  waiting = std::move(kept);
  if (complete) step.state.mutable_agent_log()->clear_accounted();
}

}  // namespace

void TakeHistory(Step& step, const v1::Transition& transition, const Dating& dating) {
  const v1::Device* device = FindDevice(step.state.site(), transition.observation().device());
  if (device == nullptr) return;
  Episodes& waiting = *step.state.mutable_agent_log()->mutable_episodes();
  for (const Condition& condition : ConditionsOf(step, *device, transition.observation(), dating)) {
    if (IsAccountedFor(step, condition.fresh, transition.sequence())) continue;
    v1::Episode* episode = FindLast(waiting, condition.fresh);
    const v1::Episode* unripe = FindLast(PresentEpisodes(step, device->id()), condition.fresh);
    if (episode == nullptr && unripe != nullptr &&
        unripe->first_sequence() < transition.sequence()) {
      episode = &(*waiting.Add() = *unripe);  // It began before the gap; follow it through.
    }
    if (condition.state == state::kAlarm) {
      if (episode == nullptr || !Continues(step, *episode, condition.since())) {
        episode = &(*waiting.Add() = condition.fresh);
      }
      condition.Extend(*episode);
    } else if (episode != nullptr && !episode->has_normal_since() && condition.Ends(*episode)) {
      *episode->mutable_normal_since() = condition.fresh.began();
    }
  }
}

void SettleBacklog(Step& step) {
  const v1::AgentLogState& log = step.state.agent_log();
  const bool complete = log.seen() == log.present();
  if (complete || log.episodes_size() > kMaxWaitingEpisodes) Settle(step, complete);
}

void StartNewLog(Step& step, const std::string& log_id) {
  Settle(step, /*complete=*/true);
  for (auto& [id, device] : *step.state.mutable_devices()) {
    for (v1::Episode& episode : *device.mutable_episodes()) episode.set_first_sequence(0);
  }
  v1::AgentLogState& log = *step.state.mutable_agent_log();
  log.set_log_id(log_id);
  log.set_present(0);
  log.set_seen(0);
  log.clear_last_sent();
}

}  // namespace bdawatch::rules
