#include "lib/profiles/catalog.h"

#include <algorithm>
#include <tuple>

#include "lib/base/status.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/makers.h"
#include "lib/profiles/source.h"
#include "lib/profiles/traps.h"

namespace bdawatch::profiles {
namespace {

Oid ClaimedIdentity(const RawValues& raw) {
  const auto found = raw.values.find(SysObjectId());
  return found == raw.values.end() ? Oid() : ParseOid(AsText(found->second)).value_or(Oid());
}

// The length of the longest `sys_object_id` that `identity` lies under; 0 if there is none.
size_t MatchedArcs(const v1::ProfileMatch& match, const Oid& identity) {
  size_t longest = 0;
  for (const std::string& text : match.sys_object_id()) {
    const Oid root = CheckedPoint(text).index;
    if (IsWithin(identity, root)) longest = std::max(longest, root.size());
  }
  return longest;
}

}  // namespace

bool MayStillMatch(const Profile& profile, const RawValues& raw) {
  const v1::ProfileMatch& match = profile.spec.match();
  return MatchedArcs(match, ClaimedIdentity(raw)) > 0 &&
         std::ranges::any_of(match.answers(), [&](const std::string& at) {
           return raw.unreadable.contains(CheckedPoint(at));
         });
}

absl::StatusOr<Catalog> Catalog::BuiltIn() {
  const auto parse = []() -> absl::StatusOr<Catalog> {
    Catalog catalog;
    for (const EmbeddedFile& file : BuiltInFiles()) {
      ASSIGN_OR_RETURN(Profile profile, ParseProfile(file.text, file.name));
      catalog.Add(std::move(profile));
    }
    return catalog;
  };
  // Parsed once, because every check of a fleet edit needs them.
  static const auto* const kParsed = new absl::StatusOr<Catalog>(parse());
  return *kParsed;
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

absl::Status Catalog::CheckChoice(const std::string& name, const Protocol* protocol) const {
  std::vector<std::string> fitting;
  if (protocol->can_identify_device) fitting.emplace_back(kAutoProfile);
  for (const auto& [candidate, profile] : profiles_) {
    if (profile->protocol == protocol) fitting.push_back(candidate);
  }
  if (std::ranges::count(fitting, name) > 0) return absl::OkStatus();
  if (name == kAutoProfile) {
    return InvalidArgument("a {} unit does not say what it is, so name its profile; {}",
                           protocol->name, Suggest("", fitting));
  }
  if (profiles_.contains(name))
    return InvalidArgument("profile {} is not for {}", name, protocol->name);
  return InvalidArgument("unknown profile {}; {}", Quote(name), Suggest(name, fitting));
}

ReadPlan Catalog::IdentifyingPlan(const Protocol* protocol) const {
  ReadPlan plan;
  if (protocol == &kSnmpProtocol) plan.objects = {SysDescr(), SysObjectId()};
  for (const auto& [name, profile] : profiles_) {
    if (profile->protocol != protocol || !profile->spec.has_match()) continue;
    for (const std::string& at : profile->spec.match().answers())
      plan.objects.insert(CheckedPoint(at));
    const auto& headers = profile->plan.options.headers;
    plan.options.headers.insert(headers.begin(), headers.end());
  }
  return plan;
}

std::shared_ptr<const Profile> Catalog::IdentifyByTrap(const Oid& trap) const {
  for (const auto& [name, profile] : profiles_) {
    if (profile->only_traps() && !profile->spec.has_manager() &&
        KindOf(profile->spec, trap) != TrapKind::kUnknown)
      return profile;
  }
  return nullptr;
}

absl::StatusOr<std::shared_ptr<const Profile>> Catalog::Identify(const RawValues& raw) const {
  const Oid identity = ClaimedIdentity(raw);
  std::shared_ptr<const Profile> best;
  std::tuple<bool, size_t, bool> best_fit;
  const auto description = raw.values.find(SysDescr());
  for (const auto& [name, profile] : profiles_) {
    const v1::ProfileMatch& match = profile->spec.match();
    const bool answers = std::ranges::any_of(match.answers(), [&](const std::string& at) {
      return raw.values.contains(CheckedPoint(at));
    });
    const bool described =
        description != raw.values.end() && IsAmong(description->second, match.sys_descr());
    if (const std::tuple fit(answers, MatchedArcs(match, identity), described); fit > best_fit) {
      best = profile;
      best_fit = fit;
    }
  }
  if (best) return best;
  const std::string maker = DescribeMaker(identity);
  return NotFound(
      "the device answers, but no profile matches it{}{}; `bdawatch-agent learn` can make one",
      identity.empty() ? "" : fmt::format(" (sysObjectID {})", FormatOid(identity)),
      maker.empty() ? "" : "; " + maker);
}

bool Catalog::MayMatchAnother(const Profile& chosen, const RawValues& raw) const {
  return std::ranges::any_of(profiles_, [&](const auto& entry) {
    return entry.first != chosen.spec.name() && MayStillMatch(*entry.second, raw);
  });
}

}  // namespace bdawatch::profiles
