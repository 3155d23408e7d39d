#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "lib/domain/messaging/on_call.h"
#include "lib/model/vocabulary.h"
#include "services/alarms/rules/fleet/fleet.h"
#include "services/alarms/rules/fleet/fleet_alarms.h"

namespace bdawatch::rules {
namespace {

// Long enough to find someone, over a weekend or a holiday.
constexpr absl::Duration kGapWarning = absl::Hours(7 * 24);

void LogOnCall(const v1::Rota& rota, const std::string& detail, absl::Time now, Effects& effects) {
  v1::Change& change = *NewLogEntry(effects, now, "").mutable_registry_changed();
  change.set_kind("on_call");
  change.set_id(rota.id());
  change.set_action("updated");
  change.set_detail(detail);
  change.set_agency(rota.agency());
}

void ReviewGap(storage::FleetState& fleet, const v1::Rota& rota, const std::string& gap,
               absl::Time now, Effects& effects) {
  if (gap.empty()) {
    ClearFleetAlarm(fleet, signals::kOnCallGap, rota.id(), now, now, effects);
  } else if (FindFleetAlarm(fleet, signals::kOnCallGap, rota.id()) == nullptr) {
    RaiseFleetAlarm(fleet,
                    {.signal = signals::kOnCallGap,
                     .qualifier = rota.id(),
                     .began = now,
                     .detail = gap,
                     .rule = "A rota has nobody on call at some time in the next 7 days",
                     .agency = rota.agency()},
                    now, effects);
  } else {
    // The gap that it names may have been filled, or have passed, while another is left.
    for (v1::Alarm& alarm : *fleet.mutable_alarms()) {
      if (alarm.signal() != signals::kOnCallGap || alarm.qualifier() != rota.id() ||
          alarm.detail() == gap)
        continue;
      alarm.set_detail(gap);
      effects.alarms.push_back(alarm);
      LogOnCall(rota, gap, now, effects);
    }
  }
}

void ForgetRemovedRotas(storage::FleetState& fleet, const Directory& directory, absl::Time now,
                        Effects& effects) {
  std::set<std::string> removed;
  for (const auto& [id, recipients] : fleet.on_call()) {
    if (!directory.rotas.contains(id)) removed.insert(id);
  }
  for (const std::string& id : removed) {
    fleet.mutable_on_call()->erase(id);
    ClearFleetAlarm(fleet, signals::kOnCallGap, id, now, now, effects, "its rota was removed");
  }
}

}  // namespace

std::vector<std::string> ReviewRotas(storage::FleetState& fleet, const Directory& directory,
                                     absl::Time now, Effects& effects) {
  ForgetRemovedRotas(fleet, directory, now, effects);
  std::vector<std::string> newcomers;
  for (const auto& [id, rota] : directory.rotas) {
    const messaging::RotaSchedule schedule(directory, rota);
    ReviewGap(fleet, rota, schedule.DescribeGap(now, now + kGapWarning), now, effects);
    std::string& last = (*fleet.mutable_on_call())[id];
    const v1::Turn turn = schedule.At(now).value_or(v1::Turn());
    const std::string current = absl::StrJoin(turn.recipients(), " ");
    if (current == last) continue;
    const std::set<std::string> before = absl::StrSplit(last, ' ');
    std::ranges::copy_if(turn.recipients(), std::back_inserter(newcomers),
                         [&](const std::string& each) { return !before.contains(each); });
    last = current;
    LogOnCall(
        rota,
        current.empty() ? "now nobody" : fmt::format("now {}, by its {}", current, turn.source()),
        now, effects);
  }
  return newcomers;
}

}  // namespace bdawatch::rules
