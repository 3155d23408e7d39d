#include "services/api/fleet_merge.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "lib/http_credential.h"
#include "lib/settings.h"
#include "lib/snmp_credential.h"
#include "lib/times.h"
#include "lib/vocabulary.h"
#include "services/api/device_replacement.h"
#include "services/records/calendar.h"

namespace bdawatch::api {
namespace {

void Default(std::string& value, const std::string& fallback) {
  if (value.empty()) value = fallback;
}

// For a word of the vocabulary, whose case people vary.
void Normalize(std::string& word, const std::string& fallback = "") {
  absl::AsciiStrToLower(&word);
  Default(word, fallback);
}

void FillSite(v1::Site& site) {
  Default(*site.mutable_name(), site.id());
  Default(*site.mutable_agent(), site.id());
  Normalize(*site.mutable_state(), site_state::kLive);
  Normalize(*site.mutable_jurisdiction());
  for (v1::Device& device : *site.mutable_devices()) {
    device.clear_replacement();
    device.clear_closures();
    Normalize(*device.mutable_role());
    absl::AsciiStrToUpper(device.mutable_booster_class());
    Normalize(*device.mutable_profile(), kAutoProfile);
    for (v1::InputWiring& wire : *device.mutable_inputs()) Normalize(*wire.mutable_alarm_when());
  }
}

// An old file must not take back a test that was signed since. The file's own order is kept, by
// which its problems are found.
void KeepPapers(v1::Site& site, const v1::Site& stored, std::vector<std::string>& warnings) {
  for (const v1::Paper& old : stored.papers()) {
    const v1::Paper* given = records::FindPaper(site, old.kind());
    const bool older =
        given != nullptr &&
        ParseDate(given->date()).value_or(absl::CivilDay::max()) < ParseDate(old.date());
    if (older)
      warnings.push_back(
          fmt::format("{} keeps its later {} of {}; `bdawatch papers add` corrects one", site.id(),
                      old.kind(), old.date()));
    if (given == nullptr || older) records::PutPaper(old, site);
  }
  const auto bytes = [](const v1::Site& each) {
    std::multiset<std::string> all;
    for (const v1::Paper& paper : each.papers()) all.insert(paper.SerializeAsString());
    return all;
  };
  if (bytes(site) == bytes(stored)) *site.mutable_papers() = stored.papers();
}

void KeepWhatIsLeftOut(v1::Site& site, const v1::Site& stored, std::vector<std::string>& warnings) {
  KeepPapers(site, stored, warnings);
  for (const v1::Device& old : stored.devices()) {
    const std::string name = site.id() + "/" + old.id();
    const auto named = std::ranges::find(*site.mutable_devices(), old.id(), &v1::Device::id);
    if (named == site.mutable_devices()->end()) {
      *site.add_devices() = old;
      warnings.push_back(fmt::format(
          "{0} is not in the file and is still watched; `bdawatch devices remove {0}` ends that",
          name));
      continue;
    }
    KeepReplacement(old, *named);
    *named->mutable_closures() = old.closures();
    Default(*named->mutable_booster_class(), old.booster_class());
    if (!named->has_baseline() && old.has_baseline()) {
      *named->mutable_baseline() = old.baseline();
      warnings.push_back(name + " has no baseline in the file, and keeps the one on record");
    }
  }
}

void NormalizePhone(std::string& number) {
  std::erase_if(number,
                [](char c) { return std::string_view(" -.()").find(c) != std::string_view::npos; });
}

void NormalizeRecipient(v1::Recipient& recipient) {
  Normalize(*recipient.mutable_role());
  if (recipient.has_sms()) NormalizePhone(*recipient.mutable_sms()->mutable_to());
  if (recipient.has_voice()) NormalizePhone(*recipient.mutable_voice()->mutable_to());
  if (recipient.has_pagerduty())
    Default(*recipient.mutable_pagerduty()->mutable_base_url(), "https://events.pagerduty.com");
  for (std::string& jurisdiction : *recipient.mutable_jurisdictions()) Normalize(jurisdiction);
  Normalize(*recipient.mutable_min_severity());
}

void FillNotifications(v1::Notifications& notifications) {
  if (!notifications.links().public_url().empty() && !notifications.links().has_valid_for())
    *notifications.mutable_links()->mutable_valid_for() = ToProto(absl::Hours(24));
  if (!notifications.heartbeat().url().empty() && !notifications.heartbeat().has_every())
    *notifications.mutable_heartbeat()->mutable_every() = ToProto(absl::Minutes(1));
  if (notifications.has_escalation()) {
    for (v1::EscalationStep& step : *notifications.mutable_escalation()->mutable_steps()) {
      for (std::string& name : *step.mutable_to()) Normalize(name);
    }
  }
  if (notifications.has_tests()) {
    for (std::string& name : *notifications.mutable_tests()->mutable_to()) Normalize(name);
  }
}

}  // namespace

v1::Fleet MergeFleet(v1::Fleet fleet, const store::Registry& registry,
                     std::vector<std::string>& warnings) {
  if (fleet.has_settings())
    *fleet.mutable_settings() = Overlay(registry.settings, fleet.settings());
  if (fleet.has_notifications()) {
    *fleet.mutable_notifications() = Overlay(registry.notifications, fleet.notifications());
    FillNotifications(*fleet.mutable_notifications());
  }
  if (fleet.has_smtp()) {
    Normalize(*fleet.mutable_smtp()->mutable_tls(),
              absl::StartsWithIgnoreCase(fleet.smtp().url(), "smtps:") ? "implicit" : "starttls");
  }
  if (fleet.has_twilio()) {
    NormalizePhone(*fleet.mutable_twilio()->mutable_from());
    Default(*fleet.mutable_twilio()->mutable_base_url(), "https://api.twilio.com");
  }
  for (v1::Credential& credential : *fleet.mutable_credentials()) {
    if (credential.has_snmp()) NormalizeSnmpCredential(*credential.mutable_snmp());
    if (credential.has_http()) NormalizeHttpCredential(*credential.mutable_http());
  }
  for (v1::DonorSite& donor : *fleet.mutable_donor_sites())
    Default(*donor.mutable_name(), donor.id());
  for (v1::Recipient& recipient : *fleet.mutable_recipients()) NormalizeRecipient(recipient);
  for (v1::Site& site : *fleet.mutable_sites()) {
    const auto stored = registry.sites.find(site.id());
    if (stored != registry.sites.end() && stored->second.state() == site_state::kRetired &&
        site.state().empty()) {
      site.set_state(site_state::kRetired);
      warnings.push_back(site.id() + " stays retired; give it a `state` to bring it back");
    }
    FillSite(site);
    if (stored != registry.sites.end()) KeepWhatIsLeftOut(site, stored->second, warnings);
  }
  return fleet;
}

}  // namespace bdawatch::api
