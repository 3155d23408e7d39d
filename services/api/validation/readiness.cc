#include "services/api/validation/readiness.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/inspections/calendar.h"
#include "lib/domain/jurisdictions/deadlines.h"
#include "lib/domain/messaging/routing.h"
#include "lib/model/endpoint.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::api {
namespace {

void CheckDevices(const v1::Site& site, std::vector<std::string>& missing) {
  if (std::ranges::none_of(site.devices(), IsBoosterRole, &v1::Device::role))
    missing.emplace_back("it has no booster");
  for (const v1::Device& device : site.devices()) {
    if (!coverage::IsWatched(site, device)) missing.push_back(device.id() + " has no endpoint");
    if (const auto endpoint = ParseEndpoint(device.endpoint());
        endpoint.ok() && endpoint->protocol->needs_credential && device.credential().empty())
      missing.push_back(device.id() + " has no credential");
    if (device.role() == "bda" && device.baseline().bands().empty())
      missing.push_back(device.id() + " has no acceptance baseline");
    if (device.role() == "remote" && device.covers().empty())
      missing.push_back(device.id() + " does not say which floors it covers");
  }
}

// Lists missing papers that a booster needs before it goes on the air, and failed tests.
void CheckPapers(storage::SiteState state, const jurisdictions::Jurisdiction& jurisdiction,
                 absl::Time now, std::vector<std::string>& missing) {
  // A site that is not live has no obligations, so evaluate it as if it were.
  state.mutable_site()->set_state(site_state::kLive);
  const std::map<std::string, std::string> papers = {
      {paper_kind::kLicenseeConsent, "the licensee's consent"},
      {paper_kind::kClassBRegistration, "its Class B registration"},
      {paper_kind::kRetransmissionLetter, "its retransmission letter"},
      {paper_kind::kReplacementApproval, "the approval of its replaced unit"},
      {paper_kind::kAcceptanceTest, "a new acceptance test"}};
  for (const v1::Obligation& owed :
       inspections::ObligationsOf(state, jurisdiction, absl::ToCivilDay(now, jurisdiction.zone))) {
    if (owed.state() == obligation_state::kFailed) {
      missing.push_back(
          fmt::format("its {} {}", absl::AsciiStrToLower(LabelOf(owed.item())), owed.because()));
    } else if (inspections::IsOwed(owed) && papers.contains(owed.item())) {
      missing.push_back(
          fmt::format("{} {} ({}); record it as the paper {}", papers.at(owed.item()),
                      owed.due_on().empty() ? "is not on record" : "lapsed on " + owed.due_on(),
                      owed.source(), owed.item()));
    }
  }
}

void CheckPanel(const v1::SiteStatus& status, std::vector<std::string>& missing) {
  for (const v1::DeviceStatus& device : status.devices()) {
    if (device.polled() && !device.has_values())
      missing.push_back(device.device() + " cannot be read: " + device.failure());
    for (const std::string& limit : device.cannot_judge())
      missing.push_back(device.device() + " cannot be judged on " + limit);
    if (device.isolation_unmeasured())
      missing.push_back(device.device() + " needs its isolation measured");
  }
  for (const v1::PanelRow& row : status.boosters()) {
    for (const std::string& signal : DeviceSignalNames()) {
      if (row.lamps().contains(signal) && row.lamps().at(signal) == state::kNotMonitored)
        missing.push_back(fmt::format("nothing reports {} for {}", signal, row.device()));
    }
  }
  for (const v1::Alarm& alarm : status.alarms()) {
    if (alarm.severity() != severity::kAdvisory)
      missing.push_back(fmt::format("{} is in alarm on {}", alarm.signal(), alarm.device()));
  }
}

}  // namespace

bool HasOutageRecipient(const std::string& role, const v1::Site& site,
                        const store::FleetConfig& config) {
  return std::ranges::any_of(config.recipients, [&](const auto& entry) {
    return entry.second.role() == role && messaging::HearsOfOutage(config, entry.second, site);
  });
}

std::vector<std::string> MissingForDispatch(const v1::Site& site,
                                            const store::FleetConfig& config) {
  std::vector<std::string> missing;
  if (site.address().empty()) missing.emplace_back("it has no address to give dispatch");
  if (site.contacts().empty()) missing.emplace_back("it has no contact to call");
  for (const std::string& role : RolesThatMustHear(config.JurisdictionOf(site))) {
    if (!HasOutageRecipient(role, site, config))
      missing.push_back(fmt::format("no {} recipient would hear of an outage", role));
  }
  return missing;
}

std::vector<std::string> MissingForGoLive(const storage::SiteState& state,
                                          const store::FleetConfig& config, absl::Time now) {
  std::vector<std::string> missing = MissingForDispatch(state.site(), config);
  CheckDevices(state.site(), missing);
  CheckPapers(state, config.JurisdictionOf(state.site()), now, missing);
  if (coverage::IsFresh(state, config.settings, now)) {
    CheckPanel(coverage::StatusOf(state, config.settings, config.JurisdictionOf(state.site()), now),
               missing);
  } else {
    missing.emplace_back(state.has_last_contact() ? "its agent is not reporting"
                                                  : "its agent has never connected");
  }
  return missing;
}

}  // namespace bdawatch::api
