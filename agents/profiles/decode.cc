#include "agents/profiles/decode.h"

#include "agents/profiles/source.h"
#include "lib/levels.h"
#include "lib/status.h"
#include "lib/text.h"
#include "lib/vocabulary.h"

namespace bdawatch::profiles {
namespace {

using Readings = google::protobuf::Map<std::string, double>;

constexpr size_t kMaxNameBytes = 32;
constexpr size_t kMaxInputs = 256;

class Decoder {
 public:
  Decoder(const Profile& profile, const RawValues& raw, AlarmedSources& alarmed)
      : profile_(profile), raw_(raw), alarmed_(alarmed), vanished_(alarmed) {}

  v1::DeviceValues Decode() && {
    const v1::Profile& spec = profile_.spec;
    values_.set_profile(spec.name());
    for (const v1::SignalSource& source : spec.signals()) AddSignal(source);
    for (const auto& [signal, oid] : vanished_)
      AddState(signal, Unavailable("{} was in alarm, and is no longer reported", FormatOid(oid)));
    for (const v1::ReadingSource& source : spec.readings()) AddDeviceReading(source);
    if (spec.has_bands()) AddBands(spec.bands());
    if (spec.has_inputs()) AddInputs(spec.inputs());
    return std::move(values_);
  }

 private:
  void Complain(const std::string& point, const absl::Status& why) {
    if (!why.ok()) (*values_.mutable_problems())[point] = Message(why);
  }

  void AddState(const std::string& signal, const absl::StatusOr<std::string>& read) {
    Complain(signal, read.status());
    if (read.ok() && read->empty()) return;
    std::string& combined = (*values_.mutable_signals())[signal];
    combined = WorseState(combined, read.value_or(state::kUnknown));
  }

  absl::StatusOr<std::string> ReadState(const v1::SignalSource& source, const std::string& base,
                                        const Oid& row) {
    const Oid oid = CheckedOid(base, row);
    ASSIGN_OR_RETURN(const RawValue* value, Lookup(raw_, base, row, source.when()));
    if (value == nullptr && profile_.required.contains(oid)) {
      return NotFound("the unit has no input at {}, or it is not in contact mode", FormatOid(oid));
    }
    ASSIGN_OR_RETURN(std::string read, value != nullptr ? ToState(source, *value) : "");
    if (read.empty() || ListsActiveAlarms(source)) return read;  // There a row ends by vanishing.
    const std::pair key(source.signal(), oid);
    vanished_.erase(key);
    alarmed_.erase(key);
    if (read == state::kAlarm) alarmed_.insert(key);
    return read;
  }

  // What a table says by the rows that it does not show.
  absl::StatusOr<std::string> ReadRest(const v1::SignalSource& source) const {
    RETURN_IF_ERROR(Lookup(raw_, source.any_row_of()).status());
    if (!ListsActiveAlarms(source)) return "";
    if (source.table_exists_if().empty()) return state::kNormal;
    ASSIGN_OR_RETURN(const RawValue* proof, Lookup(raw_, source.table_exists_if()));
    return proof != nullptr ? state::kNormal : "";
  }

  void AddSignal(const v1::SignalSource& source) {
    if (source.any_row_of().empty()) {
      AddState(source.signal(), ReadState(source, source.oid(), {}));
      return;
    }
    for (const Oid& row : RowsOf(raw_, CheckedOid(source.any_row_of()))) {
      AddState(source.signal(), ReadState(source, source.any_row_of(), row));
    }
    AddState(source.signal(), ReadRest(source));
  }

  absl::StatusOr<std::optional<double>> ReadNumber(const v1::ReadingSource& source,
                                                   const Oid& row) const {
    const std::string& oid = source.first_row_of().empty() ? source.oid() : source.first_row_of();
    ASSIGN_OR_RETURN(const RawValue* value, Lookup(raw_, oid, row, source.when()));
    return value != nullptr ? ToReading(source, *value) : std::nullopt;
  }

  void AddReading(const v1::ReadingSource& source, const Oid& row, const std::string& point,
                  Readings& readings) {
    if (readings.contains(source.reading())) return;
    const absl::StatusOr<std::optional<double>> read = ReadNumber(source, row);
    Complain(point, read.status());
    if (const std::optional<double> number = read.value_or(std::nullopt)) {
      readings[source.reading()] = *number;
      values_.mutable_problems()->erase(point);
    }
  }

  void AddDeviceReading(const v1::ReadingSource& source) {
    const std::vector<Oid> rows = source.first_row_of().empty()
                                      ? std::vector<Oid>(1)
                                      : RowsOf(raw_, CheckedOid(source.first_row_of()));
    for (const Oid& row : rows)
      AddReading(source, row, source.reading(), *values_.mutable_readings());
  }

  void AddBands(const v1::BandTable& bands) {
    Complain("bands", Lookup(raw_, bands.table()).status());
    std::set<Oid> rows;
    for (const Oid& column_and_row : RowsOf(raw_, CheckedOid(bands.table()))) {
      if (column_and_row.size() > 1) rows.emplace(column_and_row.begin() + 1, column_and_row.end());
    }
    std::set<std::string> names;
    for (const Oid& row : rows) {
      if (names.size() == kMaxBands) {
        Complain("bands", InvalidArgument("more than {} bands", kMaxBands));
        return;
      }
      std::string name = BandName(bands, row);
      if (names.contains(name)) name += "#" + OneLine(FormatOid(row), kMaxNameBytes);
      names.insert(name);
      v1::BandValues& band = *values_.add_bands();
      band.set_band(name);
      for (const v1::ReadingSource& source : bands.readings()) {
        AddReading(source, row, BandPoint(name, source.reading()), *band.mutable_readings());
      }
    }
  }

  std::string BandName(const v1::BandTable& bands, const Oid& row) const {
    const RawValue* value =
        bands.name().empty() ? nullptr : Lookup(raw_, bands.name(), row).value_or(nullptr);
    const std::string name = value != nullptr ? AsText(*value) : "";
    return OneLine(name.empty() ? FormatOid(row) : name, kMaxNameBytes);
  }

  void AddInputs(const v1::ContactInputs& inputs) {
    for (const Oid& row : RowsOf(raw_, CheckedOid(inputs.column()))) {
      const RawValue* value = Lookup(raw_, inputs.column(), row, inputs.when()).value_or(nullptr);
      if (value == nullptr || values_.inputs().size() == kMaxInputs) continue;
      const bool closed = IsAmong(*value, inputs.closed());
      if (closed || IsAmong(*value, inputs.open())) {
        (*values_.mutable_inputs())[OneLine(FormatOid(row), kMaxNameBytes)] =
            closed ? kContactClosed : kContactOpen;
      }
    }
  }

  const Profile& profile_;
  const RawValues& raw_;
  AlarmedSources& alarmed_;
  AlarmedSources vanished_;
  v1::DeviceValues values_;
};

}  // namespace

v1::DeviceValues Decode(const Profile& profile, const RawValues& raw) {
  AlarmedSources none;
  return Decode(profile, raw, none);
}

v1::DeviceValues Decode(const Profile& profile, const RawValues& raw, AlarmedSources& alarmed) {
  return Decoder(profile, raw, alarmed).Decode();
}

}  // namespace bdawatch::profiles
