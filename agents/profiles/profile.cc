#include "agents/profiles/profile.h"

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
  void Compile(const v1::Profile& spec) {
    problems.RequireId("name", spec.name());
    if (spec.name() == kAutoProfile) problems.Add("name", "\"auto\" is reserved");
    for (int i = 0; i < spec.match().sys_object_id_size(); ++i) {
      RequireOid(ItemPath("match", "sys_object_id", i), spec.match().sys_object_id(i));
    }
    for (int i = 0; i < spec.match().answers_size(); ++i) {
      RequireOid(ItemPath("match", "answers", i), spec.match().answers(i));
    }
    for (int i = 0; i < spec.signals_size(); ++i) {
      AddSignal(ItemPath("", "signals", i), spec.signals(i));
    }
    for (int i = 0; i < spec.readings_size(); ++i) {
      plan.objects.insert(
          CheckReading(ItemPath("", "readings", i), spec.readings(i), DeviceReadingNames()));
    }
    if (spec.has_bands()) AddBands(spec.bands());
    if (plan.objects.empty() && plan.subtrees.empty()) {
      problems.Add("signals", "the profile reads nothing; give it signals, readings or bands");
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

  void AddSignal(const std::string& path, const v1::SignalSource& source) {
    problems.RequireOneOf(path + ".signal", source.signal(), "signal", DeviceSignalNames());
    if (source.alarm().empty()) problems.Add(path + ".alarm", "missing");
    if (source.any_row_of().empty()) {
      plan.objects.insert(RequireOid(path + ".oid", source.oid()));
      if (source.normal().empty()) problems.Add(path + ".normal", "missing");
      if (!source.table_exists_if().empty()) {
        problems.Add(path + ".table_exists_if", "goes only with any_row_of");
      }
      if (source.has_flag() && source.flag() == 0) problems.Add(path + ".flag", "counts from 1");
      return;
    }
    plan.subtrees.insert(RequireOid(path + ".any_row_of", source.any_row_of()));
    if (!source.table_exists_if().empty()) {
      plan.objects.insert(RequireOid(path + ".table_exists_if", source.table_exists_if()));
    }
    if (!source.oid().empty() || source.has_flag() || !source.normal().empty() ||
        !source.not_fitted().empty()) {
      problems.Add(path + ".any_row_of", "does not go with oid, flag, normal or not_fitted");
    }
  }

  Oid CheckReading(const std::string& path, const v1::ReadingSource& source,
                   const std::vector<std::string>& names) {
    problems.RequireOneOf(path + ".reading", source.reading(), "reading", names);
    if (source.has_divide_by() && source.divide_by() == 0) {
      problems.Add(path + ".divide_by", "cannot be 0");
    }
    if (source.has_min() && source.has_max() && source.min() > source.max()) {
      problems.Add(path + ".min", "is above max");
    }
    return RequireOid(path + ".oid", source.oid());
  }

  void AddBands(const v1::BandTable& bands) {
    const Oid table = RequireOid("bands.table", bands.table());
    plan.subtrees.insert(table);
    const auto require_column = [&](const std::string& path, const Oid& column) {
      if (table.empty() || column.empty()) return;
      if (column.size() != table.size() + 1 || !IsWithin(column, table)) {
        problems.Add(path, "is not a column of " + FormatOid(table));
      }
    };
    if (!bands.name().empty()) require_column("bands.name", RequireOid("bands.name", bands.name()));
    for (int i = 0; i < bands.readings_size(); ++i) {
      const std::string path = ItemPath("bands", "readings", i);
      require_column(path + ".oid", CheckReading(path, bands.readings(i), BandReadingNames()));
    }
  }
};

}  // namespace

absl::StatusOr<Profile> ParseProfile(std::string_view yaml, std::string_view file) {
  v1::Profile spec;
  ASSIGN_OR_RETURN(const YamlFile source, YamlFile::Read(yaml, file, spec));
  Compiler compiler;
  compiler.Compile(spec);
  RETURN_IF_ERROR(source.Locate(compiler.problems.ToStatus()));
  return Profile{std::move(spec), std::move(compiler.plan)};
}

Oid CheckedOid(std::string_view text) { return ParseOid(text).value_or(Oid()); }

}  // namespace bdawatch::profiles
