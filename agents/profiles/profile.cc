#include "agents/profiles/profile.h"

#include "agents/profiles/source.h"
#include "lib/problems.h"
#include "lib/status.h"
#include "lib/text.h"
#include "lib/vocabulary.h"
#include "lib/yaml_message.h"

namespace bdawatch::profiles {
namespace {

// Checks a profile, and gathers its plan on the way.
class Compiler {
 public:
  explicit Compiler(const v1::Profile& spec) {
    problems.RequireId("name", spec.name());
    if (spec.name() == kAutoProfile) problems.Add("name", "\"auto\" is reserved");
    for (int i = 0; i < spec.match().sys_object_id_size(); ++i) {
      RequireOid(ItemPath("match", "sys_object_id", i), spec.match().sys_object_id(i));
    }
    for (int i = 0; i < spec.match().answers_size(); ++i) {
      RequireOid(ItemPath("match", "answers", i), spec.match().answers(i));
    }
    for (int i = 0; i < spec.signals_size(); ++i)
      AddSignal(ItemPath("", "signals", i), spec.signals(i));
    for (int i = 0; i < spec.readings_size(); ++i) {
      const v1::ReadingSource& source = spec.readings(i);
      const std::string path = ItemPath("", "readings", i);
      CheckReading(path, source, DeviceReadingNames());
      AddObjectOrColumn(path, source.oid(), "first_row_of", source.first_row_of(), source.when());
    }
    if (spec.has_bands()) AddBands(spec.bands());
    if (spec.has_inputs()) AddInputs(spec.inputs());
    if (plan.objects.empty() && plan.subtrees.empty()) {
      problems.Add("signals",
                   "the profile reads nothing; give it signals, readings, bands or inputs");
    }
  }

  Problems problems;
  ReadPlan plan;

 private:
  Oid RequireOid(const std::string& path, const std::string& text) {
    std::optional<Oid> oid = ParseOid(text);
    if (problems.Require(path, text) && !oid) {
      problems.Add(path, Quote(text) + " is not a numeric OID, like 1.3.6.1.2.1.1.3.0");
    }
    return oid.value_or(Oid());
  }

  void AddCondition(const std::string& parent, const v1::SourceCondition& when, bool has_rows) {
    if (when.ByteSizeLong() == 0) return;
    const std::string path = parent + ".when";
    if (when.is().empty()) problems.Add(path + ".is", "missing");
    if (when.column().empty()) {
      plan.objects.insert(RequireOid(path + ".oid", when.oid()));
      return;
    }
    if (!has_rows || !when.oid().empty()) {
      problems.Add(path + ".column",
                   "goes only with a source that is a column, and instead of oid");
    }
    plan.subtrees.insert(RequireOid(path + ".column", when.column()));
  }

  void AddObjectOrColumn(const std::string& path, const std::string& oid,
                         const std::string& column_key, const std::string& column,
                         const v1::SourceCondition& when) {
    if (column.empty()) {
      plan.objects.insert(RequireOid(path + ".oid", oid));
    } else {
      plan.subtrees.insert(RequireOid(path + "." + column_key, column));
      if (!oid.empty())
        problems.Add(path + ".oid", fmt::format("give this or {}, not both", column_key));
    }
    AddCondition(path, when, !column.empty());
  }

  void AddSignal(const std::string& path, const v1::SignalSource& source) {
    problems.RequireOneOf(path + ".signal", source.signal(), "signal", DeviceSignalNames());
    AddObjectOrColumn(path, source.oid(), "any_row_of", source.any_row_of(), source.when());
    if (source.has_alarm_below() || source.has_alarm_above()) {
      if (!source.alarm().empty() || !source.normal().empty() || source.has_flag() ||
          source.has_bit()) {
        problems.Add(path, "alarm_below and alarm_above do not go with alarm, normal, flag or bit");
      }
    } else if (source.alarm().empty()) {
      problems.Add(path + ".alarm", "missing");
    } else if (source.normal().empty() && !ListsActiveAlarms(source)) {
      problems.Add(path + ".normal", "missing");
    }
    for (const std::string& word : source.normal()) {
      if (IsAmong(word, source.alarm()))
        problems.Add(path + ".normal", Quote(word) + " is also under alarm");
    }
    if (source.has_flag() && source.flag() == 0) problems.Add(path + ".flag", "counts from 1");
    if (source.bit() > 31) problems.Add(path + ".bit", "must be 0 to 31");
    if (source.table_exists_if().empty()) return;
    plan.objects.insert(RequireOid(path + ".table_exists_if", source.table_exists_if()));
    if (!ListsActiveAlarms(source))
      problems.Add(path + ".table_exists_if", "goes only with any_row_of, without normal");
  }

  void CheckReading(const std::string& path, const v1::ReadingSource& source,
                    const std::vector<std::string>& names) {
    problems.RequireOneOf(path + ".reading", source.reading(), "reading", names);
    if (source.has_divide_by() && source.divide_by() == 0)
      problems.Add(path + ".divide_by", "cannot be 0");
    if (source.has_min() && source.has_max() && source.min() > source.max())
      problems.Add(path + ".min", "is above max");
    const uint32_t bits = source.signed_bits();
    if (source.has_signed_bits() && bits != 8 && bits != 16 && bits != 32) {
      problems.Add(path + ".signed_bits", "must be 8, 16 or 32");
    }
  }

  void AddBands(const v1::BandTable& bands) {
    const Oid table = RequireOid("bands.table", bands.table());
    plan.subtrees.insert(table);
    const auto require_column = [&](const std::string& path, const std::string& text) {
      const Oid column = RequireOid(path, text);
      if (table.empty() || column.empty()) return;
      if (column.size() != table.size() + 1 || !IsWithin(column, table)) {
        problems.Add(path, "is not a column of " + FormatOid(table));
      }
    };
    if (!bands.name().empty()) require_column("bands.name", bands.name());
    for (int i = 0; i < bands.readings_size(); ++i) {
      const v1::ReadingSource& source = bands.readings(i);
      const std::string path = ItemPath("bands", "readings", i);
      CheckReading(path, source, BandReadingNames());
      require_column(path + ".oid", source.oid());
      AddCondition(path, source.when(), /*has_rows=*/true);
      if (!source.first_row_of().empty())
        problems.Add(path + ".first_row_of", "a band has its own row; use oid");
    }
  }

  void AddInputs(const v1::ContactInputs& inputs) {
    plan.subtrees.insert(RequireOid("inputs.column", inputs.column()));
    if (inputs.closed().empty()) problems.Add("inputs.closed", "missing");
    if (inputs.open().empty()) problems.Add("inputs.open", "missing");
    AddCondition("inputs", inputs.when(), /*has_rows=*/true);
  }
};

}  // namespace

absl::StatusOr<Profile> ParseProfile(std::string_view yaml, std::string_view file) {
  if (yaml.size() > kMaxProfileBytes) {
    return InvalidArgument("{}: larger than the limit of {} KiB", file, kMaxProfileBytes >> 10);
  }
  v1::Profile spec;
  ASSIGN_OR_RETURN(const YamlFile source, YamlFile::Read(yaml, file, spec));
  Compiler compiler(spec);
  RETURN_IF_ERROR(source.Locate(compiler.problems.ToStatus()));
  return Profile{std::move(spec), std::move(compiler.plan)};
}

absl::StatusOr<Profile> WithWiring(const Profile& profile, const Wiring& wiring) {
  if (wiring.empty()) return profile;
  if (!profile.spec.has_inputs()) {
    return InvalidArgument("the device has `inputs`, but profile {} reads no contacts",
                           profile.spec.name());
  }
  const v1::ContactInputs& inputs = profile.spec.inputs();
  v1::Profile spec = profile.spec;
  spec.clear_inputs();  // Only the wired ones need be read.
  std::set<Oid> required;
  for (const v1::InputWiring& wire : wiring) {
    v1::SignalSource& source = *spec.add_signals();
    source.set_signal(wire.signal());
    source.set_oid(inputs.column() + "." + wire.input());
    required.insert(CheckedOid(source.oid()));
    const bool on_closed = wire.alarm_when() == kContactClosed;
    *source.mutable_alarm() = on_closed ? inputs.closed() : inputs.open();
    *source.mutable_normal() = on_closed ? inputs.open() : inputs.closed();
    *source.mutable_when() = inputs.when();
    if (inputs.when().column().empty()) continue;
    source.mutable_when()->set_oid(inputs.when().column() + "." + wire.input());
    source.mutable_when()->clear_column();
  }
  Compiler compiler(spec);
  RETURN_IF_ERROR(compiler.problems.ToStatus());
  return Profile{std::move(spec), std::move(compiler.plan), std::move(required)};
}

Oid CheckedOid(std::string_view text, const Oid& row) {
  Oid oid = ParseOid(text).value_or(Oid());
  oid.insert(oid.end(), row.begin(), row.end());
  return oid;
}

}  // namespace bdawatch::profiles
