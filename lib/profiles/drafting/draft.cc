#include "lib/profiles/drafting/draft.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/drafting/meanings.h"
#include "lib/profiles/drafting/proposal.h"
#include "lib/profiles/profile.h"

namespace bdawatch::drafting {
namespace {

// For each signal or reading, so that a MIB of many products gives a draft that can be reviewed.
constexpr int kLiveSignalSources = 3;
constexpr int kLiveTrapRules = 2;
constexpr int kSpareProposals = 2;
constexpr size_t kMaxBandTables = 6;
constexpr size_t kMaxWarningsShown = 20;

// Safe after a "#": YAML ends a line at some characters outside ASCII too.
std::string CommentText(std::string_view text, size_t max_bytes) {
  std::string line = OneLine(text, max_bytes);
  std::ranges::replace_if(line, [](char c) { return !absl::ascii_isprint(c); }, ' ');
  absl::RemoveExtraAsciiWhitespace(&line);
  return line;
}

// Builds the text of one profile.
class DraftWriter {
 public:
  explicit DraftWriter(const DraftInput& input) : input_(input) {}

  // Writes the best `live` proposals for each target, and a few more commented out.
  void AddList(std::string_view key, std::vector<Proposal> proposals, int live) {
    proposals = Choose(std::move(proposals), live);
    if (!proposals.empty()) text_ += "\n";
    WriteList("", key, proposals);
  }

  void AddInputs(std::vector<Proposal> proposals) {
    for (const Proposal& proposal : Choose(std::move(proposals), 1)) {
      text_ += "\n";
      Write("", "inputs:", proposal);
    }
  }

  // Each table's rows are bands, and the scalars of one group are one band.
  void AddBands(const std::vector<Proposal>& proposals) {
    std::map<Oid, std::vector<Proposal>> by_parent;
    for (const Proposal& each : proposals) by_parent[ParentOf(*each.object)].push_back(each);
    std::vector<std::vector<Proposal>> tables;
    tables.reserve(by_parent.size());
    for (auto& [parent, table] : by_parent) tables.push_back(Choose(std::move(table), 1));
    std::ranges::stable_sort(tables, std::greater(), [](const std::vector<Proposal>& table) {
      return std::ranges::count(table, false, &Proposal::commented_out);
    });
    if (tables.empty()) return;
    text_ += "\n# A table of fiber remotes belongs under `remotes`.\nbands:\n";
    tables.resize(std::min(tables.size(), kMaxBandTables));
    for (std::vector<Proposal>& table : tables) WriteBand(table);
  }

  void AddKeepAlive() {
    const auto& objects = input_.mib().objects;
    const auto found = std::ranges::find_if(objects, [](const MibObject& object) {
      return object.is_notification &&
             Words(object.name).Match("heartbeat|heart_beat|alive|keepalive");
    });
    if (found == objects.end()) return;
    text_ += fmt::format("\n# {}\nkeep_alive: {}\n", found->name, FormatOid(found->oid));
    has_keep_alive_ = true;
  }

  // Whether the profile would notice that the unit has died.
  bool Supervises() const { return polls_ || (has_keep_alive_ && has_traps_); }

  std::string Match() const {
    return answers_.empty() ? "" : fmt::format("\nmatch:\n  answers: {}\n", answers_);
  }

  int left_out() const { return left_out_; }
  const std::string& text() const { return text_; }

 private:
  bool Absent(const Proposal& proposal) const {
    return !proposal.object->is_notification && input_.Lacks(*proposal.object);
  }

  // Among equals the lowest OID wins, since a MIB usually begins with its main product.
  std::vector<Proposal> Choose(std::vector<Proposal> proposals, int live) {
    std::ranges::stable_sort(proposals, {}, [&](const Proposal& each) {
      return std::tuple(each.target, Absent(each), each.commented_out, each.rank, each.object->oid);
    });
    std::map<std::string, int> live_count;
    std::map<std::string, int> spare_count;
    std::vector<Proposal> chosen;
    for (Proposal& each : proposals) {
      if (Absent(each)) each.doubts.emplace_back("it is not in the recording");
      each.commented_out = each.commented_out || Absent(each) || ++live_count[each.target] > live;
      if (each.commented_out && ++spare_count[each.target] > kSpareProposals) {
        ++left_out_;
      } else {
        chosen.push_back(std::move(each));
      }
    }
    return chosen;
  }

  // A table that only repeats what another has would show each band twice.
  void WriteBand(std::vector<Proposal>& table) {
    const bool live = std::ranges::any_of(table, [&](const Proposal& each) {
      return !each.commented_out && !band_targets_.contains(each.target);
    });
    std::vector<Proposal> readings;
    std::vector<Proposal> switches;
    std::vector<Proposal> controls;
    std::set<std::string> controlled;
    for (Proposal& each : table) {
      each.commented_out = each.commented_out || !live;
      if (!each.commented_out) band_targets_.insert(each.target);
      (each.keys.starts_with("switch") ? switches : readings).push_back(each);
      const std::optional<Proposal> control = ProposeControl(input_, each);
      if (control && controlled.insert(each.target).second) controls.push_back(*control);
    }
    const MibObject& first = *table.front().object;
    text_ += fmt::format("  {}-{}\n", live ? "" : "# ", BandName(first));
    WriteList(live ? "    " : "  #   ", "readings", readings);
    WriteList(live ? "    " : "  #   ", "switches", switches);
    WriteList(live ? "    " : "  #   ", "controls", controls);
  }

  std::string BandName(const MibObject& member) const {
    if (!member.is_column) return fmt::format(" band: \"{}\"", member.parent);
    for (const MibObject& object : input_.mib().objects) {
      if (object.parent == member.parent && object.syntax.type == "OCTET" && object.readable() &&
          Words(object.name).Match("name|label"))
        return fmt::format(" name: {}  # {}", FormatOid(object.oid), object.name);
    }
    return "";
  }

  void WriteList(const std::string& indent, std::string_view key,
                 const std::vector<Proposal>& proposals) {
    if (!proposals.empty()) text_ += fmt::format("{}{}:\n", indent, key);
    for (const Proposal& proposal : proposals) Write(indent + "  ", "-", proposal);
  }

  void Write(const std::string& indent, std::string_view lead, const Proposal& proposal) {
    const MibObject& object = *proposal.object;
    std::string about = proposal.note;
    for (const auto& [value, label] : object.syntax.enums)
      about += fmt::format(" {}({})", label, value);
    text_ += fmt::format(
        "{}# {}: {}\n", indent, object.name,
        CommentText(about + " " + object.units + " " + OneLine(object.description, 160), 700));
    if (!proposal.doubts.empty()) {
      text_ += fmt::format("{}# REVIEW: {}.\n", indent,
                           CommentText(fmt::format("{}", fmt::join(proposal.doubts, "; ")), 500));
    }
    text_ += fmt::format("{}{}{} {{{}}}\n", indent, proposal.commented_out ? "# " : "", lead,
                         proposal.keys);
    if (proposal.commented_out) return;
    (object.is_notification ? has_traps_ : polls_) = true;
    if (answers_.empty() && !object.is_notification && !object.is_column)
      answers_ = input_.PointOf(object);
  }

  const DraftInput& input_;
  std::string text_;
  std::string answers_;
  std::set<std::string> band_targets_;
  int left_out_ = 0;
  bool polls_ = false;
  bool has_traps_ = false;
  bool has_keep_alive_ = false;
};

std::string DraftHeading(const DraftInput& input, int left_out) {
  const Mib& mib = input.mib();
  std::string text =
      "# A draft. Each signal is a guess from an object's name, and REVIEW marks what the MIB "
      "does\n"
      "# not settle. Run `bdawatch-agent probe ENDPOINT --profile FILE`, and cause each fault.\n";
  if (left_out > 0) {
    text += fmt::format(
        "# {} less likely candidates are left out. --recording and --root narrow the choice.\n",
        left_out);
  }
  for (size_t i = 0; i < std::min(mib.warnings.size(), kMaxWarningsShown); ++i)
    text += fmt::format("# Warning: {}\n", CommentText(mib.warnings[i], 400));
  std::string name = absl::AsciiStrToLower(mib.module.substr(0, 57));
  if (name.ends_with("-mib")) name.resize(name.size() - 4);
  // The suffix keeps `profiles add` from replacing a built-in profile.
  name += "-draft";
  return fmt::format("{}name: {}\nevidence: Drafted from the MIB{}, and not yet reviewed.\n", text,
                     IsValidId(name) ? name : "draft",
                     input.has_recording() ? " and a recording" : "");
}

}  // namespace

absl::StatusOr<std::string> DraftProfile(const Mib& mib, const profiles::RawValues* recording) {
  const DraftInput input(mib, recording);
  if (std::ranges::all_of(mib.objects, [&](const MibObject& each) {
        return input.has_recording() && (!each.readable() || input.Lacks(each));
      }))
    return InvalidArgument("the recording has none of the objects of {}", mib.module);
  std::vector<Proposal> of_unit;
  std::vector<Proposal> of_bands = ProposeSwitches(input);
  for (Proposal& each : ProposeReadings(input)) {
    const bool of_band = std::ranges::count(BandReadingNames(), each.target) > 0;
    (of_band ? of_bands : of_unit).push_back(std::move(each));
  }
  DraftWriter writer(input);
  writer.AddList("signals", ProposeSignals(input), kLiveSignalSources);
  writer.AddList("readings", std::move(of_unit), 1);
  writer.AddBands(of_bands);
  writer.AddInputs(ProposeInputs(input));
  writer.AddKeepAlive();
  writer.AddList("traps", ProposeTraps(input), kLiveTrapRules);
  if (!writer.Supervises()) {
    return NotFound("{} does not settle anything to poll; try `bdawatch-agent learn`{}{}",
                    mib.module, writer.text().empty() ? "" : ", or complete these:\n",
                    writer.text());
  }
  std::string yaml = DraftHeading(input, writer.left_out()) + writer.Match() + writer.text();
  RETURN_IF_ERROR(profiles::ParseProfile(yaml, "the draft").status());
  return yaml;
}

}  // namespace bdawatch::drafting
