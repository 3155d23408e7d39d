#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "lib/profiles/drafting/meanings.h"
#include "lib/profiles/drafting/proposal.h"

namespace bdawatch::drafting {
namespace {

// How far apart two notifications may be numbered, to be paired only by their subject.
constexpr int64_t kMaxPairDistance = 8;

struct Notification {
  const MibObject* object = nullptr;
  std::string signal;
  // Its name without the words that say whether it raises or clears.
  std::set<std::string> stem;
  bool paired = false;
};

Notification DescribeNotification(const MibObject& object) {
  const Words name(object.name);
  Notification notification{.object = &object, .signal = SignalNamedBy(name)};
  if (notification.signal.empty() && NamesRecovery(name))
    notification.signal = SignalNamedBy(Words(object.description.substr(0, 100)));
  for (const std::string& word : name.List()) {
    const Words one(word);
    if (!NamesRecovery(one) && !one.Match("trap|notif*|event|alarm|fail|raise*|set|active|from|to|"
                                          "no|longer|condition|ups|occurred|lost"))
      notification.stem.insert(word);
  }
  return notification;
}

int64_t DistanceBetween(const Notification& one, const Notification& other) {
  return std::abs(int64_t{one.object->oid.back()} - int64_t{other.object->oid.back()});
}

// The nearest unpaired clear that `fits`.
Notification* NearestClear(const Notification& raise, std::vector<Notification>& clears,
                           const auto& fits) {
  Notification* nearest = nullptr;
  for (Notification& clear : clears) {
    if (clear.paired || !fits(clear) || ParentOf(*clear.object) != ParentOf(*raise.object))
      continue;
    if (nearest == nullptr || DistanceBetween(raise, clear) < DistanceBetween(raise, *nearest))
      nearest = &clear;
  }
  return nearest;
}

Proposal PairUp(Notification& raise, Notification& clear) {
  raise.paired = clear.paired = true;
  Proposal proposal{.object = raise.object,
                    .target = raise.signal,
                    .keys = fmt::format("signal: {}, trap: {}, cleared_by: {}", raise.signal,
                                        FormatOid(raise.object->oid), FormatOid(clear.object->oid)),
                    .note = fmt::format("Cleared by {}.", clear.object->name)};
  const bool settled = raise.stem == clear.stem &&
                       PolarityOf(raise.object->name) == Polarity::kFault &&
                       Words(clear.object->name).Match("clear*|return*|restor*|ok|normal");
  if (!settled) proposal.doubts.emplace_back("the names do not prove that the two are a pair");
  return proposal;
}

void AddPairs(std::vector<Notification>& raises, std::vector<Notification>& clears,
              std::vector<Proposal>& proposals) {
  for (const bool by_stem : {true, false}) {
    for (Notification& raise : raises) {
      const auto fits = [&](const Notification& clear) {
        if (by_stem) return clear.stem == raise.stem;
        return clear.signal == raise.signal && raise.signal != kComponentSignal &&
               PolarityOf(raise.object->name) == Polarity::kFault &&
               DistanceBetween(raise, clear) <= kMaxPairDistance;
      };
      if (raise.paired || raise.signal.empty()) continue;
      if (Notification* clear = NearestClear(raise, clears, fits))
        proposals.push_back(PairUp(raise, *clear));
    }
  }
}

// The values that tell one instance of a fault from another, so that each clears by itself.
std::string InstanceKeys(const Mib& mib, const MibObject& trap) {
  std::vector<std::string> oids;
  for (const std::string& name : trap.objects) {
    const auto value = mib.trap_values.find(name);
    if (value != mib.trap_values.end() &&
        Words(name).Match("id|index|number !sequence|seq|trap|serial"))
      oids.push_back(FormatOid(value->second.oid));
  }
  return oids.empty() ? "" : fmt::format(", for_each: [{}]", fmt::join(oids, ", "));
}

// For a trap that carries a value that says whether it raises or clears.
void AddBySeverity(const DraftInput& input, const MibObject& trap,
                   std::vector<Proposal>& proposals) {
  for (const std::string& name : trap.objects) {
    const auto value = input.mib().trap_values.find(name);
    if (value == input.mib().trap_values.end() || !Words(name).Match("severity|status|alarm"))
      continue;
    const std::vector<SignalStates> all = StatesOf(value->second, trap.name, input.amplifies());
    for (const SignalStates& states : all) {
      proposals.push_back(
          {.object = &trap,
           .target = states.signal,
           .keys =
               fmt::format("signal: {}, trap: {}, value: {}{}{}", states.signal,
                           FormatOid(trap.oid), FormatOid(value->second.oid),
                           states.Keys(/*with_not_fitted=*/false), InstanceKeys(input.mib(), trap)),
           .doubts = {fmt::format("check that the unit sends it again, with a normal {}, when the "
                                  "fault ends",
                                  name)}});
      if (!states.doubt.empty()) proposals.back().doubts.push_back(states.doubt);
    }
    if (!all.empty()) return;
  }
}

}  // namespace

std::vector<Proposal> ProposeTraps(const DraftInput& input) {
  std::vector<Proposal> proposals;
  std::vector<Notification> raises;
  std::vector<Notification> clears;
  for (const MibObject& object : input.mib().objects) {
    if (!object.is_notification) continue;
    (NamesRecovery(Words(object.name)) ? clears : raises).push_back(DescribeNotification(object));
  }
  AddPairs(raises, clears, proposals);
  for (const Notification& raise : raises) {
    if (!raise.paired) AddBySeverity(input, *raise.object, proposals);
  }
  return proposals;
}

}  // namespace bdawatch::drafting
