#include "agents/profiles/catalog.h"

#include <algorithm>
#include <tuple>

#include "lib/status.h"
#include "lib/text.h"

namespace bdawatch::profiles {
namespace {

Oid SysObjectId() { return {1, 3, 6, 1, 2, 1, 1, 2, 0}; }

Oid ClaimedIdentity(const RawValues& raw) {
  const auto found = raw.values.find(SysObjectId());
  if (found == raw.values.end()) return {};
  if (const auto* text = std::get_if<std::string>(&found->second)) {
    return ParseOid(OneLine(*text)).value_or(Oid());
  }
  const auto* oid = std::get_if<Oid>(&found->second);
  return oid != nullptr ? *oid : Oid();
}

}  // namespace

absl::StatusOr<Catalog> Catalog::BuiltIn() {
  Catalog catalog;
  for (const EmbeddedFile& file : BuiltInFiles()) {
    ASSIGN_OR_RETURN(Profile profile, ParseProfile(file.text, file.name));
    catalog.Add(std::move(profile));
  }
  return catalog;
}

void Catalog::Add(Profile profile) {
  const std::string name = profile.spec.name();
  profiles_[name] = std::make_shared<const Profile>(std::move(profile));
}

absl::StatusOr<std::shared_ptr<const Profile>> Catalog::Find(const std::string& name) const {
  const auto found = profiles_.find(name);
  if (found != profiles_.end()) return found->second;
  return NotFound("unknown profile {}; {}", Quote(name), Suggest(name, Names()));
}

std::vector<std::string> Catalog::Names() const {
  std::vector<std::string> names;
  names.reserve(profiles_.size());
  for (const auto& [name, profile] : profiles_) names.push_back(name);
  return names;
}

ReadPlan Catalog::IdentifyingPlan() const {
  ReadPlan plan{.objects = {SysObjectId()}};
  for (const auto& [name, profile] : profiles_) {
    for (const std::string& oid : profile->spec.match().answers()) {
      plan.objects.insert(CheckedOid(oid));
    }
  }
  return plan;
}

absl::StatusOr<std::shared_ptr<const Profile>> Catalog::Identify(const RawValues& raw) const {
  const Oid identity = ClaimedIdentity(raw);
  std::shared_ptr<const Profile> best;
  std::tuple<bool, size_t> best_fit;
  for (const auto& [name, profile] : profiles_) {
    const v1::ProfileMatch& match = profile->spec.match();
    const bool answers = std::ranges::any_of(match.answers(), [&](const std::string& oid) {
      return raw.values.contains(CheckedOid(oid));
    });
    size_t matched_arcs = 0;
    for (const std::string& text : match.sys_object_id()) {
      const Oid root = CheckedOid(text);
      if (IsWithin(identity, root)) matched_arcs = std::max(matched_arcs, root.size());
    }
    if (const std::tuple fit(answers, matched_arcs); fit > best_fit) {
      best = profile;
      best_fit = fit;
    }
  }
  if (best) return best;
  return NotFound("the device answers, but no profile matches it (sysObjectID {})",
                  identity.empty() ? "not given" : FormatOid(identity));
}

}  // namespace bdawatch::profiles
