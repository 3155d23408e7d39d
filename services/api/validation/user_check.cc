#include "services/api/validation/user_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "lib/base/text.h"
#include "lib/model/vocabulary.h"
#include "services/api/auth/access.h"
#include "services/api/validation/directory_check.h"
#include "services/api/validation/site_check.h"

namespace bdawatch::api {

void NormalizeUser(v1::User& user) {
  absl::AsciiStrToLower(user.mutable_name());
  absl::AsciiStrToLower(user.mutable_role());
  if (user.approved_for_size() == 1 && user.approved_for(0) == kNone) user.clear_approved_for();
  if (user.agency() == kNone) user.clear_agency();
  if (user.company() == kNone) user.clear_company();
}

void CheckUser(const v1::User& user, const store::FleetConfig& config, Problems& problems) {
  const auto allowed = [](char c) {
    return absl::ascii_islower(c) || absl::ascii_isdigit(c) ||
           std::string_view(".-_@").find(c) != std::string_view::npos;
  };
  if (problems.Require("name", user.name()) &&
      (user.name().size() > 63 || !std::ranges::all_of(user.name(), allowed)))
    problems.Add("name", R"(is up to 63 lowercase letters, digits, ".", "-", "_" and "@")");
  problems.RequireOneOf("role", user.role(), "role", UserRoles());
  problems.RequireDate("license_expires", user.license_expires());
  problems.RequireAtMost("license", user.license(), 200);
  if (user.role() == user_role::kAdmin && !HasWholeAgency(user))
    problems.Add("role", "an admin has the whole fleet, or the whole of an agency");
  if (!user.agency().empty())
    RequireKnown("agency", user.agency(), "agency", config.agencies, problems);
  if (!user.company().empty()) {
    CheckCompanyOf("company", user.company(), user.agency(), config, problems);
    if (user.role() != user_role::kContractor)
      problems.Add("company", "is only for a contractor; give \"none\" to leave it");
  }
  for (const std::string& id : user.jurisdictions())
    problems.Check("jurisdictions", jurisdictions::Find(config.jurisdictions, id).status());
  for (const std::string& approval : user.approved_for()) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(approval, absl::MaxSplits('/', 1));
    problems.Check("approved_for", jurisdictions::Find(config.jurisdictions, parts.first).status());
    if (parts.first != approval)
      problems.RequireOneOf("approved_for", parts.second, "kind of test", TestKinds());
  }
  if (user.role() == user_role::kContractor && user.sites().empty() && user.company().empty())
    problems.Add("sites",
                 "a contractor sees only its own buildings, so name at least one, or a company");
  for (const std::string& id : user.sites()) {
    const absl::StatusOr<v1::Site> site = store::FindSite(config, id);
    problems.Check("sites", site.status());
    if (site.ok() && !MaySee(user, *site))
      problems.Add("sites", fmt::format("{} is in {}, and a user sees only what is within {}", id,
                                        site->jurisdiction(),
                                        user.agency().empty() && user.company().empty()
                                            ? "both limits"
                                            : "all limits, agency and company too"));
  }
}

std::string DescribeUser(const v1::User& user) {
  std::vector<std::string> parts = {user.role()};
  if (!user.agency().empty()) parts.push_back("of " + user.agency());
  if (!user.company().empty()) parts.push_back("with " + user.company());
  if (!user.jurisdictions().empty())
    parts.push_back(fmt::format("in {}", fmt::join(user.jurisdictions(), " ")));
  if (!user.sites().empty()) parts.push_back(fmt::format("at {}", fmt::join(user.sites(), " ")));
  if (!user.license_expires().empty())
    parts.push_back(Trim("licensed through " + user.license_expires() + " " + user.license()));
  if (!user.approved_for().empty())
    parts.push_back(fmt::format("approved for {}", fmt::join(user.approved_for(), " ")));
  return OneLine(fmt::format("{}", fmt::join(parts, ", ")), 2000);
}

}  // namespace bdawatch::api
