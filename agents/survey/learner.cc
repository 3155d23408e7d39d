#include "agents/survey/learner.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>
#include <tuple>

#include "absl/strings/str_replace.h"
#include "agents/profiles/decode.h"
#include "agents/profiles/source.h"
#include "lib/status.h"
#include "lib/text.h"
#include "lib/vocabulary.h"

namespace bdawatch::survey {
namespace {

using profiles::AsText;
using profiles::RawValue;

// More than this many things do not change for one fault; the rest would be noise.
constexpr size_t kMaxClues = 200;

std::optional<RawValue> ValueIn(const Walk& walk, const Oid& oid) {
  const auto found = walk.find(oid);
  return found != walk.end() ? std::optional(found->second) : std::nullopt;
}

bool Holds(const std::vector<Walk>& walks, const Oid& oid, const std::optional<RawValue>& value) {
  return std::ranges::all_of(walks, [&](const Walk& walk) { return ValueIn(walk, oid) == value; });
}

std::string Yaml(const RawValue& value) {
  if (!std::holds_alternative<std::string>(value)) return AsText(value);
  return "'" + absl::StrReplaceAll(AsText(value), {{"'", "''"}}) + "'";
}

Oid Parent(const Oid& oid) { return {oid.begin(), oid.end() - 1}; }

// A state is a word or a small number. A large one is more likely a reading that the fault also
// moves.
bool LooksLikeAState(const std::optional<RawValue>& value) {
  return !value || std::abs(ParseNumber(AsText(*value)).value_or(0)) <= 16;
}

std::optional<int> FlippedBit(const RawValue& before, const RawValue& after) {
  const auto* a = std::get_if<double>(&before);
  const auto* b = std::get_if<double>(&after);
  if (a == nullptr || b == nullptr || std::max(std::abs(*a), std::abs(*b)) > 0x1p32)
    return std::nullopt;
  const auto flipped = static_cast<uint32_t>(static_cast<int64_t>(*a) ^ static_cast<int64_t>(*b));
  return std::has_single_bit(flipped) ? std::optional(std::countr_zero(flipped)) : std::nullopt;
}

}  // namespace

bool Learner::Clue::IsReading() const {
  return !LooksLikeAState(normal) || !LooksLikeAState(changed);
}

std::vector<Learner::Clue> Learner::CluesOf(const Trial& trial) const {
  std::vector<Clue> clues;
  for (const auto& [oid, value] : trial.during.front()) {
    const std::optional<RawValue> normal = ValueIn(healthy_.front(), oid);
    if (oid.size() > 3 && normal != value && Holds(healthy_, oid, normal) &&
        Holds(trial.during, oid, value)) {
      clues.push_back({oid, normal, value});
    }
  }
  std::ranges::sort(clues, {},
                    [](const Clue& clue) { return std::pair(clue.IsReading(), clue.oid); });
  clues.resize(std::min(clues.size(), kMaxClues));
  return clues;
}

bool Learner::Noticed(const Trial& trial) const { return !CluesOf(trial).empty(); }

bool Learner::IsUndone(const Trial& trial, const Walk& walk) const {
  std::vector<Clue> clues = CluesOf(trial);
  // A reading can recover while the alarm stays latched, so where there are states, only they
  // count.
  if (!trial.gains && !std::ranges::all_of(clues, &Clue::IsReading))
    std::erase_if(clues, std::mem_fn(&Clue::IsReading));
  return std::ranges::any_of(
      clues, [&](const Clue& clue) { return ValueIn(walk, clue.oid) == clue.normal; });
}

void Learner::AddTrial(Trial trial, Walk after) {
  trials_.push_back(std::move(trial));
  healthy_.push_back(std::move(after));
}

std::string Learner::SourceFor(const Trial& trial, const Clue& clue) const {
  const auto source = [&](const std::string& keys) {
    return fmt::format("{{signal: {}, {}}}", trial.subject, keys);
  };
  if (!clue.normal) {
    // A row's own number, which the next alarm will not have, is no sign of this one.
    if (clue.changed == RawValue(static_cast<double>(clue.oid.back()))) return "";
    // An empty table must still be an answer.
    const auto steady = std::ranges::find_if(healthy_.front(), [&](const auto& entry) {
      return Holds(healthy_, entry.first, entry.second);
    });
    if (steady == healthy_.front().end()) return "";
    return source(fmt::format("any_row_of: {}, table_exists_if: {}, alarm: {}",
                              FormatOid(Parent(clue.oid)), FormatOid(steady->first),
                              Yaml(clue.changed)));
  }
  // Where faults share the object, each has a bit of it or a value of it.
  std::vector<std::string> normal = {Yaml(*clue.normal)};
  bool bits = true;
  for (const Trial& other : trials_) {
    const std::optional<RawValue> value = ValueIn(other.during.front(), clue.oid);
    if (!value || value == clue.normal) continue;
    bits = bits && FlippedBit(*clue.normal, *value);
    if (value != clue.changed) normal.push_back(Yaml(*value));
  }
  const std::optional<int> bit = FlippedBit(*clue.normal, clue.changed);
  if (bit && bits && normal.size() > 1) {
    const int64_t set = (static_cast<int64_t>(std::get<double>(clue.changed)) >> *bit) & 1;
    return source(fmt::format("oid: {}, bit: {}, normal: {}, alarm: {}", FormatOid(clue.oid), *bit,
                              1 - set, set));
  }
  return source(fmt::format("oid: {}, normal: [{}], alarm: {}", FormatOid(clue.oid),
                            fmt::join(normal, ", "), Yaml(clue.changed)));
}

std::optional<int> Learner::Judge(const Trial& trial, const std::string& source) const {
  const auto profile = profiles::ParseProfile("name: trial\nsignals: " + source, "");
  if (!profile.ok()) return std::nullopt;
  const auto says = [&](const Walk& walk, const char* expected) {
    const auto signals = profiles::Decode(*profile, {.values = walk}).signals();
    return signals.contains(trial.subject) && signals.at(trial.subject) == expected;
  };
  const auto is_normal = [&](const Walk& walk) { return says(walk, state::kNormal); };
  if (!says(trial.during.front(), state::kAlarm) || !std::ranges::all_of(healthy_, is_normal))
    return std::nullopt;
  return std::ranges::count_if(trials_, [&](const Trial& other) {
    return &other != &trial && !is_normal(other.during.front());
  });
}

std::optional<std::string> Learner::BestSource(const Trial& trial) const {
  std::optional<std::string> best;
  int fewest = 0;
  for (const Clue& clue : CluesOf(trial)) {
    std::string source = SourceFor(trial, clue);
    const std::optional<int> others = Judge(trial, source);
    if (others == 0) return source;
    if (others && (!best || *others < fewest)) std::tie(best, fewest) = std::pair(source, *others);
  }
  // One fault may really cause another, as pulling the mains stops the charger. But a sign that
  // every fault gives is a summary, and would call each of them an outage.
  if (!best ||
      fewest + 1 >= std::ranges::count_if(trials_, [](const Trial& other) { return !other.gains; }))
    return std::nullopt;
  return *best + "  # REVIEW: it also showed during another fault";
}

std::optional<Learner::GainSource> Learner::BestGain(const Trial& trial, const Oid& table) const {
  const auto [normal_db, stepped_db] = trial.gains.value();
  std::vector<GainSource> fits;
  for (const Clue& clue : CluesOf(trial)) {
    if (!clue.normal || (!table.empty() && Parent(Parent(clue.oid)) != table)) continue;
    const std::optional<double> before = ParseNumber(AsText(*clue.normal));
    const std::optional<double> after = ParseNumber(AsText(clue.changed));
    if (!before || !after) continue;
    const double divide_by =
        std::round((*after - *before) / (stepped_db - normal_db) * 1000) / 1000;
    if (std::ranges::count(std::array{1.0, 2.0, 4.0, 10.0, 100.0}, std::abs(divide_by)) > 0) {
      fits.push_back({clue.oid, divide_by, normal_db - *before / divide_by});
    }
  }
  if (fits.empty()) return std::nullopt;
  // Output power also moves with gain, dB for dB, but from an offset. An attenuator moves against
  // it.
  return std::ranges::min(fits, {}, [](const GainSource& fit) {
    return std::pair(fit.divide_by > 0 && std::abs(fit.offset) > 0.01, std::abs(fit.offset));
  });
}

std::string Learner::WriteBands(std::vector<std::string>& missed) const {
  Oid table;
  std::string readings;
  for (const Trial& trial : trials_) {
    if (!trial.gains) continue;
    const std::optional<GainSource> gain = BestGain(trial, table);
    if (!gain) {
      missed.push_back(trial.subject);
      continue;
    }
    table = Parent(Parent(gain->oid));
    readings += fmt::format(
        "    - {{reading: {}, oid: {}, divide_by: {:g}, offset: {:g}}}  # In a baseline, this is "
        "band \"{}\"\n",
        trial.subject, FormatOid(Parent(gain->oid)), gain->divide_by, gain->offset,
        gain->oid.back());
  }
  return table.empty()
             ? ""
             : fmt::format("bands:\n  table: {}\n  readings:\n{}", FormatOid(table), readings);
}

absl::StatusOr<std::string> Learner::Write(const std::string& name,
                                           std::vector<std::string>& missed) const {
  std::string signals;
  for (const Trial& trial : trials_) {
    if (trial.gains) continue;
    if (const std::optional<std::string> source = BestSource(trial)) {
      signals += fmt::format("  - {}\n", *source);
    } else {
      missed.push_back(trial.subject);
    }
  }
  const std::string bands = WriteBands(missed);
  if (signals.empty() && bands.empty())
    return FailedPrecondition("no fault left a sign of its own, so there is no profile");

  std::string yaml =
      fmt::format("name: {}\nevidence: Learned from one unit, by causing each fault.\n", name);
  if (const auto identity = ValueIn(healthy_.front(), {1, 3, 6, 1, 2, 1, 1, 2, 0});
      identity && ParseOid(AsText(*identity))) {
    yaml += fmt::format("match:\n  sys_object_id: {}\n", AsText(*identity));
  }
  for (const std::string& subject : missed) yaml += fmt::format("# Not learned: {}\n", subject);
  yaml += (signals.empty() ? "" : "signals:\n") + signals + bands;
  RETURN_IF_ERROR(profiles::ParseProfile(yaml, name).status());
  return yaml;
}

}  // namespace bdawatch::survey
