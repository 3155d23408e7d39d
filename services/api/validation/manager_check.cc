#include "services/api/validation/manager_check.h"

#include "absl/strings/match.h"
#include "lib/base/text.h"
#include "lib/model/endpoint.h"
#include "lib/profiles/manager.h"

namespace bdawatch::api {
namespace {

// The port is left out, since a trap is matched by its sender's address alone.
std::string HostOf(const v1::Device& device) {
  const absl::StatusOr<Endpoint> endpoint = ParseEndpoint(device.endpoint());
  return endpoint.ok() ? endpoint->address.host : device.endpoint();
}

// A site's booster and its power supply may share a key, if each has its own profile.
bool HasKeyOf(const v1::Device& device, const v1::Device& other, bool same_site) {
  return other.key() == device.key() && absl::EqualsIgnoreCase(HostOf(other), HostOf(device)) &&
         (!same_site || (other.id() != device.id() && other.profile() == device.profile()));
}

// An agent that is too old for `manager` ignores the key. It must then have no profile to fall back
// on, or it would apply each site's traps to all of them.
bool HidesBuiltIn(const std::string& name) {
  const absl::StatusOr<profiles::Catalog> catalog = profiles::Catalog::BuiltIn();
  const auto hidden = catalog.ok() ? catalog->Find(name).value_or(nullptr) : nullptr;
  return hidden && !hidden->spec.has_manager();
}

}  // namespace

void CheckManagerKey(const std::string& path, const v1::Device& device, const v1::Site& site,
                     const KnownIds& known, Problems& problems) {
  if (device.endpoint().empty()) {
    if (!device.key().empty()) problems.Add(path + ".key", "needs the manager's `endpoint`");
    return;
  }
  const auto profile = known.profiles.Find(device.profile()).value_or(nullptr);
  const absl::Status fits = profiles::CheckKey(profile.get(), device.key());
  problems.Check(path + ".key", fits);
  if (!fits.ok() || device.key().empty()) return;
  if (HidesBuiltIn(device.profile()))
    problems.Add(path + ".profile", "a manager's profile cannot take a built-in profile's name");
  for (const std::string& id : known.config.SitesOf(site.agent())) {
    for (const v1::Device& other : known.config.sites.at(id).devices()) {
      if (!HasKeyOf(device, other, id == site.id())) continue;
      problems.Add(path + ".key", fmt::format("{} is also the key of {}/{} at that manager",
                                              Quote(device.key()), id, other.id()));
      return;
    }
  }
}

}  // namespace bdawatch::api
