#include "services/api/fleet/site_entry_merge.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "lib/base/times.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/inventory/merge/message_values.h"
#include "lib/domain/inventory/merge/site_merge.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/model/devices.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::api {
namespace {

// A file never deletes a device, baseline, paper or booster class, so whatever `entry` omits is
// taken from `earlier`.
void CarryOver(const v1::Site& earlier, const v1::Site& stored, v1::Site& entry) {
  for (const v1::Paper& paper : earlier.papers()) {
    if (inspections::FindPaper(entry, paper.kind()) == nullptr) *entry.add_papers() = paper;
  }
  for (const v1::Device& old : earlier.devices()) {
    const auto named = std::ranges::find(*entry.mutable_devices(), old.id(), &v1::Device::id);
    if (named == entry.mutable_devices()->end()) {
      if (FindDevice(stored, old.id()) != nullptr) *entry.add_devices() = old;
      continue;
    }
    if (named->booster_class().empty()) named->set_booster_class(old.booster_class());
    if (!named->has_baseline() && old.has_baseline()) *named->mutable_baseline() = old.baseline();
  }
  // Only an explicit state brings a retired site back.
  if (entry.state().empty() && stored.state() == site_state::kRetired)
    entry.set_state(earlier.state());
}

// Removing a key that has a default restores the default.
void RestoreRemovedDefaults(const v1::Site& applied, v1::Site& entry) {
  v1::Site filled = entry;
  inventory::FillSiteDefaults(filled);
  if (!applied.name().empty()) entry.set_name(filled.name());
  if (!applied.agent().empty()) entry.set_agent(filled.agent());
  if (!applied.state().empty()) entry.set_state(filled.state());
  for (int i = 0; i < entry.devices_size(); ++i) {
    const v1::Device* old = FindDevice(applied, entry.devices(i).id());
    if (old != nullptr && !old->profile().empty())
      entry.mutable_devices(i)->set_profile(filled.devices(i).profile());
  }
}

// Reconstructs the previous file, when none is stored, from the values that only a file can set.
v1::Site InferApplied(const v1::Site& stored, const v1::Site* before_edits, const v1::Site& entry) {
  v1::Site applied;
  applied.set_simulated(stored.simulated());
  for (v1::Device device : stored.devices()) {
    if (FindDevice(entry, device.id()) == nullptr) continue;
    v1::Device& given = *applied.add_devices();
    given.set_id(device.id());
    given.set_serves(device.serves());
    given.set_unit(device.unit());
    given.set_allow_old_tls(device.allow_old_tls());
    // Inputs that have changed since are a technician's.
    const v1::Device* first =
        before_edits != nullptr ? FindDevice(*before_edits, device.id()) : &device;
    if (first != nullptr && inventory::AreSameWires(first->inputs(), device.inputs()))
      given.mutable_inputs()->Swap(device.mutable_inputs());
    given.mutable_also_at()->Swap(device.mutable_also_at());
    given.mutable_gain_exceptions()->Swap(device.mutable_gain_exceptions());
    given.mutable_change_approvals()->Swap(device.mutable_change_approvals());
    if (device.has_keep_alive()) *given.mutable_keep_alive() = device.keep_alive();
    if (device.has_replacement()) continue;
    given.set_serial(device.serial());
    given.set_certificate_sha256(device.certificate_sha256());
  }
  return applied;
}

// A paper that is new to the file but older than the stored one must not count as a change.
void CountOlderPapersAsApplied(const v1::Site& entry, const StoredSite& stored, v1::Site& applied) {
  for (const v1::Paper& paper : entry.papers()) {
    const v1::Paper* old = inspections::FindPaper(stored.site, paper.kind());
    if (old == nullptr || inspections::FindPaper(applied, paper.kind()) != nullptr) continue;
    const auto date = ParseDate(paper.date());
    if (date && date < ParseDate(old->date()) && ParseDate(old->date()) <= stored.today)
      *applied.add_papers() = paper;
  }
}

// Returns the stored values that the entry may not silently overwrite. Values that an earlier file
// gave need no guard, because the merge shows who changed them.
std::map<std::string, std::string> GuardsFor(const v1::Site& entry, const StoredSite& stored) {
  std::map<std::string, std::string> guarded =
      inventory::GuardedValues(stored.site, entry, stored.today);
  for (const v1::Device& device : entry.devices()) {
    const v1::Device* old = FindDevice(stored.site, device.id());
    if (old != nullptr && inventory::HasLaterBaseline(*old, device, stored.today))
      guarded.emplace(fmt::format("devices[{}].baseline", device.id()), "its later baseline");
  }
  if (stored.applied == nullptr) return guarded;
  guarded.erase("state");
  for (const v1::Device& device : stored.applied->devices()) {
    const std::string path = fmt::format("devices[{}].", device.id());
    const v1::Device* old = FindDevice(stored.site, device.id());
    const v1::Device* given = FindDevice(entry, device.id());
    const bool older_than_signed =
        old != nullptr && given != nullptr &&
        inventory::HasLaterBaseline(*old, *given, stored.today) &&
        inspections::FindPaper(stored.site, paper_kind::kAcceptanceTest) != nullptr;
    const bool guards_baseline = !device.has_baseline() || older_than_signed;
    std::erase_if(guarded, [&](const auto& guard) {
      return guard.first.starts_with(path) &&
             (!guards_baseline || guard.first != path + "baseline");
    });
  }
  return guarded;
}

// The file has adopted an edit wherever it has changed to the value that was already stored.
inventory::FieldChanges AdoptedEdits(const StoredSite& stored, const MergedSite& merged) {
  inventory::FieldChanges adopted = stored.adopted;
  if (stored.applied != nullptr) {
    inventory::NoteChanges(*stored.applied, merged.applied, stored.site, adopted);
  } else {
    v1::Site first = stored.stored_then != nullptr ? *stored.stored_then : stored.site;
    // It is unknown how the site went live, so count that as an edit.
    if (first.state() == site_state::kLive) first.set_state(site_state::kCommissioning);
    inventory::NoteChanges(first, stored.site, merged.applied, adopted);
  }
  inventory::DropOvertaken(merged.site, adopted);
  return adopted;
}

void WarnOfOmissions(const v1::Site& entry, const v1::Site& site,
                     std::vector<std::string>& warnings) {
  if (entry.state().empty() && site.state() != site_state::kLive)
    warnings.push_back(fmt::format("{0} stays {1}; `bdawatch sites go-live {0}` changes that",
                                   site.id(), site.state()));
  for (const v1::Device& device : site.devices()) {
    const std::string name = site.id() + "/" + device.id();
    const v1::Device* named = FindDevice(entry, device.id());
    if (named == nullptr) {
      warnings.push_back(fmt::format(
          "{0} is not in the file and is still watched; `bdawatch devices remove {0}` ends that",
          name));
    } else if (!named->has_baseline() && device.has_baseline()) {
      warnings.push_back(name + " has no baseline in the file, and keeps the one on record");
    }
  }
}

void WarnOfKeptEdits(const v1::Site& entry, const v1::Site& site,
                     std::vector<std::string>& warnings) {
  // The papers and devices that already have a warning, which covers all of their values.
  std::set<std::string> warned;
  for (const v1::Paper& paper : entry.papers()) {
    const v1::Paper* kept = inspections::FindPaper(site, paper.kind());
    if (kept == nullptr || ParseDate(kept->date()) <= ParseDate(paper.date())) continue;
    warned.insert(fmt::format("papers[{}]", paper.kind()));
    warnings.push_back(
        fmt::format("{} keeps its later {} of {}; `bdawatch papers add` corrects one", site.id(),
                    kept->kind(), kept->date()));
  }
  for (const v1::Device& device : entry.devices()) {
    if (FindDevice(site, device.id()) != nullptr) continue;
    warned.insert(fmt::format("devices[{}]", device.id()));
    warnings.push_back(fmt::format(
        "{}/{} was removed, and stays removed; take it out of the file, or add --overwrite",
        site.id(), device.id()));
  }
  for (const v1::FieldChange& kept : inventory::Differences(entry, site)) {
    if (kept.before().empty() || warned.contains(kept.path().substr(0, kept.path().find('.'))))
      continue;
    warnings.push_back(fmt::format(
        "{} keeps a later edit: {} is {}, where the file has \"{}\"", site.id(), kept.path(),
        kept.after().empty() ? "not set" : "\"" + kept.after() + "\"", kept.before()));
  }
}

// The first file to name a site may omit keys in order to remove them, which does not work.
void WarnOfKeptKeys(const v1::Site& entry, const v1::Site& site,
                    std::vector<std::string>& warnings) {
  v1::Site filled = entry;
  inventory::FillSiteDefaults(filled);
  const inventory::MessageValues given = inventory::ValuesOf(filled);
  std::vector<std::string> kept;
  for (const auto& [path, value] : inventory::ValuesOf(site)) {
    const bool is_kept_always = std::set<std::string>{"devices",     "baseline", "booster_class",
                                                      "replacement", "closures", "papers"}
                                    .contains(value.field->name());
    if (!is_kept_always && !given.contains(path) &&
        (value.parent.empty() || given.contains(value.parent)))
      kept.push_back(path);
  }
  if (kept.empty()) return;
  warnings.push_back(fmt::format("{} keeps what the file leaves out ({}); --overwrite would not",
                                 site.id(), fmt::join(kept, ", ")));
}

}  // namespace

MergedSite MergeSiteEntry(const v1::Site& entry, const StoredSite& stored, bool overwrite,
                          std::vector<std::string>& warnings) {
  MergedSite merged{.site = entry, .applied = entry};
  if (stored.applied != nullptr) {
    CarryOver(*stored.applied, stored.site, merged.applied);
    RestoreRemovedDefaults(*stored.applied, merged.applied);
  }
  if (overwrite) {
    CarryOver(stored.site, stored.site, merged.site);
    inventory::NormalizeSite(merged.site);
  } else {
    v1::Site before = stored.applied != nullptr
                          ? *stored.applied
                          : InferApplied(stored.site, stored.stored_then, entry);
    CountOlderPapersAsApplied(entry, stored, before);
    merged.site = merged.applied;
    std::map<std::string, std::string> guarded = GuardsFor(entry, stored);
    inventory::GuardAgainstReturn(stored.adopted, merged.applied, guarded);
    merged.conflicts = inventory::MergeSite(stored.site, &before, stored.stored_then,
                                            std::move(guarded), merged.site);
  }
  inventory::FillSiteDefaults(merged.site);
  inventory::KeepServerValues(stored.site, merged.site);
  merged.adopted = AdoptedEdits(stored, merged);
  WarnOfOmissions(entry, merged.site, warnings);
  WarnOfKeptEdits(entry, merged.site, warnings);
  if (stored.applied == nullptr) WarnOfKeptKeys(entry, merged.site, warnings);
  return merged;
}

}  // namespace bdawatch::api
