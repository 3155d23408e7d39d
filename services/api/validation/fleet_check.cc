#include "services/api/validation/fleet_check.h"

#include "lib/base/times.h"
#include "lib/model/control.h"
#include "lib/model/http_credential.h"
#include "lib/model/snmp_credential.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/channels/channel_table.h"
#include "services/api/fleet/config_transaction.h"
#include "services/api/fleet/known_profiles.h"
#include "services/api/validation/directory_check.h"
#include "services/api/validation/notifications_check.h"
#include "services/api/validation/site_check.h"
#include "services/api/validation/wiring_check.h"

namespace bdawatch::api {
namespace {

// So that an agent's snapshot fits in one message.
constexpr int kMaxDevicesPerAgent = 2000;

int CountDevices(const store::FleetConfig& config, const std::string& agent) {
  int count = 0;
  for (const std::string& id : config.SitesOf(agent)) count += config.sites.at(id).devices_size();
  return count;
}

void CheckSettings(const v1::Settings& settings, Problems& problems) {
  const auto check = [&](const char* field, const google::protobuf::Duration& value,
                         absl::Duration least) {
    if (FromProto(value) < least || FromProto(value) > absl::Hours(24)) {
      problems.Add(fmt::format("settings.{}", field),
                   fmt::format("must be between {} and 24h", absl::FormatDuration(least)));
    }
  };
  check("poll_interval", settings.poll_interval(), absl::Milliseconds(100));
  check("heartbeat_interval", settings.heartbeat_interval(), absl::Milliseconds(100));
  check("unreachable_after", settings.unreachable_after(), absl::Seconds(1));
  check("clear_after", settings.clear_after(), absl::ZeroDuration());
  check("drift_after", settings.drift_after(), absl::ZeroDuration());
  check("confirm_after", settings.confirm_after(), absl::ZeroDuration());
  check("donor_after", settings.donor_after(), absl::ZeroDuration());
  check("noise_after", settings.noise_after(), absl::Seconds(1));
  check("flap_window", settings.flap_window(), absl::ZeroDuration());
  check("reopen_within", settings.reopen_within(), absl::ZeroDuration());
  check("undelivered_after", settings.undelivered_after(), absl::Seconds(1));
  check("repeat_every", settings.repeat_every(), absl::Seconds(1));
  if (FromProto(settings.unreachable_after()) <= FromProto(settings.heartbeat_interval())) {
    problems.Add("settings.unreachable_after",
                 fmt::format("must be longer than heartbeat_interval ({}), or every site would be "
                             "unreachable between heartbeats",
                             absl::FormatDuration(FromProto(settings.heartbeat_interval()))));
  }
  for (const auto& [field, db] :
       {std::pair("drift_tolerance_db", settings.drift_tolerance_db()),
        {"measured_drift_tolerance_db", settings.measured_drift_tolerance_db()},
        {"donor_drop_db", settings.donor_drop_db()}}) {
    problems.RequireBetween(fmt::format("settings.{}", field), db, 0, 30);
  }
  problems.RequireBetween("settings.noise_rise_db", settings.noise_rise_db(), 1, 30);
  problems.RequireBetween("settings.hunt_at_once", settings.hunt_at_once(), 1, 10);
  CheckSpan("settings.longest_mute", settings.longest_mute(), kLongestMute, problems);
  CheckSpan("settings.certificate_lifetime", settings.certificate_lifetime(),
            absl::Hours(3650 * 24), problems);
  if (const absl::Duration retention = FromProto(settings.retention());
      retention != absl::ZeroDuration() && retention < absl::Hours(400 * 24)) {
    problems.Add(
        "settings.retention",
        "must be at least 400d, since an annual test looks back a year; or 0, to keep all");
  }
}

void CheckRecipient(const std::string& path, const v1::Recipient& recipient, const KnownIds& known,
                    Problems& problems) {
  problems.RequireOneOf(path + ".role", recipient.role(), "role", RecipientRoles());
  channels::CheckChannels(path, recipient, known.config, problems);
  CheckWhenTold(path, recipient, problems);
  for (int i = 0; i < recipient.jurisdictions_size(); ++i) {
    RequireKnown(ItemPath(path, "jurisdictions", i), recipient.jurisdictions(i), "jurisdiction",
                 known.config.jurisdictions, problems);
  }
  for (int i = 0; i < recipient.sites_size(); ++i) {
    RequireKnown(ItemPath(path, "sites", i), recipient.sites(i), "site", known.config.sites,
                 problems);
  }
}

}  // namespace

absl::Status CheckFleet(const v1::Fleet& fleet, const store::FleetConfig& before,
                        const store::FleetConfig& after, absl::Time now) {
  ASSIGN_OR_RETURN(const profiles::Catalog catalog, KnownProfiles(after));
  const KnownIds known{catalog, after, now};
  Problems problems;
  if (fleet.has_settings()) CheckSettings(fleet.settings(), problems);
  channels::CheckAccounts(fleet, problems);
  if (fleet.has_notifications()) CheckNotifications(fleet.notifications(), after, problems);
  ForEachKind([&](const auto& kind) { CheckIds("", kind.field, kind.In(fleet), problems); });

  for (int i = 0; i < fleet.credentials_size(); ++i) {
    const std::string path = ItemPath("", "credentials", i);
    const v1::Credential& credential = fleet.credentials(i);
    if (credential.has_snmp()) CheckSnmpCredential(path + ".snmp", credential.snmp(), problems);
    if (credential.has_http()) CheckHttpCredential(path + ".http", credential.http(), problems);
    if (!credential.has_snmp() && !credential.has_http()) problems.Add(path, "give snmp or http");
  }
  for (int i = 0; i < fleet.donor_sites_size(); ++i) {
    const std::string path = ItemPath("", "donor_sites", i);
    const v1::DonorSite& donor = fleet.donor_sites(i);
    problems.RequireAtMost(path + ".name", donor.name(), 200);
    CheckLocation(path + ".location", donor.location(), problems);
    problems.RequireBetween(path + ".antenna_gain_dbi", donor.antenna_gain_dbi(), -20, 40);
    problems.RequireBetween(path + ".noise_figure_db", donor.noise_figure_db(), 0, 40);
  }
  for (int i = 0; i < fleet.recipients_size(); ++i) {
    CheckRecipient(ItemPath("", "recipients", i), fleet.recipients(i), known, problems);
  }
  for (int i = 0; i < fleet.wirings_size(); ++i)
    CheckWiring(ItemPath("", "wirings", i), fleet.wirings(i), problems);

  std::set<std::string> agents;
  for (int i = 0; i < fleet.sites_size(); ++i) {
    const std::string path = ItemPath("", "sites", i);
    const auto stored = before.sites.find(fleet.sites(i).id());
    CheckSite(path, fleet.sites(i),
              stored != before.sites.end() ? stored->second : v1::Site::default_instance(), known,
              problems);
    const std::string& agent = fleet.sites(i).agent();
    if (agents.insert(agent).second && CountDevices(after, agent) > kMaxDevicesPerAgent) {
      problems.Add(path + ".agent",
                   fmt::format("one agent polls at most {} devices", kMaxDevicesPerAgent));
    }
  }
  CheckDirectory(fleet, before, after, problems);
  return problems.ToStatus();
}

absl::Status CheckAllNew(const v1::Fleet& fleet, const store::FleetConfig& config) {
  Problems problems;
  ForEachKind([&](const auto& kind) {
    for (int i = 0; i < kind.In(fleet).size(); ++i) {
      if (kind.In(config).contains(kind.In(fleet)[i].id()))
        problems.Add(ItemPath("", kind.field, i) + ".id", "that id is taken; choose another");
    }
  });
  return problems.ToStatus();
}

absl::Status UpdateSite(const runtime::Environment& environment, const store::FleetConfig& basis,
                        const v1::Site& site, const std::string& user,
                        const storage::Event* event) {
  v1::Fleet fleet;
  *fleet.add_sites() = site;
  ConfigTransaction transaction(environment, basis, user);
  if (event != nullptr) transaction.Append(*event);
  transaction.PutSite(site);
  RETURN_IF_ERROR(CheckFleet(fleet, basis, transaction.after, transaction.now()));
  return transaction.Commit();
}

}  // namespace bdawatch::api
