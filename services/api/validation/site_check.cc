#include "services/api/validation/site_check.h"

#include <algorithm>
#include <cmath>

#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/domain/coverage/panel.h"
#include "lib/domain/inventory/inventory.h"
#include "lib/domain/inventory/merge/site_facts.h"
#include "lib/domain/jurisdictions/load.h"
#include "lib/model/devices.h"
#include "lib/model/endpoint.h"
#include "lib/model/vocabulary.h"
#include "lib/profiles/source.h"
#include "services/api/validation/manager_check.h"
#include "services/api/validation/wiring_check.h"

namespace bdawatch::api {
namespace {

constexpr size_t kMaxName = 200;
constexpr size_t kMaxNotes = 800;

void RequireName(const std::string& path, const std::string& text, Problems& problems) {
  problems.Require(path, text);
  problems.RequireAtMost(path, text, kMaxName);
}

void CheckApprovals(const std::string& parent, const v1::Device& device, Problems& problems) {
  if (!CheckCount(parent + ".change_approvals", device.change_approvals_size(), 16, problems))
    return;
  for (int i = 0; i < device.change_approvals_size(); ++i) {
    const v1::ChangeApproval& approval = device.change_approvals(i);
    const std::string path = ItemPath(parent, "change_approvals", i);
    RequireName(path + ".approved_by", approval.approved_by(), problems);
    RequireName(path + ".reference", approval.reference(), problems);
    RequireName(path + ".until", approval.until(), problems);
    problems.RequireDate(path + ".until", approval.until());
  }
}

void CheckUplinkPath(const std::string& path, const v1::UplinkPath& uplink, Problems& problems) {
  problems.RequireBetween(path + ".noise_figure_db", uplink.noise_figure_db(), 0, 40);
  problems.RequireBetween(path + ".antenna_gain_dbi", uplink.antenna_gain_dbi(), -20, 40);
  problems.RequireBetween(path + ".cable_loss_db", uplink.cable_loss_db(), 0, 100);
  problems.RequireBetween(path + ".squelch_db", uplink.squelch_db(), 0, 100);
  if (uplink.has_path_loss_db())
    problems.RequireBetween(path + ".path_loss_db", uplink.path_loss_db(), 20, 250);
  if (uplink.has_frequency_mhz())
    problems.RequireBetween(path + ".frequency_mhz", uplink.frequency_mhz(), 25, 6000);
}

void CheckExceptions(const std::string& parent, const v1::Device& device, Problems& problems) {
  if (!CheckCount(parent + ".gain_exceptions", device.gain_exceptions_size(), 16, problems)) return;
  for (int i = 0; i < device.gain_exceptions_size(); ++i) {
    const v1::GainException& exception = device.gain_exceptions(i);
    const std::string path = ItemPath(parent, "gain_exceptions", i);
    RequireName(path + ".band", exception.band(), problems);
    RequireName(path + ".approved_by", exception.approved_by(), problems);
    RequireName(path + ".reference", exception.reference(), problems);
    if (!(std::abs(exception.uplink_gain_db() - 100) < 100))
      problems.Add(path + ".uplink_gain_db", "give the gain that it allows, below 200 dB");
    problems.RequireDate(path + ".until", exception.until());
  }
}

void CheckBand(const std::string& path, const v1::BandBaseline& band, const KnownIds& known,
               Problems& problems) {
  problems.Require(path + ".band", band.band());
  problems.RequireAtMost(path + ".band", band.band(), 32);
  for (const auto& [field, db] : {std::pair{"uplink_gain_db", band.uplink_gain_db()},
                                  {"downlink_gain_db", band.downlink_gain_db()},
                                  {"max_uplink_gain_db", band.max_uplink_gain_db()},
                                  {"max_downlink_gain_db", band.max_downlink_gain_db()},
                                  {"isolation_db", band.isolation_db()},
                                  {"uplink_offset_db", std::abs(band.uplink_offset_db())},
                                  {"downlink_offset_db", std::abs(band.downlink_offset_db())}}) {
    if (std::isnan(db) || db < 0 || db > 200) {
      problems.Add(path + "." + field, fmt::format("{} is not between 0 and 200 dB", db));
    }
  }
  if (!(std::abs(band.downlink_input_dbm() + 75) <= 100))
    problems.Add(path + ".downlink_input_dbm", "is not between -175 and 25 dBm");
  CheckUplinkPath(path + ".uplink_path", band.uplink_path(), problems);
  if (!band.donor_site().empty()) {
    RequireKnown(path + ".donor_site", band.donor_site(), "donor site", known.config.donor_sites,
                 problems);
  }
}

void CheckBaseline(const std::string& path, const v1::Baseline& baseline, const KnownIds& known,
                   Problems& problems) {
  if (!CheckCount(path + ".bands", baseline.bands_size(), 16, problems)) return;
  std::set<std::string> names;
  for (int i = 0; i < baseline.bands_size(); ++i) {
    const std::string band_path = ItemPath(path, "bands", i);
    CheckBand(band_path, baseline.bands(i), known, problems);
    if (!names.insert(BandKey(baseline.bands(i).band())).second) {
      problems.Add(band_path + ".band", "an earlier entry is for the same band");
    }
  }
}

void CheckOtherNames(const std::string& parent, const v1::Site& site, Problems& problems) {
  if (!CheckCount(parent + ".other_names", site.other_names_size(), inventory::kMaxOtherNames,
                  problems))
    return;
  for (int i = 0; i < site.other_names_size(); ++i) {
    const std::string path = ItemPath(parent, "other_names", i);
    problems.Require(path, Trim(site.other_names(i)));
    problems.RequireAtMost(path, site.other_names(i), kMaxName);
    if (site.other_names(i).find_first_of(inventory::kOtherNameSeparators) != std::string::npos)
      problems.Add(path, "has \";\" or \"|\"; give each name or address an entry of its own");
  }
}

void CheckFields(const std::string& path, const v1::Site& site, Problems& problems) {
  if (!CheckCount(path, site.fields_size(), 100, problems)) return;
  size_t bytes = 0;
  for (const auto& [name, text] : site.fields()) {
    if (name.empty() || name.size() > 120)
      problems.Add(path, Quote(name) + " is not a name of 1 to 120 bytes");
    bytes += text.size();
  }
  if (bytes > size_t{32} << 10) problems.Add(path, "the site's own fields are over 32 KiB in all");
}

void CheckEquipment(const std::string& path, const v1::Equipment& equipment, Problems& problems) {
  problems.RequireAtMost(path + ".make", equipment.make(), kMaxName);
  problems.RequireAtMost(path + ".model", equipment.model(), kMaxName);
  problems.RequireAtMost(path + ".serial", equipment.serial(), kMaxName);
  problems.RequireAtMost(path + ".fcc_id", equipment.fcc_id(), kMaxName);
  if (equipment.has_battery_life_years())
    problems.RequireBetween(path + ".battery_life_years", equipment.battery_life_years(), 0.1, 50);
}

void CheckPaperForm(const std::string& path, const v1::Paper& paper, Problems& problems) {
  problems.RequireOneOf(path + ".kind", paper.kind(), "kind", PaperKinds());
  problems.Require(path + ".date", paper.date());
  problems.RequireDate(path + ".until", paper.until());
  if (ParseDate(paper.until()).value_or(absl::CivilDay::max()) < ParseDate(paper.date()))
    problems.Add(path + ".until", "is before its date");
  problems.RequireAtMost(path + ".reference", paper.reference(), kMaxName);
}

void CheckCredential(const std::string& path, const v1::Device& device, const Protocol* protocol,
                     const KnownIds& known, Problems& problems) {
  if (device.credential().empty() && !protocol->needs_credential) return;
  RequireKnown(path, device.credential(), "credential", known.config.credentials, problems);
  const auto found = known.config.credentials.find(device.credential());
  if (found == known.config.credentials.end()) return;
  // A web page may need none, but naming one that is only for SNMP is a mistake.
  if (protocol->has_credential == nullptr) {
    problems.Add(path, fmt::format("{} has no credentials", protocol->name));
  } else if (!(found->second.*protocol->has_credential)()) {
    problems.Add(path,
                 fmt::format("{} has no `{}` part", device.credential(), protocol->credential_key));
  }
}

void CheckEndpoint(const std::string& path, const v1::Device& device, bool complete,
                   const KnownIds& known, Problems& problems) {
  const absl::StatusOr<Endpoint> endpoint = ParseEndpoint(device.endpoint());
  problems.Check(path + ".endpoint", endpoint.status());
  const Protocol* protocol = endpoint.ok() ? endpoint->protocol : &kSnmpProtocol;
  if ((endpoint.ok() && complete) || !device.credential().empty())
    CheckCredential(path + ".credential", device, protocol, known, problems);
  problems.Check(path + ".profile", known.profiles.CheckChoice(device.profile(), protocol));
  if (!device.certificate_sha256().empty()) {
    problems.Check(path + ".certificate_sha256",
                   ParseFingerprint(device.certificate_sha256()).status());
    if (endpoint.ok() && !endpoint->tls)
      problems.Add(path + ".certificate_sha256", "goes only with https://");
  }
  problems.RequireAtMost(path + ".serial", device.serial(), 64);
  if (device.also_at_size() > 8 || !std::ranges::all_of(device.also_at(), IsIpAddress))
    problems.Add(path + ".also_at", "must be up to 8 IP addresses");
  if (device.has_keep_alive())
    CheckSpan(path + ".keep_alive", device.keep_alive(), absl::Hours(8), problems);
}

void CheckRemoteUnit(const std::string& path, const v1::Device& device, const v1::Site& site,
                     Problems& problems) {
  const v1::Device* parent = FindDevice(site, device.parent());
  if (device.role() != "remote" || !device.endpoint().empty() || parent == nullptr ||
      parent->endpoint().empty()) {
    problems.Add(path, "is for a remote with no endpoint, whose `parent` has one");
  }
  const std::optional<Oid> row = profiles::ParseRow(device.unit());
  if (!row || profiles::NameOfRow(*row) != device.unit())
    problems.Add(
        path, Quote(device.unit()) + " is not a remote's row; `bdawatch-agent probe` lists them");
  if (std::ranges::count_if(site.devices(), [&](const v1::Device& other) {
        return other.parent() == device.parent() && other.unit() == device.unit();
      }) > 1) {
    problems.Add(path, "another remote is the same unit");
  }
}

// Checks how a device is to be reached: at its own endpoint, as a unit of its parent, or by relays.
void CheckReach(const std::string& path, const v1::Device& device, const v1::Site& site,
                const KnownIds& known, Problems& problems) {
  const bool complete = coverage::MustBeWatched(site);
  if (device.allow_old_tls() && (device.certificate_sha256().empty() || device.endpoint().empty()))
    problems.Add(path + ".allow_old_tls", "goes only with https:// and certificate_sha256");
  if (!device.unit().empty()) CheckRemoteUnit(path + ".unit", device, site, problems);
  if (!device.endpoint().empty()) {
    CheckEndpoint(path, device, complete, known, problems);
    return;
  }
  // A wiring that is unknown has its own error.
  const bool may_be_wired = std::ranges::any_of(site.devices(), [](const v1::Device& other) {
    return !other.wiring().empty() && other.inputs().empty();
  });
  if ((complete && !may_be_wired && !coverage::IsWatched(site, device)) ||
      !device.inputs().empty()) {
    problems.Add(
        path + ".endpoint",
        "missing; only a booster that another device's `inputs` serve, or that is a `unit` "
        "of its parent, may have none, unless the site is `agent_optional`");
  }
}

void CheckDevice(const std::string& path, const v1::Device& device, const v1::Site& site,
                 const KnownIds& known, Problems& problems) {
  problems.RequireOneOf(path + ".role", device.role(), "role", DeviceRoles());
  CheckManagerKey(path, device, site, known, problems);
  CheckReach(path, device, site, known, problems);
  CheckDeviceWiring(path, device, site, known, problems);
  CheckEquipment(path + ".equipment", device.equipment(), problems);
  if (!device.booster_class().empty())
    problems.RequireOneOf(path + ".booster_class", device.booster_class(), "class",
                          std::vector<std::string>{"A", "B"});
  CheckExceptions(path, device, problems);
  CheckApprovals(path, device, problems);
  problems.RequireAtMost(path + ".covers", device.covers(), kMaxName);
  CheckBaseline(path + ".baseline", device.baseline(), known, problems);

  std::vector<std::string> boosters;
  for (const v1::Device& other : site.devices()) {
    if (IsBoosterRole(other.role()) && other.id() != device.id()) boosters.push_back(other.id());
  }
  if (!device.parent().empty()) {
    if (device.role() != "remote") problems.Add(path + ".parent", "only a remote has a parent");
    problems.RequireOneOf(path + ".parent", device.parent(), "booster", boosters);
  }
  if (!device.serves().empty()) {
    if (IsBoosterRole(device.role())) problems.Add(path + ".serves", "a booster has its own row");
    problems.RequireOneOf(path + ".serves", device.serves(), "booster", boosters);
  }
}

}  // namespace

bool CheckCount(const std::string& path, int count, int max, Problems& problems) {
  if (count > max) problems.Add(path, fmt::format("{} entries; the limit is {}", count, max));
  return count <= max;
}

void CheckSpan(const std::string& path, const google::protobuf::Duration& span, absl::Duration most,
               Problems& problems) {
  if (FromProto(span) < absl::Seconds(1) || FromProto(span) > most)
    problems.Add(path, "must be between 1s and " + FormatSpan(most));
}

void CheckLocation(const std::string& path, const v1::Location& location, Problems& problems) {
  if (!(std::abs(location.latitude()) <= 90)) {
    problems.Add(path + ".latitude", "must be between -90 and 90; is it swapped with longitude?");
  }
  if (!(std::abs(location.longitude()) <= 180)) {
    problems.Add(path + ".longitude", "must be between -180 and 180");
  }
}

void CheckPaper(const std::string& path, const v1::Paper& paper, absl::CivilDay today,
                Problems& problems) {
  inventory::CheckPastDate(path + ".date", paper.date(), today, problems);
  CheckPaperForm(path, paper, problems);
}

void CheckSite(const std::string& path, const v1::Site& site, const v1::Site& stored,
               const KnownIds& known, Problems& problems) {
  problems.RequireAtMost(path + ".name", site.name(), kMaxName);
  problems.RequireAtMost(path + ".address", site.address(), kMaxName);
  problems.RequireAtMost(path + ".access_notes", site.access_notes(), kMaxNotes);
  CheckOtherNames(path, site, problems);
  CheckFields(path + ".fields", site, problems);
  CheckLocation(path + ".location", site.location(), problems);
  if (jurisdictions::IsBuiltInBase(site.jurisdiction())) {
    problems.Check(path + ".jurisdiction",
                   jurisdictions::Find(known.config.jurisdictions, site.jurisdiction()).status());
  } else {
    RequireKnown(path + ".jurisdiction", site.jurisdiction(), "jurisdiction",
                 known.config.jurisdictions, problems);
  }
  problems.RequireOneOf(path + ".state", site.state(), "state",
                        std::vector<std::string>{site_state::kCommissioning, site_state::kLive,
                                                 site_state::kRetired});
  if (const double hours = site.standby().generator_hours();
      site.standby().has_generator_hours() &&
      !(site.standby().generator() && hours > 0 && hours <= 720))
    problems.Add(path + ".standby.generator_hours",
                 "needs `generator: true`, and is above 0 and at most 720");
  if (site.agent() != site.id()) problems.RequireId(path + ".agent", site.agent());
  if (!site.donor_site().empty()) {
    RequireKnown(path + ".donor_site", site.donor_site(), "donor site", known.config.donor_sites,
                 problems);
  }
  if (CheckCount(path + ".contacts", site.contacts_size(), 20, problems)) {
    for (int i = 0; i < site.contacts_size(); ++i) {
      const v1::Contact& contact = site.contacts(i);
      problems.RequireAtMost(ItemPath(path, "contacts", i),
                             contact.role() + contact.name() + contact.phone() + contact.email(),
                             kMaxNotes);
    }
  }
  std::set<std::string> kinds;
  for (int i = 0; i < site.papers_size(); ++i) {
    CheckPaperForm(ItemPath(path, "papers", i), site.papers(i), problems);
    if (!kinds.insert(site.papers(i).kind()).second)
      problems.Add(ItemPath(path, "papers", i),
                   "an earlier entry is of the same kind; give only the latest");
  }
  if (!CheckCount(path + ".devices", site.devices_size(), 256, problems)) return;
  inventory::CheckSiteFacts(path, site, stored,
                            inventory::TodayAt(site, known.config.jurisdictions, known.now),
                            problems);
  CheckIds(path, "devices", site.devices(), problems);
  for (int i = 0; i < site.devices_size(); ++i) {
    CheckDevice(ItemPath(path, "devices", i), site.devices(i), site, known, problems);
  }
}

}  // namespace bdawatch::api
