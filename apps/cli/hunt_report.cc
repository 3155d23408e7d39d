#include "apps/cli/hunt_report.h"

#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/str_join.h"
#include "apps/cli/record_text.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/rf/hunt.h"
#include "lib/terminal/text_table.h"

namespace bdawatch::cli {
namespace {

std::string LevelText(bool read, double dbm) { return read ? fmt::format("{:.1f}", dbm) : ""; }

void PrintReadings(const v1::Hunt& hunt) {
  TextTable table({"READING", "dBm", "CORRECTED FROM"});
  for (int i = 0; i < hunt.readings_size(); ++i) {
    const v1::HuntReading& reading = hunt.readings(i);
    table.Add({std::to_string(i + 1), LevelText(true, reading.dbm()),
               fmt::format("{:.1f}", fmt::join(reading.corrected_from_dbm(), ", "))});
  }
  if (table.empty()) return;
  fmt::print("\n");
  table.Print();
}

}  // namespace

std::vector<std::string> CulpritsOf(const v1::Hunt& hunt) {
  if (hunt.culprits().empty() && !hunt.culprit().empty()) return {hunt.culprit()};
  return {hunt.culprits().begin(), hunt.culprits().end()};
}

void PrintSuspects(const google::protobuf::RepeatedPtrField<v1::Suspect>& suspects, int most) {
  TextTable ranked({"RANK", "UNIT", "WHY"});
  TextTable by_hand({"RANK", "CANNOT BE MUTED", "BECAUSE", "BUILDING", "CALL"});
  TextTable unknown({"FCC BOOSTER", "BUILDING", "WHY"});
  int count = 0;
  for (const v1::Suspect& suspect : suspects) {
    const std::string why = absl::StrJoin(suspect.reasons(), "; ");
    if (suspect.unknown()) {
      unknown.Add({suspect.device(), suspect.building(), why});
      continue;
    }
    const std::string rank = std::to_string(++count);
    if (count <= most) ranked.Add({rank, rf::NameOf(suspect), why});
    if (!suspect.cannot_mute().empty())
      by_hand.Add({rank, rf::NameOf(suspect), suspect.cannot_mute(), suspect.building(),
                   absl::StrJoin(suspect.contacts(), "; ")});
  }
  if (!ranked.empty() || unknown.empty()) ranked.Print();
  if (count > most) fmt::print("...and {} more, which -o json lists\n", count - most);
  if (!by_hand.empty()) {
    fmt::print("\n");
    by_hand.Print();
  }
  if (unknown.empty()) return;
  fmt::print("\nNot known to be in the fleet, so a hunt cannot mute them:\n");
  unknown.Print();
}

std::string UnitsOf(const v1::Hunt& hunt, const v1::HuntTrial& trial) {
  std::vector<std::string> names;
  for (const v1::HuntMute& mute : trial.mutes())
    names.push_back(rf::NameOf(hunt.suspects(static_cast<int>(mute.suspect()))));
  return absl::StrJoin(names, ", ");
}

void PrintHunt(const v1::Hunt& hunt, absl::TimeZone zone) {
  fmt::print("Hunt {} at {}, by {}, for noise since {}\nGo-ahead: {}\nReadings: {}\n\n", hunt.id(),
             hunt.donor_site(), hunt.by(), TimeText(hunt.since(), zone),
             hunt.has_go_ahead_at()
                 ? OneLine(hunt.go_ahead_by()) + ", at " + TimeText(hunt.go_ahead_at(), zone)
                 : "none yet",
             hunt.receiver().empty() ? "by hand" : hunt.receiver());
  PrintSuspects(hunt.suspects(), 10);
  if (hunt.receiver().empty()) PrintReadings(hunt);
  TextTable trials({"AT", "BEFORE", "MUTED", "AFTER", "VERDICT", "UNITS"});
  for (const v1::HuntTrial& trial : hunt.trials()) {
    trials.Add({TimeText(trial.at(), zone), LevelText(true, trial.before_dbm()),
                LevelText(trial.has_during_dbm(), trial.during_dbm()),
                LevelText(trial.has_after_dbm(), trial.after_dbm()), trial.verdict(),
                UnitsOf(hunt, trial)});
  }
  fmt::print("\n");
  if (!trials.empty()) trials.Print();
  fmt::print("{} mutes, for {} off the air in all.\n{}\n", hunt.mutes(),
             FormatSpan(FromProto(hunt.off_air())),
             rf::IsOver(hunt) ? OneLine(hunt.conclusion(), 2000) : "It is not over.");
  if (hunt.state() == rf::hunt_state::kNotFound &&
      std::ranges::any_of(hunt.suspects(), &v1::Suspect::unknown))
    fmt::print("The boosters from the FCC's registry were not tested. Visit the nearest first.\n");
  for (const std::string& name : CulpritsOf(hunt)) {
    const auto culprit = std::ranges::find(hunt.suspects(), name, rf::NameOf);
    if (culprit == hunt.suspects().end()) continue;
    fmt::print("{}. Call: {}\nTo take it off the air: bdawatch rf shutdown {} --reason TEXT\n",
               culprit->building(),
               culprit->contacts().empty() ? "no contact is listed"
                                           : absl::StrJoin(culprit->contacts(), "; "),
               name);
  }
}

}  // namespace bdawatch::cli
