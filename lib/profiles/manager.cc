#include "lib/profiles/manager.h"

#include <algorithm>
#include <optional>
#include <set>
#include <vector>

#include "lib/base/status.h"
#include "lib/base/text.h"

namespace bdawatch::profiles {
namespace {

// As `devices traps` shows it, so that a key can be copied from there.
std::string KeyText(const RawValue& value) { return ToRawPoint({}, value).raw(); }

// Whether `column` is in the table of `key_column`: under the same SNMP entry, or in the same
// array.
bool SharesTable(const Point& column, Point key_column) {
  if (key_column.names.empty()) {
    if (!key_column.index.empty()) key_column.index.pop_back();
    return column.IsWithin(key_column);
  }
  if (key_column.names.size() > 1) key_column.names.pop_back();
  return column.names.size() > key_column.names.size() &&
         std::equal(key_column.names.begin(), key_column.names.end(), column.names.begin()) &&
         IsWithin(column.index, key_column.index);
}

// The nearest, since one table can lie within another.
std::optional<std::string> KeyColumnOf(const v1::Profile& spec, const Point& column) {
  std::optional<std::string> nearest;
  size_t depth = 0;
  for (const std::string& text : spec.manager().column()) {
    const Point key_column = ParsePoint(text).value_or(Point());
    const size_t own_depth = key_column.names.size() + key_column.index.size();
    if (own_depth <= depth || !SharesTable(column, key_column)) continue;
    nearest = text;
    depth = own_depth;
  }
  return nearest;
}

bool HoldsActiveAlarms(const v1::Profile& spec, const std::string& key_column) {
  return std::ranges::any_of(spec.signals(), [&](const v1::SignalSource& source) {
    return ListsActiveAlarms(source) &&
           KeyColumnOf(spec, CheckedPoint(source.any_row_of())) == key_column;
  });
}

void RefuseUnkeyedSources(const v1::Profile& spec, Problems& problems) {
  const auto refuse = [&](const std::string& path, const char* instead) {
    problems.Add(path, fmt::format("would be the same for all of a manager's sites; {}", instead));
  };
  for (int i = 0; i < spec.signals_size(); ++i) {
    if (!spec.signals(i).at().empty()) refuse(ItemPath("", "signals", i), "use any_row_of");
  }
  for (int i = 0; i < spec.readings_size(); ++i) {
    if (!spec.readings(i).at().empty()) refuse(ItemPath("", "readings", i), "use first_row_of");
  }
  for (int i = 0; i < spec.bands_size(); ++i) {
    const std::string path = ItemPath("", "bands", i);
    if (!spec.bands(i).band().empty()) refuse(path, "use a table of bands");
    if (!spec.bands(i).controls().empty())
      problems.Add(path + ".controls", "nothing is written through a manager");
  }
  for (const auto& [key, given] : {std::pair("match", spec.has_match()),
                                   {"inputs", spec.has_inputs()},
                                   {"remotes", spec.has_remotes()}}) {
    if (given) problems.Add(key, "does not go with `manager`");
  }
}

void CopyWithin(const Point& root, const RawValues& all, RawValues& selected) {
  for (auto entry = all.values.lower_bound(root);
       entry != all.values.end() && entry->first.IsWithin(root); ++entry)
    selected.values.insert(*entry);
}

// One table of the manager's answer.
class KeyedTable {
 public:
  KeyedTable(const RawValues& all, const std::string& key_column, const std::string& key)
      : all_(all),
        key_column_(CheckedPoint(key_column)),
        status_(Lookup(all, key_column).status()) {
    for (auto entry = all.values.upper_bound(key_column_);
         entry != all.values.end() && entry->first.IsWithin(key_column_); ++entry) {
      if (KeyText(entry->second) == key) own_rows_.push_back(RowOf(entry->first));
    }
  }

  // `root` is a column, or the whole of an SNMP entry.
  void CopyOwnRows(const Point& root, RawValues& selected) const {
    if (!status_.ok()) selected.unreadable.emplace(root, Message(status_));
    for (const Point& column : ColumnsIn(root)) {
      for (const Oid& row : own_rows_) {
        Point cell = column;
        cell.index.insert(cell.index.end(), row.begin(), row.end());
        CopyWithin(cell, all_, selected);
      }
    }
  }

 private:
  Oid RowOf(const Point& cell) const {
    return {cell.index.begin() + std::ssize(key_column_.index), cell.index.end()};
  }

  std::vector<Point> ColumnsIn(const Point& root) const {
    if (root.index.size() >= key_column_.index.size()) return {root};
    std::vector<Point> columns;
    for (auto entry = all_.values.upper_bound(root);
         entry != all_.values.end() && entry->first.IsWithin(root);) {
      Point past = entry->first;
      past.index.resize(key_column_.index.size());
      columns.push_back(past);
      if (++past.index.back() == 0) break;
      entry = all_.values.lower_bound(past);
    }
    return columns;
  }

  const RawValues& all_;
  const Point key_column_;
  const absl::Status status_;
  std::vector<Oid> own_rows_;
};

// A list of active alarms reads NORMAL by having no row, so account for every row that was left
// out.
void AccountForOtherRows(const v1::Profile& spec, const v1::SignalSource& source,
                         const RawValues& all, RawValues& selected) {
  const std::string& list = source.any_row_of();
  const std::string key_column = KeyColumnOf(spec, CheckedPoint(list)).value_or(list);
  const std::vector<Oid> rows = RowsOf(all, list);
  const bool keyless = std::ranges::any_of(rows, [&](const Oid& row) {
    const RawValue* key = Lookup(all, key_column, row).value_or(nullptr);
    return key == nullptr || KeyText(*key).empty();
  });
  if (keyless)
    selected.unreadable.emplace(CheckedPoint(list), "the manager lists an alarm that has no key");
  if (source.count().empty()) return;
  const RawValue* count = Lookup(all, source.count()).value_or(nullptr);
  if (const auto total = count != nullptr ? ParseNumber(AsText(*count)) : std::nullopt;
      total && *total >= 0) {
    const auto others = static_cast<double>(rows.size() - RowsOf(selected, list).size());
    selected.values[CheckedPoint(source.count())] = std::max(0.0, *total - others);
  }
}

}  // namespace

void CompileManager(ProfileCompiler& compiler, const v1::Profile& spec) {
  Problems& problems = compiler.problems;
  const v1::ManagerKeys& keys = spec.manager();
  RefuseUnkeyedSources(spec, problems);
  if (keys.has_trap_value()) compiler.CheckOid("manager.trap_value", keys.trap_value());
  if (keys.has_trap_position() && keys.trap_position() == 0)
    problems.Add("manager.trap_position", "counts from 1");
  if (!spec.traps().empty() && !keys.has_trap_value() && !keys.has_trap_position())
    problems.Add("manager", "give trap_value or trap_position, to say which site a trap is about");
  for (int i = 0; i < keys.column_size(); ++i)
    compiler.AddPoint(ItemPath("manager", "column", i), keys.column(i), /*column=*/true);
  if (!problems.empty()) return;
  for (const Point& column : compiler.plan.subtrees) {
    if (!KeyColumnOf(spec, column))
      problems.Add("manager", fmt::format("no `column` holds the keys of the table of {}",
                                          FormatPoint(column)));
  }
  if (!compiler.plan.empty() && compiler.plan.subtrees.empty())
    problems.Add("manager", "a manager that is polled needs a `column` of keys");
  // A table does not show that traps still arrive.
  if (spec.keep_alive().empty() && !compiler.plan.empty() &&
      std::ranges::any_of(spec.traps(), [&](const v1::TrapRule& rule) {
        return !rule.signal().empty() &&
               std::ranges::count(spec.signals(), rule.signal(), &v1::SignalSource::signal) == 0;
      })) {
    problems.Add("keep_alive", "missing; a signal that only a manager's traps report needs it");
  }
}

absl::Status CheckKey(const Profile* profile, const std::string& key) {
  const bool manager = profile != nullptr && profile->spec.has_manager();
  if (manager && key.empty()) {
    return InvalidArgument(
        "profile {} is for a manager of many sites, so give the key by which it names this one",
        profile->spec.name());
  }
  if (!manager && !key.empty())
    return InvalidArgument("a key goes only with a named profile that has a `manager` part");
  if (key != OneLine(key, kMaxKeyBytes)) {
    return InvalidArgument("a key is one line of at most {} bytes, with no space at either end",
                           kMaxKeyBytes);
  }
  return absl::OkStatus();
}

std::string KeyOf(const v1::Profile& spec, const Trap& trap) {
  const v1::ManagerKeys& keys = spec.manager();
  if (keys.has_trap_position() && keys.trap_position() <= trap.values.size())
    return KeyText(trap.values[keys.trap_position() - 1].second);
  if (!keys.has_trap_value()) return "";
  const Oid root = CheckedPoint(keys.trap_value()).index;
  for (const auto& [oid, value] : trap.values) {
    if (IsWithin(oid, root)) return KeyText(value);
  }
  return "";
}

RawValues SelectRows(const Profile& profile, const RawValues& all, const std::string& key) {
  RawValues selected{.unreadable = all.unreadable,
                     .answered_from = all.answered_from,
                     .getbulk_failed = all.getbulk_failed};
  const std::set<Point>& columns = profile.plan.subtrees;
  // Skip over each column, to copy the single values between them.
  for (auto entry = all.values.begin(); entry != all.values.end();) {
    const auto column = std::ranges::find_if(
        columns, [&](const Point& root) { return entry->first.IsWithin(root); });
    if (column == columns.end()) selected.values.insert(*entry++);
    while (column != columns.end() && entry != all.values.end() && entry->first.IsWithin(*column))
      ++entry;
  }
  for (const std::string& key_column : profile.spec.manager().column()) {
    const KeyedTable table(all, key_column, key);
    for (const Point& column : columns) {
      if (KeyColumnOf(profile.spec, column) == key_column) table.CopyOwnRows(column, selected);
    }
  }
  for (const v1::SignalSource& source : profile.spec.signals()) {
    if (ListsActiveAlarms(source)) AccountForOtherRows(profile.spec, source, all, selected);
  }
  return selected;
}

absl::StatusOr<bool> FindKey(const v1::Profile& spec, const RawValues& selected,
                             const std::string& key) {
  bool found = false;
  for (const std::string& column : spec.manager().column()) {
    const bool listed = !RowsOf(selected, column).empty();
    found = found || listed;
    if (listed || HoldsActiveAlarms(spec, column)) continue;
    RETURN_IF_ERROR(
        Within("the manager's table was not read to its end", Lookup(selected, column).status()));
    return NotFound("the manager answers, but no row of {} has the key {}", column, Quote(key));
  }
  return found;
}

}  // namespace bdawatch::profiles
