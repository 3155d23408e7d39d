#include "agents/profiles/source_check.h"

#include "lib/status.h"
#include "lib/text.h"
#include "lib/vocabulary.h"

namespace bdawatch::profiles {
namespace {

void ReadPointOrColumn(Compiler& compiler, const std::string& path, const auto& source,
                       const std::string& column_key, const std::string& column, bool in_table) {
  if (column.empty()) {
    compiler.Read(path + ".at", source.at(), in_table);
  } else {
    compiler.Read(path + "." + column_key, column, /*column=*/true);
    if (!source.at().empty())
      compiler.problems.Add(path + ".at", fmt::format("give this or {}, not both", column_key));
  }
  compiler.ReadCondition(path + ".when", source.when(), in_table || !column.empty());
}

void CheckMeanings(const std::string& path, const v1::SignalSource& source, Problems& problems) {
  if (source.has_alarm_below() || source.has_alarm_above()) {
    if (!source.alarm().empty() || !source.normal().empty() || source.has_flag() ||
        source.has_bit()) {
      problems.Add(path, "alarm_below and alarm_above do not go with alarm, normal, flag or bit");
    }
  } else if (!ListsActiveAlarms(source)) {
    RequireOpposites(path, {"alarm", source.alarm()}, {"normal", source.normal()}, problems);
  }
  if (source.has_flag() && source.flag() == 0) problems.Add(path + ".flag", "counts from 1");
  if (source.bit() > 31) problems.Add(path + ".bit", "must be 0 to 31");
}

}  // namespace

void CompileSignal(Compiler& compiler, const std::string& path, const v1::SignalSource& source,
                   bool in_table) {
  Problems& problems = compiler.problems;
  problems.RequireOneOf(path + ".signal", source.signal(), "signal", DeviceSignalNames());
  ReadPointOrColumn(compiler, path, source, "any_row_of", source.any_row_of(), in_table);
  CheckMeanings(path, source, problems);
  if (!source.unless_remote_has().empty()) {
    problems.RequireOneOf(path + ".unless_remote_has", source.unless_remote_has(), "signal",
                          DeviceSignalNames());
    if (in_table) problems.Add(path + ".unless_remote_has", "is for the host's signals");
  }
  if (!source.table_exists_if().empty()) {
    compiler.Read(path + ".table_exists_if", source.table_exists_if());
    if (!ListsActiveAlarms(source))
      problems.Add(path + ".table_exists_if", "goes only with any_row_of, without normal");
  } else if (ListsActiveAlarms(source)) {
    problems.Add(path + ".table_exists_if",
                 "missing; without it, a unit that has no such list would pass for healthy");
  }
}

void CompileReading(Compiler& compiler, const std::string& path, const v1::ReadingSource& source,
                    const std::vector<std::string>& names, bool in_table) {
  Problems& problems = compiler.problems;
  problems.RequireOneOf(path + ".reading", source.reading(), "reading", names);
  ReadPointOrColumn(compiler, path, source, "first_row_of", source.first_row_of(), in_table);
  if (source.has_divide_by() && source.divide_by() == 0)
    problems.Add(path + ".divide_by", "cannot be 0");
  if (source.has_min() && source.has_max() && source.min() > source.max())
    problems.Add(path + ".min", "is above max");
  const uint32_t bits = source.signed_bits();
  if (source.has_signed_bits() && bits != 8 && bits != 16 && bits != 32) {
    problems.Add(path + ".signed_bits", "must be 8, 16 or 32");
  }
}

void RequireOpposites(const std::string& path, KeyedWords one, KeyedWords other,
                      Problems& problems) {
  for (const KeyedWords& list : {one, other}) {
    if (list.words.empty()) problems.Add(path + "." + list.key, "missing");
  }
  for (const std::string& word : other.words) {
    if (IsAmong(word, one.words))
      problems.Add(path + "." + other.key,
                   fmt::format("{} is also under {}", Quote(word), one.key));
  }
}

}  // namespace bdawatch::profiles
