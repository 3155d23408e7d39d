#include "agents/profiles/decode.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "lib/levels.h"
#include "lib/status.h"
#include "lib/text.h"
#include "lib/vocabulary.h"

namespace bdawatch::profiles {
namespace {

using Words = google::protobuf::RepeatedPtrField<std::string>;
using Readings = google::protobuf::Map<std::string, double>;
using ReadingSources = google::protobuf::RepeatedPtrField<v1::ReadingSource>;

std::string AsText(const RawValue& value) {
  if (const auto* number = std::get_if<double>(&value)) return fmt::format("{}", *number);
  if (const auto* oid = std::get_if<Oid>(&value)) return FormatOid(*oid);
  return OneLine(std::get<std::string>(value));
}

bool IsAmong(const RawValue& value, const Words& words) {
  const auto* oid = std::get_if<Oid>(&value);
  const std::string text = AsText(value);
  return std::ranges::any_of(words, [&](const std::string& word) {
    return oid != nullptr ? ParseOid(word) == *oid : word == text;
  });
}

auto ValuesWithin(const RawValues& raw, const Oid& root) {
  const auto first = raw.values.lower_bound(root);
  const auto last = std::find_if(first, raw.values.end(),
                                 [&](const auto& entry) { return !IsWithin(entry.first, root); });
  return std::ranges::subrange(first, last);
}

// Null if the device does not have the object; an error if it could not be read.
absl::StatusOr<const RawValue*> Lookup(const RawValues& raw, const Oid& oid) {
  if (const auto found = raw.values.find(oid); found != raw.values.end()) return &found->second;
  if (const auto why = raw.unreadable.find(oid); why != raw.unreadable.end()) {
    return Unavailable("{}", why->second);
  }
  return nullptr;
}

// For both kinds of source: a state, "" if the source is absent, or why it is UNKNOWN.
absl::StatusOr<std::string> ReadObjectState(const v1::SignalSource& source, const RawValues& raw) {
  ASSIGN_OR_RETURN(const RawValue* found, Lookup(raw, CheckedOid(source.oid())));
  if (found == nullptr) return "";
  RawValue value = *found;
  if (source.has_flag()) {
    const std::string flags = AsText(value);
    if (flags.size() < source.flag() || flags.find_first_not_of("01") != std::string::npos) {
      return InvalidArgument("{} does not hold flag {}", Quote(flags), source.flag());
    }
    value = flags.substr(source.flag() - 1, 1);
  }
  if (IsAmong(value, source.alarm())) return state::kAlarm;
  if (IsAmong(value, source.normal())) return state::kNormal;
  if (IsAmong(value, source.not_fitted())) return "";
  return InvalidArgument("the value {} means neither normal nor alarm", Quote(AsText(value)));
}

absl::StatusOr<std::string> ReadTableState(const v1::SignalSource& source, const RawValues& raw) {
  const Oid column = CheckedOid(source.any_row_of());
  const auto rows = ValuesWithin(raw, column);
  for (const auto& [oid, value] : rows) {
    if (IsAmong(value, source.alarm())) return state::kAlarm;
  }
  RETURN_IF_ERROR(Lookup(raw, column).status());
  if (!rows.empty() || source.table_exists_if().empty()) return state::kNormal;
  ASSIGN_OR_RETURN(const RawValue* proof, Lookup(raw, CheckedOid(source.table_exists_if())));
  return proof != nullptr ? state::kNormal : "";
}

absl::StatusOr<double> Scale(const v1::ReadingSource& source, const RawValue& value) {
  const std::string text = AsText(value);
  const std::optional<double> number = ParseNumber(text);
  if (!number) return InvalidArgument("{} is not a number", Quote(text));
  const double scaled = *number / (source.has_divide_by() ? source.divide_by() : 1);
  const double rounded = std::round(scaled * 100) / 100;
  if (!std::isfinite(rounded) || (source.has_min() && rounded < source.min()) ||
      (source.has_max() && rounded > source.max())) {
    return InvalidArgument("{} is outside the plausible range", rounded);
  }
  return rounded;
}

class Decoder {
 public:
  explicit Decoder(const RawValues& raw) : raw_(raw) {}

  v1::DeviceValues Decode(const v1::Profile& spec) && {
    values_.set_profile(spec.name());
    for (const v1::SignalSource& source : spec.signals()) AddSignal(source);
    AddReadings(spec.readings(), {}, "", *values_.mutable_readings());
    if (spec.has_bands()) AddBands(spec.bands());
    return std::move(values_);
  }

 private:
  void AddSignal(const v1::SignalSource& source) {
    absl::StatusOr<std::string> read =
        source.any_row_of().empty() ? ReadObjectState(source, raw_) : ReadTableState(source, raw_);
    if (!read.ok()) {
      (*values_.mutable_problems())[source.signal()] = Message(read.status());
      read = state::kUnknown;
    }
    if (read->empty()) return;
    std::string& combined = (*values_.mutable_signals())[source.signal()];
    combined = WorseState(combined, *read);
  }

  void AddReadings(const ReadingSources& sources, const Oid& index, const std::string& band,
                   Readings& readings) {
    for (const v1::ReadingSource& source : sources) {
      if (readings.contains(source.reading())) continue;
      Oid oid = CheckedOid(source.oid());
      oid.insert(oid.end(), index.begin(), index.end());
      const absl::StatusOr<const RawValue*> found = Lookup(raw_, oid);
      if (found.ok() && *found == nullptr) continue;
      const absl::StatusOr<double> reading = found.ok() ? Scale(source, **found) : found.status();
      const std::string point = band.empty() ? source.reading() : BandPoint(band, source.reading());
      if (reading.ok()) {
        readings[source.reading()] = *reading;
        values_.mutable_problems()->erase(point);
      } else {
        (*values_.mutable_problems())[point] = Message(reading.status());
      }
    }
  }

  void AddBands(const v1::BandTable& bands) {
    const Oid table = CheckedOid(bands.table());
    if (const absl::Status walked = Lookup(raw_, table).status(); !walked.ok()) {
      (*values_.mutable_problems())["bands"] = Message(walked);
    }
    std::set<Oid> indexes;
    for (const auto& [oid, value] : ValuesWithin(raw_, table)) {
      const auto column_length = static_cast<std::ptrdiff_t>(table.size() + 1);
      if (std::ssize(oid) > column_length) indexes.emplace(oid.begin() + column_length, oid.end());
    }
    std::set<std::string> names;
    for (const Oid& index : indexes) {
      if (names.size() == kMaxBands) {
        (*values_.mutable_problems())["bands"] = fmt::format("more than {} bands", kMaxBands);
        return;
      }
      std::string name = BandName(bands, index);
      if (names.contains(name)) name += "#" + OneLine(FormatOid(index), kMaxNameBytes);
      names.insert(name);
      v1::BandValues& band = *values_.add_bands();
      band.set_band(name);
      AddReadings(bands.readings(), index, name, *band.mutable_readings());
    }
  }

  std::string BandName(const v1::BandTable& bands, const Oid& index) const {
    Oid oid = CheckedOid(bands.name());
    oid.insert(oid.end(), index.begin(), index.end());
    const auto found = raw_.values.find(oid);
    const std::string name = found == raw_.values.end() ? "" : AsText(found->second);
    return OneLine(name.empty() ? FormatOid(index) : name, kMaxNameBytes);
  }

  static constexpr size_t kMaxNameBytes = 32;

  const RawValues& raw_;
  v1::DeviceValues values_;
};

}  // namespace

v1::DeviceValues Decode(const Profile& profile, const RawValues& raw) {
  return Decoder(raw).Decode(profile.spec);
}

}  // namespace bdawatch::profiles
