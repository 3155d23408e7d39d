#include "lib/profiles/profile.h"

#include "lib/base/status.h"
#include "lib/config/yaml_message.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/bands.h"
#include "lib/profiles/compiler.h"
#include "lib/profiles/inputs.h"
#include "lib/profiles/manager.h"
#include "lib/profiles/source_check.h"
#include "lib/profiles/traps.h"

namespace bdawatch::profiles {
namespace {

// `unit` is the profile, or its table of remotes.
void CompileUnit(ProfileCompiler& compiler, const std::string& parent, const auto& unit) {
  const bool in_table = !parent.empty();
  for (int i = 0; i < unit.signals_size(); ++i) {
    CompileSignal(compiler, ItemPath(parent, "signals", i), unit.signals(i), in_table);
  }
  for (int i = 0; i < unit.readings_size(); ++i) {
    CompileReading(compiler, ItemPath(parent, "readings", i), unit.readings(i),
                   DeviceReadingNames(), in_table);
  }
  for (int i = 0; i < unit.bands_size(); ++i) {
    CompileBands(compiler, ItemPath(parent, "bands", i), unit.bands(i), in_table);
  }
}

void CompileTrapRule(ProfileCompiler& compiler, const std::string& path, const v1::TrapRule& rule) {
  Problems& problems = compiler.problems;
  if (rule.trap().empty()) problems.Add(path + ".trap", "missing");
  compiler.CheckOids(path, "trap", rule.trap(), /*name_traps=*/true);
  compiler.CheckOids(path, "cleared_by", rule.cleared_by(), /*name_traps=*/true);
  compiler.CheckOids(path, "for_each", rule.for_each());
  if (rule.has_value()) compiler.CheckOid(path + ".value", rule.value());
  if (!rule.remote().empty()) compiler.CheckOid(path + ".remote", rule.remote());
  if (rule.has_position() && rule.position() == 0)
    problems.Add(path + ".position", "counts from 1");
  compiler.AddCondition(path + ".cleared_when", rule.cleared_when(), !rule.remote().empty());

  const bool can_clear = HasValue(rule) || !rule.cleared_by().empty() || rule.has_cleared_when();
  if (rule.signal().empty() && !can_clear) return;
  problems.RequireOneOf(path + ".signal", rule.signal(), "signal", DeviceSignalNames());
  if (!can_clear)
    problems.Add(path, "nothing would clear it; give cleared_by, cleared_when, value or position");
  if (HasValue(rule)) {
    RequireOpposites(path, {"alarm", rule.alarm()}, {"normal", rule.normal()}, problems);
  } else if (!rule.alarm().empty() || !rule.normal().empty()) {
    problems.Add(path, "alarm and normal need a value or a position");
  }
}

void CompileMatch(ProfileCompiler& compiler, const v1::ProfileMatch& match) {
  compiler.CheckOids("match", "sys_object_id", match.sys_object_id());
  for (int i = 0; i < match.answers_size(); ++i) {
    compiler.CheckPoint(ItemPath("match", "answers", i), match.answers(i));
  }
  if (!compiler.protocol()->can_identify_device) {
    compiler.problems.Add("match",
                          fmt::format("a {} unit cannot be recognized; the fleet file names it",
                                      compiler.protocol()->name));
  }
}

void Compile(ProfileCompiler& compiler, const v1::Profile& spec) {
  Problems& problems = compiler.problems;
  problems.RequireId("name", spec.name());
  if (spec.name() == kAutoProfile) problems.Add("name", "\"auto\" is reserved");
  CompileUnit(compiler, "", spec);
  if (spec.has_inputs()) CompileInputs(compiler, spec.inputs());
  if (spec.has_remotes()) {
    compiler.AddPoint("remotes.name", spec.remotes().name(), /*column=*/true);
    CompileUnit(compiler, "remotes", spec.remotes());
  }
  for (int i = 0; i < spec.traps_size(); ++i)
    CompileTrapRule(compiler, ItemPath("", "traps", i), spec.traps(i));
  compiler.CheckOids("", "keep_alive", spec.keep_alive(), /*name_traps=*/true);
  if (spec.has_match()) CompileMatch(compiler, spec.match());
  for (int i = 0; i < spec.serial_size(); ++i) {
    compiler.CheckPoint(ItemPath("", "serial", i), spec.serial(i));
  }
  if (spec.has_manager()) CompileManager(compiler, spec);
  if (compiler.plan.empty() && spec.traps().empty()) {
    problems.Add("signals",
                 "the profile reads nothing; give it signals, readings, bands, inputs or traps");
  } else if (compiler.plan.empty() && spec.keep_alive().empty()) {
    problems.Add("keep_alive", "missing; a unit that is never polled could die unnoticed");
  }
  compiler.Finish(spec);
}

}  // namespace

absl::StatusOr<Profile> ParseProfile(std::string_view yaml, std::string_view file) {
  if (yaml.size() > kMaxProfileBytes) {
    return InvalidArgument("{}: larger than the limit of {} KiB", file, kMaxProfileBytes >> 10);
  }
  v1::Profile spec;
  ASSIGN_OR_RETURN(const YamlFile source, YamlFile::Read(yaml, file, spec));
  ProfileCompiler compiler;
  Compile(compiler, spec);
  RETURN_IF_ERROR(source.Locate(compiler.problems.ToStatus()));
  return Profile{std::move(spec), compiler.protocol(), std::move(compiler.plan)};
}

}  // namespace bdawatch::profiles
