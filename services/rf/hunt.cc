#include "services/rf/hunt.h"

#include <fmt/format.h>

#include <algorithm>

namespace bdawatch::rf {
namespace {

constexpr char kQuieter[] = "quieter";
constexpr char kNoChange[] = "no_change";
constexpr char kUnclear[] = "unclear";

constexpr double kFallDb = 3;
// It finds the unit once, and confirms it twice.
constexpr int kTrialsToName = 3;
constexpr int kMaxUnclear = 8;
constexpr uint32_t kMaxQuietReadings = 60;

// What the trials say of one suspect.
struct Tally {
  bool IsOpen() const { return !cleared && unclear < kMaxUnclear; }

  bool cleared = false;
  bool in_quieter_group = false;
  int quieter_alone = 0;
  int unclear = 0;
};

const char* Judge(const v1::HuntTrial& trial) {
  if (std::min(trial.before_dbm(), trial.after_dbm()) - trial.during_dbm() >= kFallDb)
    return kQuieter;
  return trial.before_dbm() - trial.during_dbm() < kFallDb / 2 ? kNoChange : kUnclear;
}

std::vector<Tally> TalliesOf(const v1::Hunt& hunt) {
  std::vector<Tally> tallies(hunt.suspects_size());
  for (const v1::HuntTrial& trial : hunt.trials()) {
    // The hunt may have begun while the noise was away.
    const bool was_noisy = trial.before_dbm() > hunt.noisy_dbm() - kFallDb;
    for (const v1::HuntMute& mute : trial.mutes()) {
      Tally& tally = tallies.at(mute.suspect());
      if (trial.verdict() == kQuieter) {
        tally.in_quieter_group = true;
        tally.quieter_alone += trial.mutes_size() == 1 ? 1 : 0;
      } else if (trial.verdict() == kNoChange && was_noisy) {
        tally.cleared = true;
      } else {
        ++tally.unclear;
      }
    }
  }
  return tallies;
}

std::vector<uint32_t> NextToMute(const v1::Hunt& hunt, const std::vector<Tally>& tallies) {
  std::vector<uint32_t> open;
  for (uint32_t i = 0; i < tallies.size(); ++i) {
    if (tallies[i].IsOpen() && hunt.suspects(static_cast<int>(i)).cannot_mute().empty())
      open.push_back(i);
  }
  const auto hot =
      std::ranges::find_if(open, [&](uint32_t i) { return tallies[i].in_quieter_group; });
  if (hot != open.end()) return {*hot};
  // The first few are the likeliest, so the groups begin small.
  const size_t size = 1 + std::ranges::count(hunt.trials(), kNoChange, &v1::HuntTrial::verdict);
  open.resize(std::min({open.size(), size, size_t{hunt.at_once()}}));
  return open;
}

Move End(v1::Hunt& hunt, const char* state, const std::string& conclusion) {
  hunt.set_state(state);
  hunt.set_conclusion(conclusion);
  return Move::kEnd;
}

Move EndForQuiet(v1::Hunt& hunt) {
  std::vector<std::string> names;
  if (!hunt.trials().empty() && hunt.trials().rbegin()->verdict() == kUnclear) {
    for (const v1::HuntMute& mute : hunt.trials().rbegin()->mutes())
      names.push_back(NameOf(hunt.suspects(static_cast<int>(mute.suspect()))));
  }
  if (names.empty()) return End(hunt, hunt_state::kNotFound, "The noise stopped by itself.");
  return End(hunt, hunt_state::kNotFound,
             fmt::format("The noise stopped during the mute of {}, and has not come back. That is "
                         "no proof, but a mute can end an oscillation.",
                         fmt::join(names, ", ")));
}

Move EndForNoSuspects(v1::Hunt& hunt, const std::vector<Tally>& tallies) {
  const auto left = std::ranges::count(tallies, false, &Tally::cleared);
  if (left == 0)
    return End(hunt, hunt_state::kNotFound,
               "No mute changed the noise. It does not come from one of these BDAs.");
  return End(
      hunt, hunt_state::kNotFound,
      fmt::format("No unit was confirmed. {} could not be tested, or gave no clear result.", left));
}

}  // namespace

Move TakeReading(v1::Hunt& hunt, double floor_dbm) {
  if (IsMuting(hunt)) {
    hunt.mutable_trials()->rbegin()->set_during_dbm(floor_dbm);
    return Move::kUnmute;
  }
  if (!hunt.trials().empty() && hunt.trials().rbegin()->verdict().empty()) {
    v1::HuntTrial& trial = *hunt.mutable_trials()->rbegin();
    trial.set_after_dbm(floor_dbm);
    trial.set_verdict(Judge(trial));
  }
  // It follows the noise slowly, but for a leap.
  const double above = hunt.has_noisy_dbm() ? floor_dbm - hunt.noisy_dbm() : kFallDb;
  const bool quiet = above <= -kFallDb;
  if (!quiet) hunt.set_noisy_dbm(above >= kFallDb ? floor_dbm : hunt.noisy_dbm() + above / 8);
  hunt.set_quiet_readings(quiet ? hunt.quiet_readings() + 1 : 0);

  const std::vector<Tally> tallies = TalliesOf(hunt);
  const auto culprit = std::ranges::find_if(tallies, [](const Tally& tally) {
    return !tally.cleared && tally.quieter_alone >= kTrialsToName;
  });
  if (culprit != tallies.end()) {
    const v1::HuntTrial& last = *hunt.trials().rbegin();
    hunt.set_culprit(NameOf(hunt.suspects(static_cast<int>(culprit - tallies.begin()))));
    return End(hunt, hunt_state::kFound,
               fmt::format("{} makes the noise: the floor fell and came back each of the {} times "
                           "that it alone was muted, last by {:.1f} dB. It is back on the air.",
                           hunt.culprit(), kTrialsToName, last.before_dbm() - last.during_dbm()));
  }
  if (quiet) return hunt.quiet_readings() < kMaxQuietReadings ? Move::kWait : EndForQuiet(hunt);
  const std::vector<uint32_t> next = NextToMute(hunt, tallies);
  if (next.empty()) return EndForNoSuspects(hunt, tallies);
  v1::HuntTrial& trial = *hunt.add_trials();
  trial.set_before_dbm(floor_dbm);
  for (const uint32_t suspect : next) trial.add_mutes()->set_suspect(suspect);
  return Move::kMute;
}

void VoidTrial(v1::Hunt& hunt) { hunt.mutable_trials()->rbegin()->set_verdict(kUnclear); }

bool IsMuting(const v1::Hunt& hunt) {
  return !hunt.trials().empty() && !hunt.trials().rbegin()->has_during_dbm() &&
         hunt.trials().rbegin()->verdict().empty();
}

bool IsOver(const v1::Hunt& hunt) {
  return hunt.state() != hunt_state::kAwaitingGoAhead && hunt.state() != hunt_state::kRunning;
}

std::string NameOf(const v1::Suspect& suspect) { return suspect.site() + "/" + suspect.device(); }

}  // namespace bdawatch::rf
