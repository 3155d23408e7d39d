#include "services/records/coverage.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "lib/status.h"
#include "lib/vocabulary.h"
#include "services/records/survey.h"
#include "services/sheets/words.h"

namespace bdawatch::records {
namespace {

using Areas = std::vector<const v1::Area*>;

constexpr size_t kMaxListed = 12;

int Rank(const std::string& word) {
  if (word == verdict::kFail) return 2;
  return word == verdict::kRetest ? 1 : 0;
}

// The car or its shaft, and not the lobby or the machine room.
bool IsElevator(const v1::Area& area) {
  const std::vector<std::string> words = sheets::Words(area.name());
  const auto says = [&](const char* choices) {
    return std::ranges::any_of(
        words, [&](const std::string& word) { return sheets::IsAmong(word, choices); });
  };
  return says("elevator|elevators|elev|lift") &&
         !says(
             "lobby|lobbies|room|rm|machine|landing|vestibule|hall|hallway|corridor|near|by|"
             "outside");
}

class GridJudge {
 public:
  // `any_area` has each measure that any area of the whole survey has.
  GridJudge(const v1::Jurisdiction& spec, const v1::Area& any_area, v1::Floor& floor)
      : spec_(spec), rule_(spec.coverage()), any_area_(any_area), floor_(floor) {}

  void Judge() {
    floor_.set_verdict(verdict::kPass);
    ChooseMeasures();
    Areas counted;
    for (v1::Area& area : *floor_.mutable_areas()) {
      JudgeArea(area);
      if (area.result() != area_result::kExempt) counted.push_back(&area);
    }
    if (!downlink_ && !uplink_ && !ber_for_level_) {
      Fault(floor_, verdict::kFail,
            fmt::format("no signal level was measured that counts here ({})", rule_.section()));
      for (v1::Area& area : *floor_.mutable_areas()) {
        if (area.result() == area_result::kPass) area.set_result(area_result::kUnmeasured);
      }
    }
    JudgeShare(counted, rule_.percent(), "areas");
    if (rule_.has_critical_percent()) {
      Areas critical;
      std::ranges::copy_if(counted, std::back_inserter(critical), &v1::Area::critical);
      if (critical.empty()) floor_.add_notes("no area is marked critical");
      JudgeShare(critical, rule_.critical_percent(), "critical areas");
    }
    if (spec_.has_talk_test() && talk_) JudgeTalk(counted);
    JudgeSize();
    if (!ignored_.empty())
      floor_.add_notes(
          fmt::format("not judged, since the policy sets no limit: {}", fmt::join(ignored_, ", ")));
    if (const size_t exempt = floor_.areas_size() - counted.size(); exempt > 0)
      floor_.add_notes(
          fmt::format("elevators are exempt, so {} of its areas were not counted", exempt));
  }

 private:
  // Whether the policy names a measure and the survey has it anywhere.
  bool Uses(bool named, bool (v1::Area::*has)() const, const char* field) {
    const bool measured = (any_area_.*has)();
    if (named && !measured) floor_.add_not_measured(field);
    if (!named && measured) ignored_.emplace_back(field);
    return named && measured;
  }

  void ChooseMeasures() {
    const v1::AudioRule& audio = spec_.audio();
    downlink_ = Uses(rule_.has_min_downlink_dbm(), &v1::Area::has_downlink_dbm, "downlink_dbm");
    uplink_ = Uses(rule_.has_min_uplink_dbm(), &v1::Area::has_uplink_dbm, "uplink_dbm");
    talk_ = Uses(spec_.has_talk_test() || audio.has_min_daq(), &v1::Area::has_talk, "talk");
    daq_ = Uses(audio.has_min_daq(), &v1::Area::has_daq, "daq");
    const bool ber = Uses(audio.has_max_ber_percent() || rule_.has_or_ber_percent(),
                          &v1::Area::has_ber_percent, "ber_percent");
    ber_for_level_ = ber && rule_.has_or_ber_percent();
    ber_ = ber && audio.has_max_ber_percent();
    sinr_ = Uses(audio.has_min_sinr_db(), &v1::Area::has_sinr_db, "sinr_db");
  }

  // Each of a measure's two outcomes goes to its own list.
  struct Outcome {
    void Note(bool used, bool measured, bool passed, const char* name, const std::string& value) {
      if (used && !measured) unmeasured.push_back(fmt::format("{} not measured", name));
      if (used && measured && !passed) failed.push_back(fmt::format("{} {}", name, value));
    }
    std::vector<std::string> failed;
    std::vector<std::string> unmeasured;
  };

  void JudgeLevels(const v1::Area& area, Outcome& outcome) const {
    const bool by_ber = ber_for_level_ && area.has_ber_percent();
    if (by_ber && area.ber_percent() <= rule_.or_ber_percent()) return;
    const bool by_level =
        area.has_downlink_dbm() && Reaches(rule_, /*uplink=*/false, area.downlink_dbm());
    outcome.Note(downlink_ && (area.has_downlink_dbm() || !by_ber), area.has_downlink_dbm(),
                 by_level, "downlink", LevelText(area.downlink_dbm()));
    outcome.Note(ber_for_level_ && !by_level && (by_ber || !downlink_), by_ber, false, "BER",
                 fmt::format("{:g}%", area.ber_percent()));
    outcome.Note(uplink_, area.has_uplink_dbm(), Reaches(rule_, /*uplink=*/true, area.uplink_dbm()),
                 "uplink", LevelText(area.uplink_dbm()));
  }

  void JudgeAudio(const v1::Area& area, Outcome& outcome) const {
    const v1::AudioRule& audio = spec_.audio();
    // Either shows how the audio is.
    const bool talk_counts = talk_ && !spec_.has_talk_test();
    outcome.Note(daq_ && (area.has_daq() || !talk_counts), area.has_daq(),
                 area.daq() >= audio.min_daq(), "DAQ", fmt::format("{:g}", area.daq()));
    outcome.Note(talk_counts && (area.has_talk() || !area.has_daq()), area.has_talk(), area.talk(),
                 "talk test", "failed");
    outcome.Note(ber_, area.has_ber_percent(), area.ber_percent() <= audio.max_ber_percent(), "BER",
                 fmt::format("{:g}%", area.ber_percent()));
    outcome.Note(sinr_, area.has_sinr_db(), area.sinr_db() >= audio.min_sinr_db(), "SINR",
                 fmt::format("{:g} dB", area.sinr_db()));
  }

  void JudgeArea(v1::Area& area) {
    if (rule_.elevators_exempt() && IsElevator(area)) {
      area.set_result(area_result::kExempt);
      return;
    }
    Outcome outcome;
    JudgeLevels(area, outcome);
    const size_t by_level = outcome.failed.size();
    JudgeAudio(area, outcome);
    if (outcome.failed.size() > by_level) bad_audio_.insert(&area);
    const char* unless_failed =
        outcome.unmeasured.empty() ? area_result::kPass : area_result::kUnmeasured;
    area.set_result(outcome.failed.empty() ? unless_failed : area_result::kFail);
    const std::vector<std::string>& faults =
        outcome.failed.empty() ? outcome.unmeasured : outcome.failed;
    area.mutable_faults()->Add(faults.begin(), faults.end());
  }

  void JudgeShare(const Areas& areas, double percent, const char* what) {
    Areas lacking;
    std::ranges::copy_if(areas, std::back_inserter(lacking),
                         [](const v1::Area* area) { return !area->faults().empty(); });
    if (lacking.empty()) return;
    const auto total = static_cast<double>(areas.size());
    const auto enough = [&](double count) { return count * 100 >= percent * total - 1e-6; };
    const double passed = total - static_cast<double>(lacking.size());
    const auto unmeasured =
        std::ranges::count(lacking, area_result::kUnmeasured, &v1::Area::result);
    const bool audio = std::ranges::any_of(
        lacking, [&](const v1::Area* area) { return bad_audio_.contains(area); });
    std::string text =
        fmt::format("{} of {} {} pass ({:g}%), and {:g}% must ({}{}): {}", passed, total, what,
                    std::floor(passed * 1000 / total) / 10, percent, rule_.section(),
                    audio ? "; " + spec_.audio().section() : "", ListAreas(lacking));
    if (enough(passed)) {
      floor_.add_notes(std::move(text));
    } else {
      Fault(floor_,
            enough(passed + static_cast<double>(unmeasured)) ? verdict::kRetest : verdict::kFail,
            std::move(text));
    }
  }

  bool AreAdjacent(const v1::Area& a, const v1::Area& b) const {
    const int rows = std::abs(static_cast<int>(a.row()) - static_cast<int>(b.row()));
    const int columns = std::abs(static_cast<int>(a.column()) - static_cast<int>(b.column()));
    return a.row() != 0 && b.row() != 0 &&
           (spec_.adjacency().corners() ? std::max(rows, columns) : rows + columns) == 1;
  }

  // Empty if no two are.
  std::string FirstAdjacent(const Areas& areas) const {
    for (auto a = areas.begin(); a != areas.end(); ++a) {
      const auto b = std::find_if(a + 1, areas.end(),
                                  [&](const v1::Area* other) { return AreAdjacent(**a, *other); });
      if (b != areas.end()) return fmt::format("{} and {} are adjacent", NameOf(**a), NameOf(**b));
    }
    return "";
  }

  // It is a check apart from the share, and so marks its areas only after that has been counted.
  void JudgeTalk(const Areas& counted) {
    const v1::TalkRule& rule = spec_.talk_test();
    Areas failed;
    Areas untested;
    for (v1::Area& area : *floor_.mutable_areas()) {
      if (area.result() == area_result::kExempt || area.talk()) continue;
      (area.has_talk() ? failed : untested).push_back(&area);
      area.add_faults(area.has_talk() ? "talk test failed" : "talk test not measured");
      if (area.result() != area_result::kFail)
        area.set_result(area.has_talk() ? area_result::kFail : area_result::kUnmeasured);
    }
    if (!untested.empty())
      Fault(floor_, verdict::kRetest,
            fmt::format("each area must have the talk test ({}): {}", rule.section(),
                        ListAreas(untested)));
    if (failed.empty()) return;
    const bool fine = static_cast<uint32_t>(floor_.areas_size()) >= rule.retest_areas();
    const size_t allowed = fine ? rule.retest_may_fail() : rule.may_fail();
    const auto say = [&](const std::string& why) {
      return fmt::format("{} of {} areas failed the talk test; {} ({}): {}", failed.size(),
                         counted.size(), why, rule.section(), ListAreas(failed));
    };
    const std::string allowance = fmt::format("{} may, if none is adjacent to another", allowed);
    if (!fine && failed.size() == allowed + 1) {
      Fault(floor_, verdict::kRetest,
            say(fmt::format("the floor may be tested again in {} areas", rule.retest_areas())));
    } else if (failed.size() > allowed) {
      Fault(floor_, verdict::kFail, say(allowance));
    } else if (const std::string pair = FirstAdjacent(failed); !pair.empty()) {
      Fault(floor_, verdict::kFail, say(pair));
    } else if (failed.size() > 1 && std::ranges::count(failed, 0U, &v1::Area::row) > 0) {
      Fault(floor_, verdict::kRetest,
            say("without rows and columns, it is not known whether they are adjacent"));
    } else {
      floor_.add_notes(say(allowance));
    }
  }

  void JudgeSize() {
    const auto& areas = floor_.areas();
    const auto placed =
        static_cast<uint32_t>(areas.size() - std::ranges::count(areas, 0U, &v1::Area::row));
    // Stairs and the like come on top of the grid, unless the survey gives no positions at all.
    const uint32_t size = placed > 0 ? placed : areas.size();
    const uint32_t rows = std::ranges::max(areas, {}, &v1::Area::row).row();
    const uint32_t columns = std::ranges::max(areas, {}, &v1::Area::column).column();
    if (size < spec_.grid().areas()) {
      Fault(floor_, verdict::kRetest,
            fmt::format("the grid is short: it has {} areas, and must have {} ({}){}", size,
                        spec_.grid().areas(), spec_.grid().section(),
                        size == kFivePoints && spec_.has_five_point()
                            ? "; a five-point check needs the floor's baseline survey"
                            : ""));
    } else if (placed < rows * columns) {
      floor_.add_notes(fmt::format(
          "the grid is short of its {} rows by {} columns: {} of those areas are not in the survey",
          rows, columns, rows * columns - placed));
    } else if (!spec_.has_grid()) {
      floor_.add_notes(fmt::format(
          "the policy sets no number of areas, so check that these {} are the whole floor", size));
    }
  }

  const v1::Jurisdiction& spec_;
  const v1::CoverageRule& rule_;
  const v1::Area& any_area_;
  v1::Floor& floor_;
  // Which measures count on this floor.
  bool downlink_ = false;
  bool uplink_ = false;
  bool ber_for_level_ = false;
  bool talk_ = false;
  bool daq_ = false;
  bool ber_ = false;
  bool sinr_ = false;
  std::vector<std::string> ignored_;
  std::set<const v1::Area*> bad_audio_;
};

}  // namespace

absl::StatusOr<v1::CoverageResult> JudgeCoverage(const v1::Jurisdiction& spec,
                                                 std::vector<v1::Floor> floors,
                                                 const FivePointBasis& basis) {
  if (!spec.has_coverage())
    return InvalidArgument("the jurisdiction {} has no `coverage` rule", spec.id());
  v1::CoverageResult result;
  result.set_jurisdiction(spec.id());
  result.set_verdict(verdict::kPass);
  v1::Area any_area;
  for (const v1::Floor& floor : floors) {
    for (const v1::Area& area : floor.areas()) any_area.MergeFrom(area);
  }
  for (v1::Floor& floor : floors) {
    const auto baseline = std::ranges::find(
        basis.baselines, sheets::Fold(floor.floor()),
        [](const FloorBaseline& each) { return sheets::Fold(each.floor.floor()); });
    if (spec.has_five_point() && floor.areas_size() <= kFivePoints &&
        baseline != basis.baselines.end()) {
      JudgeFivePoints(spec, *baseline, basis.amplified_floors, floor);
    } else {
      GridJudge(spec, any_area, floor).Judge();
    }
    if (Rank(floor.verdict()) > Rank(result.verdict())) result.set_verdict(floor.verdict());
    *result.add_floors() = std::move(floor);
  }
  return result;
}

bool Reaches(const v1::CoverageRule& rule, bool uplink, double dbm) {
  const double least = uplink ? rule.min_uplink_dbm() : rule.min_downlink_dbm();
  return rule.above() ? dbm > least : dbm >= least;
}

void Fault(v1::Floor& floor, const char* verdict, std::string reason) {
  if (Rank(verdict) > Rank(floor.verdict())) floor.set_verdict(verdict);
  floor.add_reasons(std::move(reason));
}

std::string ListAreas(const Areas& areas) {
  std::vector<std::string> items;
  for (const v1::Area* area : areas) {
    if (items.size() == kMaxListed) {
      items.push_back(fmt::format("and {} more", areas.size() - kMaxListed));
      break;
    }
    items.push_back(fmt::format("{} [{}]", NameOf(*area), fmt::join(area->faults(), ", ")));
  }
  return fmt::format("{}", fmt::join(items, "; "));
}

}  // namespace bdawatch::records
