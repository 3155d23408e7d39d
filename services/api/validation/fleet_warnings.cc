#include "services/api/validation/fleet_warnings.h"

#include <algorithm>
#include <map>
#include <ranges>
#include <set>

#include "absl/strings/str_split.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/inventory/merge/site_facts.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/messaging/chain.h"
#include "lib/domain/messaging/contacts.h"
#include "lib/domain/messaging/on_call.h"
#include "lib/domain/messaging/routing.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/channel_table.h"
#include "services/api/validation/readiness.h"

namespace bdawatch::api {
namespace {

constexpr absl::Duration kRotaWarning = absl::Hours(60 * 24);

void WarnOfGapsInChain(const store::FleetConfig& after, std::vector<std::string>& warnings) {
  const v1::EscalationChain& configured = after.notifications.escalation();
  const messaging::Chain chain(configured, {}, absl::UnixEpoch());
  std::set<std::string> named;
  for (const messaging::Chain::Step& step : chain.steps())
    named.insert(step.to.begin(), step.to.end());
  for (const auto& [id, recipient] : after.recipients) {
    if (recipient.escalation_only() && !named.contains(id) && !named.contains(recipient.role()))
      warnings.push_back(id + " is escalation_only, but no step of the chain names it");
  }
  for (int i = 0; i < configured.steps_size(); ++i) {
    const auto is_named = [&](const auto& entry) {
      return messaging::IsNamed(entry.second, configured.steps(i).to());
    };
    if (std::ranges::none_of(after.recipients, is_named)) {
      warnings.push_back(
          fmt::format("escalation step {} names nobody, so it goes to the radio shop", i + 1));
    }
  }
}

// CheckFleet tolerates mistakes that are already stored, so they are reported here.
void WarnOfStoredMistakes(const v1::Site& site, absl::CivilDay today,
                          std::vector<std::string>& warnings) {
  Problems problems;
  inventory::CheckSiteFacts(site.id(), site, {}, today, problems);
  const absl::Status found = problems.ToStatus();
  const std::vector<std::string> lines = absl::StrSplit(found.message(), '\n', absl::SkipEmpty());
  warnings.insert(warnings.end(), lines.begin(), lines.end());
}

void WarnOfUnnotifiedRolesAt(const auto& all_sites, const store::FleetConfig& after,
                             std::vector<std::string>& warnings) {
  std::map<std::string, std::vector<const v1::Recipient*>> by_role;
  for (const auto& [id, recipient] : after.recipients)
    by_role[recipient.role()].push_back(&recipient);

  // Site ids, by the text of the gap.
  std::map<std::string, std::vector<std::string>> sites_by_gap;
  for (const v1::Site& site : all_sites) {
    const std::string& id = site.id();
    if (site.state() != site_state::kLive || !coverage::IsBuilding(site)) continue;
    const auto is_notified = [&](const v1::Recipient* recipient) {
      return messaging::HearsOfOutage(after, *recipient, site);
    };
    for (const std::string& role : RolesThatMustHear(after.JurisdictionOf(site))) {
      const auto confirms = [&](const v1::Recipient* recipient) {
        return is_notified(recipient) && channels::CanConfirmDelivery(*recipient);
      };
      if (std::ranges::none_of(by_role[role], is_notified)) {
        sites_by_gap[role + " recipient would hear"].push_back(id);
      } else if (role != role::kRadioShop && std::ranges::none_of(by_role[role], confirms)) {
        sites_by_gap[role + " channel could confirm delivery"].push_back(id);
      }
    }
    for (const auto& [role, whose] : messaging::RolesNamedBy(site)) {
      if (!messaging::IsRoleFilled(after, role, site))
        sites_by_gap[role + " contact or recipient would hear"].push_back(id);
    }
  }
  for (const auto& [gap, sites] : sites_by_gap) {
    warnings.push_back(
        fmt::format("no {} of an outage at {}{}", gap, sites.front(),
                    sites.size() > 1 ? fmt::format(" or {} more", sites.size() - 1) : ""));
  }
}

}  // namespace

void WarnOfUnnotifiedRoles(const store::FleetConfig& after, std::vector<std::string>& warnings) {
  WarnOfUnnotifiedRolesAt(std::views::values(after.sites), after, warnings);
}

void WarnOfGapsInRotas(const store::FleetConfig& after, absl::Time now,
                       std::vector<std::string>& warnings) {
  for (const auto& [id, rota] : after.rotas) {
    std::string gap = messaging::RotaSchedule(after, rota).DescribeGap(now, now + kRotaWarning);
    if (!gap.empty()) warnings.push_back(std::move(gap));
  }
}

void WarnAboutHost(const store::FleetConfig& after, std::vector<std::string>& warnings) {
  WarnOfGapsInChain(after, warnings);
  const auto is_hosts_shop = [](const auto& entry) {
    const v1::Recipient& each = entry.second;
    return each.role() == role::kRadioShop && each.agency().empty() && !each.reports_only();
  };
  if (!after.agencies.empty() && std::ranges::none_of(after.recipients, is_hosts_shop))
    warnings.emplace_back(
        "no radio_shop recipient without an agency would hear the server's own alarms");
}

void WarnAboutFleet(const v1::Fleet& fleet, const store::FleetConfig& after, absl::Time now,
                    std::vector<std::string>& warnings) {
  // An edit of sites must cost the same in any fleet, and cannot affect the others.
  if (!fleet.sites().empty() && fleet.recipients().empty() && fleet.companies().empty() &&
      fleet.agencies().empty()) {
    WarnOfUnnotifiedRolesAt(fleet.sites(), after, warnings);
  } else {
    WarnOfUnnotifiedRoles(after, warnings);
  }
  if (!fleet.rotas().empty()) WarnOfGapsInRotas(after, now, warnings);
  if (fleet.has_settings() && FromProto(after.settings.unreachable_after()) <
                                  2 * FromProto(after.settings.heartbeat_interval())) {
    warnings.emplace_back(
        "unreachable_after is under two heartbeats, so one late heartbeat is an alarm");
  }
  for (const v1::Site& site : fleet.sites()) {
    WarnOfStoredMistakes(site, inventory::TodayAt(site, after.jurisdictions, now), warnings);
    if (site.state() != site_state::kLive) continue;
    if (site.devices().empty() && !site.agent_optional())
      warnings.push_back(site.id() + " is live but has no devices");
    const bool has_booster = std::ranges::any_of(site.devices(), IsBoosterRole, &v1::Device::role);
    for (const v1::Device& device : site.devices()) {
      if (device.role() == "contacts" && device.inputs().empty()) {
        warnings.push_back(
            fmt::format("{}/{} has no `inputs`, so it reports no signal", site.id(), device.id()));
      }
      if (has_booster && !IsBoosterRole(device.role()) &&
          coverage::RowOf(site, device) == device.id()) {
        warnings.push_back(
            fmt::format("{}/{} does not say which booster it `serves`, so it has a row of its own",
                        site.id(), device.id()));
      }
    }
  }
}

void WarnOfNewState(const storage::SiteState& state, const store::FleetConfig& after,
                    absl::Time now, std::vector<std::string>& warnings) {
  const v1::Site& site = state.site();
  if (site.state() != site_state::kLive) {
    warnings.push_back(
        fmt::format("{} is now {}, and does not reach dispatch", site.id(), site.state()));
    return;
  }
  for (const std::string& lack : site.agent_optional() ? MissingForDispatch(site, after)
                                                       : MissingForGoLive(state, after, now))
    warnings.push_back(fmt::format("{} goes live, but {}", site.id(), lack));
}

}  // namespace bdawatch::api
