#include <fmt/format.h>

#include <algorithm>

#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/drafting/meanings.h"
#include "lib/profiles/drafting/proposal.h"
#include "lib/profiles/source.h"

namespace bdawatch::drafting {
namespace {

using Proposals = std::vector<Proposal>;

// From the best kind of source to the worst.
enum SourceRank { kSummaryRank, kScalarRank, kColumnRank, kInferredRank, kUnsettledRank };

int RankOf(const MibObject& object) { return object.is_column ? kColumnRank : kScalarRank; }

bool HoldsState(const MibObject& object) {
  const Words name(object.name);
  if (!object.readable() || NamesNoLiveValue(name)) return false;
  if (name.Match("output_enable")) return true;
  return !name.Match("enable|disable|control|trap|inhibit|relay") &&
         (!object.writable() || name.Match("status"));
}

bool IsListed(const profiles::RawValue& value, const std::vector<int64_t>& list) {
  return std::ranges::any_of(
      list, [&](int64_t each) { return profiles::AsText(value) == std::to_string(each); });
}

// A recording of a healthy unit should read normal.
void CompareWithRecording(const DraftInput::Rows& rows, const SignalStates& states,
                          Proposal& proposal) {
  if (rows.empty()) return;
  const auto all_in = [&](const std::vector<int64_t>& list) {
    return std::ranges::all_of(rows, [&](const auto& row) { return IsListed(row.second, list); });
  };
  if (all_in(states.not_fitted)) proposal.rank = kUnsettledRank;
  for (const auto& [index, value] : rows) {
    if (IsListed(value, states.normal) || IsListed(value, states.not_fitted)) continue;
    proposal.doubts.push_back(fmt::format("the recording has {}, which reads {}",
                                          Quote(profiles::AsText(value)),
                                          IsListed(value, states.alarm) ? "ALARM" : "UNKNOWN"));
    return;
  }
}

Proposal FromStates(const MibObject& object, const SignalStates& states, const std::string& place) {
  Proposal proposal{.object = &object,
                    .target = states.signal,
                    .keys = fmt::format("signal: {}, {}{}", states.signal, place, states.Keys()),
                    .rank = RankOf(object)};
  if (!states.doubt.empty()) proposal.doubts.push_back(states.doubt);
  return proposal;
}

// A name that says which fault, and values that do not say which way.
void AddUnsettled(const DraftInput& input, const MibObject& object, Proposals& proposals) {
  const Words name(object.name);
  const std::string signal = SignalNamedBy(name);
  const bool two_states =
      object.syntax.enums.size() == 2 || object.syntax.range == std::pair<int64_t, int64_t>(0, 1);
  if (signal.empty() || object.syntax.type != "INTEGER" || object.writable()) return;
  if (!name.Match(two_states ? "alarm|fail|status" : "alarm|fail") ||
      name.Match("time|voltage|level|value|current"))
    return;
  proposals.push_back(
      {.object = &object,
       .target = signal,
       .keys = fmt::format("signal: {}, {}, normal: [], alarm: []", signal,
                           input.Place(object, "any_row_of")),
       .doubts = {"the MIB does not say which value is the fault; cause it, and fill them in"},
       .commented_out = true,
       .rank = kUnsettledRank});
}

void AddStates(const DraftInput& input, const MibObject& object, Proposals& proposals) {
  const std::vector<SignalStates> all = StatesOf(object, object.name, input.amplifies());
  if (all.empty()) AddUnsettled(input, object, proposals);
  for (const SignalStates& states : all) {
    Proposal proposal = FromStates(object, states, input.Place(object, "any_row_of"));
    if (states.summary && !object.is_column && Words(object.name).Match("system|overall summary"))
      proposal.rank = kSummaryRank;
    if (states.summary && states.signal == kComponentSignal && !input.amplifies())
      proposal.keys += object.is_column ? ", catch_all: true" : ", summary: true";
    if (states.summary && object.is_column && input.has_recording()) proposal.rank = kSummaryRank;
    CompareWithRecording(input.Recorded(object.oid), states, proposal);
    proposals.push_back(std::move(proposal));
  }
}

// Text of 0s and 1s, or a number's bits, whose meanings the description lists.
void AddFlags(const DraftInput& input, const MibObject& object, Proposals& proposals) {
  const bool text = object.syntax.type == "OCTET";
  if (!text && (object.syntax.type != "INTEGER" || !object.syntax.enums.empty())) return;
  std::map<std::string, std::vector<int64_t>> flags;
  for (const auto& [number, label] : NumberedInDescription(object, text ? "flag" : "bit")) {
    const bool in_range = text ? number >= 1 && number <= 1024 : number >= 0 && number <= 31;
    if (in_range && PolarityOf(label) == Polarity::kFault)
      flags[SignalNamedBy(Words(label))].push_back(number);
  }
  flags.erase("");
  for (const auto& [signal, numbers] : flags) {
    const auto add = [&, &target = signal](const std::string& which) {
      proposals.push_back({.object = &object,
                           .target = target,
                           .keys = fmt::format("signal: {}, {}, {}, normal: [0], alarm: [1]",
                                               target, input.Place(object, "any_row_of"), which),
                           .doubts = {"the positions come from the description, and 1 is taken "
                                      "to be the fault"},
                           .rank = RankOf(object)});
    };
    if (text) add(fmt::format("flag: [{}]", fmt::join(numbers, ", ")));
    for (size_t i = 0; !text && i < numbers.size(); ++i) add(fmt::format("bit: {}", numbers[i]));
  }
}

// The number of active alarms is the last scalar before their table, in the same group.
const MibObject* CountOfAlarms(const Mib& mib, const MibObject& column, const Oid& group) {
  const MibObject* count = nullptr;
  for (const MibObject& object : mib.objects) {
    if (object.oid < column.oid && ParentOf(object) == group && object.readable() &&
        object.syntax.type == "INTEGER" && Words(object.name).Match("alarm"))
      count = &object;
  }
  return count;
}

// A table with a row for each active alarm, which holds the OID that stands for that alarm.
void AddAlarmList(const DraftInput& input, const MibObject& column, Proposals& proposals) {
  const Oid group(column.oid.begin(), column.oid.end() - 3);
  const MibObject* count = CountOfAlarms(input.mib(), column, group);
  if (count == nullptr) return;
  std::map<std::string, std::vector<std::string>> alarms;
  std::vector<std::string> blinding;
  for (const MibObject& object : input.mib().objects) {
    if (!IsWithin(object.oid, group) || !object.access.empty() || object.is_notification) continue;
    const Words name(object.name);
    if (!NamesRecovery(name)) alarms[SignalNamedBy(name)].push_back(FormatOid(object.oid));
    if (name.Match("communication lost|fail")) blinding.push_back(FormatOid(object.oid));
  }
  alarms.erase("");
  for (const auto& [signal, oids] : alarms) {
    Proposal proposal{
        .object = count,
        .target = signal,
        .keys = fmt::format("signal: {}, any_row_of: {}, count: {}, alarm: [{}]", signal,
                            FormatOid(column.oid), input.PointOf(*count), fmt::join(oids, ", ")),
        .note = fmt::format("The rows of {} are the active alarms.", column.name),
        .rank = kSummaryRank};
    if (signal == kComponentSignal) {
      proposal.keys += ", catch_all: true";
      proposal.doubts.emplace_back("any other row raises it too; list tests under `harmless`");
    } else if (!blinding.empty() && std::ranges::find_first_of(oids, blinding) == oids.end()) {
      proposal.keys += fmt::format(", unknown: [{}]", fmt::join(blinding, ", "));
    }
    proposals.push_back(std::move(proposal));
  }
}

// The state in the rows of `column` that `index` begins, which the unit calls `text`.
void AddNamedRow(const DraftInput& input, const MibObject& column, const Oid& index,
                 const std::string& text, Proposals& proposals) {
  Oid point = column.oid;
  point.insert(point.end(), index.begin(), index.end());
  const DraftInput::Rows rows = input.Recorded(point);
  // What precedes a colon is the part that has the alarm.
  const std::string name = text.substr(text.rfind(':') + 1);
  const Words words(name);
  if (rows.empty() || SignalNamedBy(words).empty() || words.Match("test")) return;
  const char* key = rows.front().first.empty() ? "at" : "any_row_of";
  for (const SignalStates& states : StatesOf(column, name, input.amplifies())) {
    Proposal proposal = FromStates(column, states, fmt::format("{}: {}", key, FormatOid(point)));
    proposal.doubts.push_back(fmt::format("the recording calls this row {}", Quote(Trim(name))));
    proposal.rank = words.Match("fail|low|high|open !deprecated") ? kScalarRank : kColumnRank;
    CompareWithRecording(rows, states, proposal);
    proposals.push_back(std::move(proposal));
  }
}

// A table of every alarm, whose names only the unit knows. They may be in a table of their own.
void AddNamedRows(const DraftInput& input, const MibObject& column, Proposals& proposals) {
  if (!SignalNamedBy(Words(column.name)).empty() || input.Recorded(column.oid).empty()) return;
  const Oid group(column.oid.begin(), column.oid.end() - 4);
  const auto alarm_table = [](const MibObject& object) {
    return Words(object.name).Match("alarm");
  };
  for (const MibObject& names : input.mib().objects) {
    if (!names.is_column || names.syntax.type != "OCTET" || !IsWithin(names.oid, group)) continue;
    const bool related =
        ParentOf(names) == ParentOf(column) || (alarm_table(names) && alarm_table(column));
    if (!related || !Words(names.name).Match("name|descr*|label")) continue;
    for (const auto& [index, text] : input.Recorded(names.oid))
      AddNamedRow(input, column, index, profiles::AsText(text), proposals);
  }
}

// Some supplies report a loss of mains only by a trap, which can be lost.
void AddMainsVoltage(const DraftInput& input, const MibObject& object, Proposals& proposals) {
  if (object.is_column || object.writable() ||
      !Words(object.name).Match("input|mains|line voltage !dc|bypass|output"))
    return;
  const Words about(object.units + " " + object.description);
  if (!about.Match("ac|vac|mains|utility !tenth*|0_1|1_10")) return;
  proposals.push_back({.object = &object,
                       .target = signals::kAcPowerLoss,
                       .keys = fmt::format("signal: {}, at: {}, alarm_below: 50",
                                           signals::kAcPowerLoss, input.PointOf(object)),
                       .doubts = {"the value is taken to be in volts, and under 50 to be a loss"},
                       .rank = kInferredRank});
}

}  // namespace

Proposals ProposeSignals(const DraftInput& input) {
  Proposals proposals;
  for (const MibObject& object : input.mib().objects) {
    const bool column = object.is_column && object.readable() && object.oid.size() > 4;
    if (column && object.syntax.type == "OBJECT" && Words(object.name).Match("alarm|fail"))
      AddAlarmList(input, object, proposals);
    if (!HoldsState(object)) continue;
    AddStates(input, object, proposals);
    AddFlags(input, object, proposals);
    AddMainsVoltage(input, object, proposals);
    if (column && !LabelsOf(object).empty()) AddNamedRows(input, object, proposals);
  }
  return proposals;
}

Proposals ProposeInputs(const DraftInput& input) {
  Proposals proposals;
  for (const MibObject& object : input.mib().objects) {
    if (!object.is_column || !HoldsState(object) ||
        !Words(object.name).Match("di|digital_input|contact status|value"))
      continue;
    std::vector<int64_t> open;
    std::vector<int64_t> closed;
    for (const auto& [value, label] : LabelsOf(object)) {
      if (Words(label).Match("open|off")) open.push_back(value);
      if (Words(label).Match("closed|on !open|off")) closed.push_back(value);
    }
    if (open.empty() || closed.empty()) continue;
    proposals.push_back(
        {.object = &object,
         .target = "inputs",
         .keys = fmt::format("column: {}, open: [{}], closed: [{}]", input.PointOf(object),
                             fmt::join(open, ", "), fmt::join(closed, ", ")),
         .doubts = {"close a contact, and check that it reads closed"}});
  }
  return proposals;
}

}  // namespace bdawatch::drafting
