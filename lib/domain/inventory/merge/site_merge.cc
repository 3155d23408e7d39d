#include "lib/domain/inventory/merge/site_merge.h"

#include <fmt/core.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "lib/base/times.h"
#include "lib/domain/inspections/calendar/papers.h"
#include "lib/domain/inventory/wirings.h"
#include "lib/model/devices.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::inventory {
namespace {

void Default(std::string& value, const std::string& fallback) {
  if (value.empty()) value = fallback;
}

v1::Site WithoutServerValues(v1::Site site) {
  for (v1::Device& device : *site.mutable_devices()) {
    device.clear_replacement();
    device.clear_closures();
  }
  return WithoutWiredInputs(std::move(site));
}

// A wiring and inputs of a device's own are one choice. Where the merge has left both, the file's
// replaces the stored one, and that is a conflict.
void SettleWiringAgainstInputs(const v1::Site& stored, v1::Site& site,
                               std::vector<Conflict>& conflicts) {
  for (int i = 0; i < site.devices_size(); ++i) {
    v1::Device& device = *site.mutable_devices(i);
    const v1::Device* old = FindDevice(stored, device.id());
    if (old == nullptr || device.wiring().empty() || device.inputs().empty()) continue;
    const bool was_named = !old->wiring().empty();
    const std::string place = fmt::format("devices[{}].{}", i, was_named ? "inputs" : "wiring");
    const std::string named = "the wiring " + device.wiring();
    const std::string own = "inputs of its own";
    std::erase_if(conflicts, [&](const Conflict& conflict) { return conflict.place == place; });
    conflicts.push_back(
        {place, fmt::format("devices[{}] has {} on record, and {} in the file", device.id(),
                            was_named ? named : own, was_named ? own : named)});
    was_named ? device.clear_wiring() : device.clear_inputs();
  }
}

// Signing a test and accepting a unit's gains each leave a paper of acceptance.
bool MayUndoSignedBaseline(const v1::Site& stored, const v1::Device& device,
                           const v1::Device& given, absl::CivilDay today) {
  const auto accepted = ParseDate(device.baseline().accepted_on());
  if (!accepted || *accepted > today || !given.has_baseline()) return false;
  return inspections::FindPaper(stored, paper_kind::kAcceptanceTest) != nullptr &&
         ParseDate(given.baseline().accepted_on()) <= accepted;
}

void KeepReplacement(const v1::Device& stored, v1::Device& device) {
  if (!stored.has_replacement()) return;
  *device.mutable_replacement() = stored.replacement();
  const auto is_new = [&](const v1::BandBaseline& band) {
    const auto& earlier = stored.baseline().bands();
    const auto old = std::ranges::find(earlier, band.band(), &v1::BandBaseline::band);
    return band.has_isolation_db() &&
           (old == earlier.end() || old->isolation_db() != band.isolation_db() ||
            stored.baseline().accepted_on() != device.baseline().accepted_on());
  };
  const auto is_old = [&](const v1::BandBaseline& band) {
    return band.has_isolation_db() && !is_new(band);
  };
  if (std::ranges::any_of(device.baseline().bands(), is_new) &&
      std::ranges::none_of(device.baseline().bands(), is_old))
    device.mutable_replacement()->clear_isolation_unmeasured();
}

}  // namespace

void NormalizeSite(v1::Site& site) {
  site = WithoutServerValues(std::move(site));
  absl::AsciiStrToLower(site.mutable_state());
  absl::AsciiStrToLower(site.mutable_jurisdiction());
  for (std::string& role : *site.mutable_notify_contacts()) absl::AsciiStrToLower(&role);
  for (v1::Device& device : *site.mutable_devices()) {
    absl::AsciiStrToLower(device.mutable_role());
    absl::AsciiStrToUpper(device.mutable_booster_class());
    absl::AsciiStrToLower(device.mutable_profile());
    NormalizeWires(*device.mutable_inputs());
  }
}

void FillSiteDefaults(v1::Site& site) {
  Default(*site.mutable_name(), site.id());
  Default(*site.mutable_agent(), site.id());
  Default(*site.mutable_state(), site_state::kLive);
  for (v1::Device& device : *site.mutable_devices())
    Default(*device.mutable_profile(), kAutoProfile);
}

bool HasLaterBaseline(const v1::Device& device, const v1::Device& given, absl::CivilDay today) {
  const auto accepted = ParseDate(device.baseline().accepted_on());
  return accepted && *accepted <= today && given.has_baseline() &&
         ParseDate(given.baseline().accepted_on()) < accepted;
}

std::map<std::string, std::string> GuardedValues(const v1::Site& stored, const v1::Site& given,
                                                 absl::CivilDay today) {
  std::map<std::string, std::string> guarded;
  if (stored.state() == site_state::kLive && given.state() == site_state::kCommissioning)
    guarded["state"] = "its go-live";
  if (stored.state() == site_state::kRetired) guarded["state"] = "its retirement";
  for (const v1::Device& device : stored.devices()) {
    const v1::Device* entry = FindDevice(given, device.id());
    if (entry == nullptr) continue;
    const std::string path = fmt::format("devices[{}].", device.id());
    if (MayUndoSignedBaseline(stored, device, *entry, today))
      guarded[path + "baseline"] = "its signed baseline";
    if (!device.has_replacement()) continue;
    for (const char* key :
         {"endpoint", "credential", "profile", "serial", "certificate_sha256", "equipment"})
      guarded[path + key] = "the swap of its unit";
  }
  return guarded;
}

std::vector<Conflict> MergeSite(const v1::Site& stored, const v1::Site* applied,
                                const v1::Site* stored_then,
                                std::map<std::string, std::string> guarded, v1::Site& site) {
  std::vector<Conflict> conflicts =
      MergeThreeWay({WithoutServerValues(stored), applied, stored_then, std::move(guarded)}, site);
  SettleWiringAgainstInputs(stored, site, conflicts);
  return conflicts;
}

void KeepServerValues(const v1::Site& stored, v1::Site& site) {
  for (v1::Device& device : *site.mutable_devices()) {
    const v1::Device* old = FindDevice(stored, device.id());
    if (old == nullptr) continue;
    KeepReplacement(*old, device);
    *device.mutable_closures() = old->closures();
  }
}

}  // namespace bdawatch::inventory
