#include "lib/profiles/drafting/learner.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/protocols/html_point.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/decode.h"
#include "lib/profiles/drafting/recording.h"
#include "lib/profiles/source.h"

namespace bdawatch::drafting {
namespace {

using profiles::AsText;
using profiles::RawValue;

// One fault does not change more values than this. The rest would be noise.
constexpr size_t kMaxChanges = 200;

std::optional<RawValue> ValueIn(const Walk& walk, const Point& point) {
  const auto found = walk.find(point);
  return found != walk.end() ? std::optional(found->second) : std::nullopt;
}

bool IsSteady(const std::vector<Walk>& walks, const Point& point,
              const std::optional<RawValue>& value) {
  return std::ranges::all_of(walks,
                             [&](const Walk& walk) { return ValueIn(walk, point) == value; });
}

std::string Yaml(const RawValue& value) {
  if (!std::holds_alternative<std::string>(value)) return AsText(value);
  return "'" + absl::StrReplaceAll(AsText(value), {{"'", "''"}}) + "'";
}

std::string Yaml(const Point& point) {
  return point.protocol() == &kSnmpProtocol ? FormatPoint(point)
                                            : Yaml(RawValue(FormatPoint(point)));
}

bool CanBeInTable(const Point& point) {
  return point.protocol() != &kModbusProtocol && !IsHtmlPoint(point);
}

bool EndsInDecibels(const RawValue& value) { return absl::EndsWithIgnoreCase(AsText(value), "dB"); }

std::optional<double> GainNumberIn(const RawValue& value) {
  const std::string text = AsText(value);
  return ParseNumber(Trim(text.substr(0, text.size() - (EndsInDecibels(value) ? 2 : 0))));
}

Point ColumnOf(Point point) {
  point.index.pop_back();
  return point;
}

// Excludes the length of a list, which does not say which alarm was raised.
bool CanIndicateFault(const Point& point) {
  return point.names.empty() ? point.index.size() > 3 : point.names.back() != "length";
}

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

bool Learner::Change::IsReading() const {
  return !LooksLikeAState(normal) || !LooksLikeAState(changed);
}

std::vector<Learner::Change> Learner::ChangesIn(const Trial& trial) const {
  std::vector<Change> changes;
  for (const auto& [point, value] : trial.during.front()) {
    const std::optional<RawValue> normal = ValueIn(healthy_.front(), point);
    // From the desk some values are blanked, and the unit itself never gives that text.
    if (const RawValue blanked = std::string(kScrubbed); normal == blanked || value == blanked)
      continue;
    if (CanIndicateFault(point) && (normal || CanBeInTable(point)) && normal != value &&
        IsSteady(healthy_, point, normal) && IsSteady(trial.during, point, value)) {
      changes.push_back({point, normal, value});
    }
  }
  std::ranges::sort(changes, {}, [](const Change& change) {
    return std::pair(change.IsReading(), change.point);
  });
  changes.resize(std::min(changes.size(), kMaxChanges));
  return changes;
}

bool Learner::Noticed(const Trial& trial) const { return !ChangesIn(trial).empty(); }

bool Learner::IsUndone(const Trial& trial, const Walk& walk) const {
  std::vector<Change> changes = ChangesIn(trial);
  // A reading can recover while the alarm stays latched, so if any state changed, ignore readings.
  if (!trial.gains && !std::ranges::all_of(changes, &Change::IsReading))
    std::erase_if(changes, std::mem_fn(&Change::IsReading));
  return std::ranges::any_of(
      changes, [&](const Change& change) { return ValueIn(walk, change.point) == change.normal; });
}

void Learner::AddTrial(Trial trial, Walk after) {
  trials_.push_back(std::move(trial));
  healthy_.push_back(std::move(after));
}

std::optional<Point> Learner::SteadyPoint(const Point& near) const {
  std::optional<Point> best;
  std::ptrdiff_t most_shared = 0;
  for (const auto& [point, value] : healthy_.front()) {
    const std::ptrdiff_t shared =
        std::ranges::mismatch(point.names, near.names).in1 - point.names.begin();
    if ((shared > most_shared || (!best && near.names.empty())) &&
        IsSteady(healthy_, point, value)) {
      best = point;
      most_shared = shared;
    }
  }
  return best;
}

std::string Learner::SourceFor(const Trial& trial, const Change& change) const {
  const auto source = [&](const std::string& keys) {
    return fmt::format("{{signal: {}, {}}}", trial.subject, keys);
  };
  if (!change.normal) {
    // A row's own number does not identify the alarm, since it differs next time.
    if (change.changed == RawValue(static_cast<double>(change.point.index.back()))) return "";
    // An empty table means NORMAL only if another point shows that the unit answered.
    const std::optional<Point> steady = SteadyPoint(change.point);
    if (!steady) return "";
    return source(fmt::format("any_row_of: {}, table_exists_if: {}, alarm: {}",
                              Yaml(ColumnOf(change.point)), Yaml(*steady), Yaml(change.changed)));
  }
  // If several faults share the object, each has its own bit or its own value.
  std::vector<std::string> normal = {Yaml(*change.normal)};
  bool bits = true;
  for (const Trial& other : trials_) {
    const std::optional<RawValue> value = ValueIn(other.during.front(), change.point);
    if (!value || value == change.normal) continue;
    bits = bits && FlippedBit(*change.normal, *value);
    if (value != change.changed) normal.push_back(Yaml(*value));
  }
  const std::optional<int> bit = FlippedBit(*change.normal, change.changed);
  if (bit && bits && normal.size() > 1) {
    const int64_t set = (static_cast<int64_t>(std::get<double>(change.changed)) >> *bit) & 1;
    return source(fmt::format("at: {}, bit: {}, normal: {}, alarm: {}", Yaml(change.point), *bit,
                              1 - set, set));
  }
  return source(fmt::format("at: {}, normal: [{}], alarm: {}", Yaml(change.point),
                            fmt::join(normal, ", "), Yaml(change.changed)));
}

std::optional<int> Learner::CountFalseAlarms(const Trial& trial, const std::string& source) const {
  const auto profile =
      profiles::ParseProfile(WriteLayout() + "name: trial\nsignals: " + source, "");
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
  for (const Change& change : ChangesIn(trial)) {
    std::string source = SourceFor(trial, change);
    const std::optional<int> others = CountFalseAlarms(trial, source);
    if (others == 0) return source;
    if (others && (!best || *others < fewest)) std::tie(best, fewest) = std::pair(source, *others);
  }
  // One fault can really cause another, as cutting AC power stops the charger. But a value that
  // changes with every fault is a summary, and would report each of them as an outage.
  if (!best ||
      fewest + 1 >= std::ranges::count_if(trials_, [](const Trial& other) { return !other.gains; }))
    return std::nullopt;
  return *best + "  # REVIEW: it also showed during another fault";
}

std::optional<Learner::GainSource> Learner::BestGain(const Trial& trial) const {
  const auto [normal_db, stepped_db] = trial.gains.value();
  std::vector<GainSource> fits;
  for (const Change& change : ChangesIn(trial)) {
    if (!change.normal) continue;
    const std::optional<double> before = GainNumberIn(*change.normal);
    const std::optional<double> after = GainNumberIn(change.changed);
    if (!before || !after) continue;
    const double divide_by =
        std::round((*after - *before) / (stepped_db - normal_db) * 1000) / 1000;
    if (std::ranges::count(std::array{1.0, 2.0, 4.0, 10.0, 100.0}, std::abs(divide_by)) > 0) {
      fits.push_back({change.point, divide_by, normal_db - *before / divide_by,
                      EndsInDecibels(change.changed)});
    }
  }
  if (fits.empty()) return std::nullopt;
  // Output power also follows gain dB for dB, but with an offset, so prefer a fit with none. An
  // attenuator moves the opposite way.
  return std::ranges::min(fits, {}, [](const GainSource& fit) {
    return std::pair(fit.divide_by > 0 && std::abs(fit.offset) > 0.01, std::abs(fit.offset));
  });
}

std::string Learner::WriteBands(std::vector<std::string>& missed) const {
  std::vector<std::pair<std::string, GainSource>> gains;
  for (const Trial& trial : trials_) {
    if (!trial.gains) continue;
    if (std::optional<GainSource> gain = BestGain(trial)) {
      gains.emplace_back(trial.subject, *std::move(gain));
    } else {
      missed.push_back(trial.subject);
    }
  }
  if (gains.empty()) return "";
  // If the gains share a table row, use the columns, which covers the other bands too. Otherwise
  // only these points are known.
  const uint32_t row = gains.front().second.point.index.back();
  const bool table =
      row != 0 && std::ranges::all_of(gains, [&](const auto& gain) {
        return CanBeInTable(gain.second.point) && gain.second.point.index.back() == row;
      });
  std::string yaml =
      table ? fmt::format("bands:  # In a baseline, the one that was tried is band \"{}\".\n", row)
            : "bands:\n  band: main  # REVIEW: name it as the baseline does.\n";
  yaml += "  readings:\n";
  for (const auto& [reading, gain] : gains) {
    yaml += fmt::format("    - {{reading: {}, at: {}, divide_by: {:g}, offset: {:g}{}}}\n", reading,
                        Yaml(table ? ColumnOf(gain.point) : gain.point), gain.divide_by,
                        gain.offset, gain.has_unit ? ", unit: dB" : "");
  }
  return yaml;
}

std::string Learner::WriteLayout() const {
  const Walk& walk = healthy_.front();
  const bool modbus = !walk.empty() && walk.begin()->first.protocol() == &kModbusProtocol;
  return modbus ? "modbus: {first_address: 0}\n" : "";
}

std::string Learner::WriteMatch() const {
  for (const Trial& trial : trials_) {
    for (const Change& change : ChangesIn(trial)) {
      if (change.normal && change.point.protocol() == &kHttpProtocol)
        return fmt::format("match:\n  answers: {}\n", Yaml(change.point));
    }
  }
  const std::optional<RawValue> identity = ValueIn(healthy_.front(), SysObjectId());
  if (!identity || !ParseOid(AsText(*identity))) return "";
  return fmt::format("match:\n  sys_object_id: {}\n", AsText(*identity));
}

absl::StatusOr<std::string> Learner::Write(const std::string& name,
                                           std::vector<std::string>& missed,
                                           const std::vector<std::string>& headers,
                                           const LearnedTraps& traps) const {
  std::string signals;
  for (const Trial& trial : trials_) {
    if (trial.gains) continue;
    if (const std::optional<std::string> source = BestSource(trial)) {
      signals += fmt::format("  - {}\n", *source);
    } else if (!traps.signals.contains(trial.subject)) {
      missed.push_back(trial.subject);
    }
  }
  const std::string bands = WriteBands(missed);
  if (signals.empty() && bands.empty() && traps.signals.empty())
    return FailedPrecondition("no fault left a sign of its own, so there is no profile");

  std::string yaml =
      fmt::format("name: {}\nevidence: Learned from one unit, by causing each fault.\n", name);
  yaml += WriteLayout() + WriteMatch() + (headers.empty() ? "" : "headers:\n");
  for (const std::string& header : headers) yaml += fmt::format("  - {}\n", Yaml(RawValue(header)));
  for (const std::string& subject : missed) yaml += fmt::format("# Not learned: {}\n", subject);
  yaml += (signals.empty() ? "" : "signals:\n") + signals + bands;
  if (!signals.empty() || !bands.empty())
    RETURN_IF_ERROR(profiles::ParseProfile(yaml, name).status());
  return yaml + traps.yaml;
}

}  // namespace bdawatch::drafting
